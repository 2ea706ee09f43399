using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// A Gaussian that is near the posterior of the knots given the named parameters, in which the amplitudes of the
/// <see cref="KnotModes"/> are nearly independent. It
/// takes no covariance from the cloud, so it needs few particles.
/// </summary>
/// <remarks>
/// The log-likelihood in an amplitude a is taken to be c (b a - λ a² / 2), where λ is the mean information. The factor
/// c and the pull b depend on the named parameters: c through such as a dispersion, and b through whatever trades off
/// with the path. Each draw gives its own c and b, from its rows' information and scores, and a <see cref="Surface"/>
/// is fitted to each. The one for b is curved, because the ridge between a share reported and the knots is.
/// </remarks>
internal sealed class KnotGaussian
{
    /// <summary>More draws than this cost time and add little to the fit.</summary>
    private const int MostDraws = 256;

    /// <summary>Bounds log c, for a position far from the draws.</summary>
    private const double MostLogFactor = 6;

    /// <summary>Added to every mode's information, so that the factor of a mode with none is 1.</summary>
    private const double LeastInformation = 1e-6;

    /// <summary>
    /// The most deviation in the logs of the step sizes, over all drifts, that a diagonal frame serves.
    /// </summary>
    private const double MostLogSpread = 0.6;

    private readonly int[] named;
    private readonly double[] means;
    private readonly double[] inverseDeviations;

    /// <summary>λ.</summary>
    private readonly double[] information;

    private readonly bool isDense;
    private readonly Surface logFactors;
    private readonly Surface pulls;

    /// <param name="target">With knots.</param>
    /// <param name="named">The named coordinates that act.</param>
    /// <param name="positions">Equally weighted draws from about the target.</param>
    /// <param name="workers">For the rows' scores.</param>
    public KnotGaussian(TemperedTarget target, int[] named, double[][] positions, Workers workers)
    {
        this.named = named;
        double[][] draws = Resampling.Thin(positions, MostDraws);
        double[] centre = Mean(draws.Length, draws[0].Length, draw => draws[draw]);
        means = [.. named.Select(c => centre[c])];
        inverseDeviations =
        [
            .. named
                .Select(c => ArrayStatistics.PopulationStandardDeviation(Array.ConvertAll(draws, draw => draw[c])))
                .Select(deviation => deviation > 0 ? 1 / deviation : 0),
        ];

        // A step size may be a formula that is valid at every draw, and not at their mean.
        centre = double.IsFinite(target.Joint!.LogDensity(centre)) ? centre : draws[0];
        var rows = new RowSample(target, draws, workers);
        double[] byRow = Mean(draws.Length, rows.Information.Width, draw => rows.Information[draw]);
        Modes = new KnotModes(target, centre, byRow, workers);
        isDense = NeedsWholePrior(target.Joint, draws);

        var byDraw = InformationByDraw(rows);
        information = Mean(draws.Length, Modes.Width, draw => byDraw[draw]);
        PullUnits = Array.ConvertAll(information, lambda => Math.Sqrt(1 + lambda));
        double[][] inputs = Array.ConvertAll(draws, Inputs);
        logFactors = new Surface(inputs, LogFactors(byDraw), isCurved: false);
        pulls = new Surface(inputs, Pulls(draws, inputs, rows), isCurved: true);
    }

    private delegate ReadOnlySpan<double> RowOf(int draw);

    public KnotModes Modes { get; }

    /// <summary>
    /// About the variance, between two draws of this Gaussian, of the log of the true density over it. Near 0, fresh
    /// draws are nearly all accepted.
    /// </summary>
    public double Misfit => pulls.Unexplained;

    /// <summary>√(1 + λ). In these units, an error in b is one of the mean in standard deviations.</summary>
    public double[] PullUnits { get; }

    public KnotFrame NewFrame() => isDense ? new DenseFrame(this) : new DiagonalFrame(this);

    /// <summary>Writes each mode's c λ and c b, given a position's named parameters.</summary>
    [MethodImpl(Simd.Hot)]
    public void Likelihood(ReadOnlySpan<double> position, Span<double> precision, Span<double> pull)
    {
        Span<double> inputs = stackalloc double[named.Length];
        Standardise(position, inputs);
        pulls.Evaluate(inputs, pull);
        Factors(inputs, precision);
        for (int i = 0; i < Vectors(pull).Length; i++)
        {
            Vectors(pull)[i] *= Vectors(precision)[i] * Vectors(PullUnits)[i];
            Vectors(precision)[i] *= Vectors(information)[i];
        }
    }

    /// <summary>
    /// Whether step sizes vary too much for one set of modes to stay independent under all of them. They do where a
    /// step size may be near 0. A single drift whose only free part is its scale has the same modes at any scale.
    /// </summary>
    private static bool NeedsWholePrior(JointPrior prior, double[][] draws)
    {
        DriftLaw[][] laws = Array.ConvertAll(draws, _ => new DriftLaw[prior.Paths.Length]);
        for (int draw = 0; draw < draws.Length; draw++)
        {
            prior.Laws(draws[draw], laws[draw]);
        }

        double Spread(int path, Func<DriftLaw, double> value) =>
            laws.Select(ofDraw => value(ofDraw[path])).PopulationStandardDeviation();
        double Widest(int path) =>
            Math.Max(Spread(path, law => Math.Log(law.StepSd)), Spread(path, law => Math.Log(law.InitialSd)));

        bool onlyScales = laws.All(ofDraw =>
            ofDraw is [var law] && law.Persistence == laws[0][0].Persistence && law.InitialSd == law.StepSd
        );
        return !onlyScales && Enumerable.Range(0, prior.Paths.Length).Sum(Widest) > MostLogSpread;
    }

    [MethodImpl(Simd.Inline)]
    private static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    private static double[] Mean(int draws, int length, RowOf rowOf)
    {
        var sum = new double[length];
        for (int draw = 0; draw < draws; draw++)
        {
            TensorPrimitives.MultiplyAdd<double>(rowOf(draw), 1.0 / draws, sum, sum);
        }

        return sum;
    }

    [MethodImpl(Simd.Inline)]
    private void Standardise(ReadOnlySpan<double> position, Span<double> inputs)
    {
        for (int i = 0; i < named.Length; i++)
        {
            inputs[i] = (position[named[i]] - means[i]) * inverseDeviations[i];
        }
    }

    private double[] Inputs(double[] position)
    {
        var inputs = new double[named.Length];
        Standardise(position, inputs);
        return inputs;
    }

    /// <summary>Writes each mode's c.</summary>
    [MethodImpl(Simd.Hot)]
    private void Factors(ReadOnlySpan<double> inputs, Span<double> factors)
    {
        logFactors.Evaluate(inputs, factors);
        var most = new Vector<double>(MostLogFactor);
        foreach (ref var factor in Vectors(factors))
        {
            factor = Vector.Exp(Vector.ClampNative(factor, -most, most));
        }
    }

    /// <summary>For each draw and mode, the sum over rows of their information times their squared slope.</summary>
    private PaddedMatrix InformationByDraw(RowSample rows)
    {
        var squares = new PaddedMatrix(Modes.Slopes.Rows, Modes.Count);
        for (int row = 0; row < squares.Rows; row++)
        {
            TensorPrimitives.Multiply(Modes.Slopes[row], Modes.Slopes[row], squares[row]);
        }

        return rows.Information.Times(squares);
    }

    /// <summary>Turns each draw's information into its log c, in place.</summary>
    [MethodImpl(Simd.Hot)]
    private PaddedMatrix LogFactors(PaddedMatrix byDraw)
    {
        var least = new Vector<double>(LeastInformation);
        for (int draw = 0; draw < byDraw.Rows; draw++)
        {
            var row = Vectors(byDraw[draw]);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = Vector.Log((row[i] + least) / (Vectors(information)[i] + least));
            }
        }

        return byDraw;
    }

    /// <summary>Each draw's b, in <see cref="PullUnits"/>. Its log-likelihood's slope is c (b - λ a).</summary>
    [MethodImpl(Simd.Hot)]
    private PaddedMatrix Pulls(double[][] draws, double[][] inputs, RowSample rows)
    {
        var byDraw = rows.Scores.Times(Modes.Slopes);
        var amplitudes = new double[Modes.Width];
        var factors = new double[Modes.Width];
        for (int draw = 0; draw < draws.Length; draw++)
        {
            Modes.Measure(draws[draw], amplitudes);
            Factors(inputs[draw], factors);
            var row = byDraw[draw];
            for (int mode = 0; mode < Modes.Count; mode++)
            {
                row[mode] = ((row[mode] / factors[mode]) + (information[mode] * amplitudes[mode])) / PullUnits[mode];
            }
        }

        return byDraw;
    }
}
