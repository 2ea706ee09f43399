using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// Shapes of the path, called modes, whose amplitudes are nearly independent under the prior and the data alike. The
/// knots are those of a central position, plus the sum of each mode times its amplitude.
/// </summary>
/// <remarks>
/// At the centre, let T turn standard normal steps into knots, J hold the slopes of the rows' levels in the knots, and
/// W their information. The modes are the columns of T U, where U holds the eigenvectors of (J T)ᵀ W (J T). So there
/// the amplitudes have a standard normal prior, and the Gauss-Newton curvature of the likelihood is diagonal.
/// </remarks>
internal sealed class KnotModes
{
    /// <summary>The finite difference in a knot, as a share of its step size.</summary>
    private const double Nudge = 1e-4;

    /// <summary>
    /// Modes that the data does not tell apart are made waves in one drift, by a curvature this slight. They then stay
    /// nearly independent under any step size and persistence.
    /// </summary>
    private const double TieBreak = 0.02;

    /// <summary>
    /// The prior's precision is a sum of this many quadratic forms for each drift: see <see cref="Forms"/>.
    /// </summary>
    private const int FormCount = 4;

    private readonly JointPrior prior;
    private readonly double[] centre;
    private readonly DriftLaw[] centralLaws;

    /// <summary>U, with a row for each knot.</summary>
    private readonly PaddedMatrix eigenvectors;

    /// <summary>A row for each mode, of its knots.</summary>
    private readonly PaddedMatrix shapes;

    /// <summary>A row for each form: its value for each mode with itself.</summary>
    private readonly PaddedMatrix precisions;

    /// <summary>A row for each form: minus its value for each mode with the central knots.</summary>
    private readonly PaddedMatrix pulls;

    /// <summary>A row for each form: its value for each mode with itself and with each later one.</summary>
    private readonly Lazy<PaddedMatrix> wholePrecisions;

    /// <param name="target">With knots.</param>
    /// <param name="centre">A position of positive density.</param>
    /// <param name="information">By row of data.</param>
    /// <param name="workers">For the finite differences.</param>
    public KnotModes(TemperedTarget target, double[] centre, ReadOnlySpan<double> information, Workers workers)
    {
        prior = target.Joint!;
        this.centre = centre;
        wholePrecisions = new(WholePrecisions);
        centralLaws = new DriftLaw[prior.Paths.Length];
        prior.Laws(centre, centralLaws);

        var slopes = SlopesInSteps(target, workers);
        var slopesByRow = slopes.Transposed();
        eigenvectors = Eigenvectors(slopes, slopesByRow, information);
        Slopes = slopesByRow.Times(eigenvectors);
        shapes = eigenvectors.Transposed();
        precisions = new PaddedMatrix(FormCount * prior.Paths.Length, Count);
        pulls = new PaddedMatrix(FormCount * prior.Paths.Length, Count);
        for (int mode = 0; mode < Count; mode++)
        {
            StepsToKnots(shapes[mode]);
            Forms(shapes[mode], shapes[mode], 1, precisions, mode);
            Forms(shapes[mode], CentralKnots, -1, pulls, mode);
        }
    }

    public int Count => prior.KnotCount;

    /// <summary>The length of every span of modes, with its padding.</summary>
    public int Width => shapes.Width;

    /// <summary>A row for each row of data: the slope of its level in each amplitude.</summary>
    public PaddedMatrix Slopes { get; }

    private ReadOnlySpan<double> CentralKnots => centre.AsSpan(prior.FirstKnot, Count);

    /// <summary>The amplitudes of a position's knots.</summary>
    [MethodImpl(Simd.Hot)]
    public void Measure(ReadOnlySpan<double> position, Span<double> amplitudes)
    {
        Span<double> steps = stackalloc double[Count];
        for (int index = 0; index < centralLaws.Length; index++)
        {
            var (sd, stepSd, persistence) = centralLaws[index];
            double previous = 0;
            foreach (int knot in prior.Paths[index])
            {
                double offset = position[prior.FirstKnot + knot] - centre[prior.FirstKnot + knot];
                steps[knot] = (offset - (persistence * previous)) / sd;
                (previous, sd) = (offset, stepSd);
            }
        }

        amplitudes.Clear();
        eigenvectors.AddRows(steps, amplitudes);
    }

    /// <summary>Sets a position's knots from amplitudes.</summary>
    [MethodImpl(Simd.Hot)]
    public void Place(ReadOnlySpan<double> amplitudes, Span<double> position)
    {
        Span<double> knots = stackalloc double[Width];
        CentralKnots.CopyTo(knots);
        shapes.AddRows(amplitudes, knots);
        knots[..Count].CopyTo(position[prior.FirstKnot..]);
    }

    /// <summary>
    /// Adds the knots' log prior at a position's own step sizes and persistence, as -precision a² / 2 + pull a in each
    /// amplitude a. That leaves out products of two amplitudes, of which there are none at the centre.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void AddPrior(ReadOnlySpan<double> position, Span<double> precision, Span<double> pull)
    {
        Span<double> factors = stackalloc double[pulls.Rows];
        FormFactors(position, factors);
        precisions.AddRows(factors, precision);
        pulls.AddRows(factors, pull);
    }

    /// <summary>
    /// As <see cref="AddPrior"/> with nothing left out. The precision has a padded row for each mode.
    /// </summary>
    public void AddWholePrior(ReadOnlySpan<double> position, Span<double> precision, Span<double> pull)
    {
        Span<double> factors = stackalloc double[pulls.Rows];
        FormFactors(position, factors);
        wholePrecisions.Value.AddRows(factors, precision);
        pulls.AddRows(factors, pull);
    }

    private PaddedMatrix WholePrecisions()
    {
        var forms = new PaddedMatrix(pulls.Rows, Count * Width);
        for (int row = 0; row < Count; row++)
        {
            for (int column = row; column < Count; column++)
            {
                Forms(shapes[row], shapes[column], 1, forms, (row * Width) + column);
            }
        }

        return forms;
    }

    /// <summary>What multiplies each of the <see cref="Forms"/> in the precision of the knots.</summary>
    [MethodImpl(Simd.Hot)]
    private void FormFactors(ReadOnlySpan<double> position, Span<double> factors)
    {
        Span<DriftLaw> laws = stackalloc DriftLaw[centralLaws.Length];
        prior.Laws(position, laws);
        for (int index = 0; index < laws.Length; index++)
        {
            var (initialSd, stepSd, persistence) = laws[index];
            double ofStep = prior.Paths[index].Length > 1 ? 1 / (stepSd * stepSd) : 0;
            var ofPath = factors.Slice(index * FormCount, FormCount);
            ofPath[0] = 1 / (initialSd * initialSd);
            ofPath[1] = ofStep;
            ofPath[2] = -persistence * ofStep;
            ofPath[3] = persistence * persistence * ofStep;
        }
    }

    /// <summary>
    /// Writes, for each drift, a(0) b(0), and then the sums over later knots k of a(k) b(k), of
    /// a(k) b(k-1) + a(k-1) b(k), and of a(k-1) b(k-1).
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Forms(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int sign, PaddedMatrix forms, int cell)
    {
        for (int index = 0; index < prior.Paths.Length; index++)
        {
            int[] path = prior.Paths[index];
            int first = index * FormCount;
            forms[first][cell] = sign * a[path[0]] * b[path[0]];
            for (int k = 1; k < path.Length; k++)
            {
                var (knot, previous) = (path[k], path[k - 1]);
                forms[first + 1][cell] += sign * a[knot] * b[knot];
                forms[first + 2][cell] += sign * ((a[knot] * b[previous]) + (a[previous] * b[knot]));
                forms[first + 3][cell] += sign * a[previous] * b[previous];
            }
        }
    }

    /// <summary>Multiplies by T, in place.</summary>
    [MethodImpl(Simd.Hot)]
    private void StepsToKnots(Span<double> values)
    {
        for (int index = 0; index < centralLaws.Length; index++)
        {
            var (sd, stepSd, persistence) = centralLaws[index];
            double previous = 0;
            foreach (int knot in prior.Paths[index])
            {
                values[knot] = (persistence * previous) + (sd * values[knot]);
                (previous, sd) = (values[knot], stepSd);
            }
        }
    }

    /// <summary>(J T)ᵀ, by finite differences. It is 0 wherever a level is not finite.</summary>
    [MethodImpl(Simd.Hot)]
    private PaddedMatrix SlopesInSteps(TemperedTarget target, Workers workers)
    {
        double[] Nudged(int knot)
        {
            var change = new double[centre.Length];
            change[prior.FirstKnot + knot] = Nudge;
            StepsToKnots(change.AsSpan(prior.FirstKnot));
            TensorPrimitives.Add<double>(change, centre, change);
            return change;
        }

        var levels = new RowSample(target, [.. Enumerable.Range(0, Count).Select(Nudged), centre], workers).Levels;
        var slopes = new PaddedMatrix(Count, levels.Columns);
        for (int knot = 0; knot < Count; knot++)
        {
            for (int row = 0; row < levels.Columns; row++)
            {
                double slope = (levels[knot][row] - levels[Count][row]) / Nudge;
                slopes[knot][row] = double.IsFinite(slope) ? slope : 0;
            }
        }

        return slopes;
    }

    private PaddedMatrix Eigenvectors(PaddedMatrix slopes, PaddedMatrix slopesByRow, ReadOnlySpan<double> information)
    {
        var curvature = new PaddedMatrix(Count, Count);
        var weighted = new double[slopes.Width];
        for (int knot = 0; knot < Count; knot++)
        {
            TensorPrimitives.Multiply(slopes[knot], information, weighted);
            slopesByRow.AddRows(weighted, curvature[knot]);
        }

        // Waves have eigenvalues within ±2 of the diagonal, so a diagonal of 4 for each drift keeps the drifts apart.
        foreach (var (index, path) in prior.Paths.Index())
        {
            for (int k = 0; k < path.Length; k++)
            {
                curvature[path[k]][path[k]] += 4 * index * TieBreak;
                if (k > 0)
                {
                    curvature[path[k]][path[k - 1]] += TieBreak;
                    curvature[path[k - 1]][path[k]] += TieBreak;
                }
            }
        }

        return SymmetricEigen.Vectors(curvature).Transposed();
    }
}
