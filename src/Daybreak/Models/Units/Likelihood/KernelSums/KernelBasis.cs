using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// The basis <c>V</c> of a <see cref="KernelSumTable{TV, T}"/>: a few functions of distance whose combinations match a
/// family of kernels. Each is held at the knots of a <see cref="DistanceGrid{T}"/>, with straight lines between.
/// </summary>
/// <remarks>
/// The basis leaves out two kinds of distance, whose pairs go to a row's near field to be summed exactly:
/// <list type="bullet">
/// <item>Those below the <i>near edge</i>. It lies beyond every jump whose distance is being estimated, and beyond
/// every pair that would outweigh a typical case's whole far field.</item>
/// <item>Those in a <i>rough</i> segment between two knots, as at a fixed jump.</item>
/// </list>
/// In an instance, knots and segments count from the near edge.
/// </remarks>
internal sealed unsafe class KernelBasis<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The nearest edge that is tried, as a share of the units' spacing.</summary>
    private const double NearestEdge = 1.0 / 8;

    /// <summary>Edges are tried half an octave apart, so the last is at 16 times the spacing.</summary>
    private const int EdgeCount = 15;

    private const int KnotsBetweenEdges = DistanceGrid<T>.KnotsPerOctave / 2;

    /// <summary>The grid passes the radius by this factor, so that no rounded distance falls off its end.</summary>
    private const double RadiusMargin = 1.001;

    /// <summary>
    /// The share of the family that must be gentle beyond the edge. The family is wider than the cloud, so its steepest
    /// members need not set the edge.
    /// </summary>
    private const double LeastGentleShare = 0.75;

    /// <summary>
    /// Every edge is tried with the first limit before any is with the second. A higher rank comes from a change point,
    /// which a wider near field serves better, if one can.
    /// </summary>
    private static readonly int[] RankLimits = [14, 24];

    private readonly KernelRange range;

    /// <summary>See <see cref="Neighbourhood.Gap"/>.</summary>
    private readonly double gap;

    private readonly double nearEdge;
    private readonly int nearEdgeCode;

    /// <summary>By segment.</summary>
    private readonly bool[] isRough;

    /// <summary><c>V[m]</c> at <c>knot * Width + m</c>.</summary>
    private readonly Aligned<T> byKnot;

    private KernelBasis(KernelRange range, double gap, double radius, DistanceGrid<T> knots, FarFieldFit fit)
    {
        this.range = range;
        this.gap = gap;
        Radius = radius;
        nearEdge = knots.Distance(fit.EdgeKnot);
        nearEdgeCode = knots.FirstCode + fit.EdgeKnot;
        isRough = fit.IsRough;
        Probed = fit.Basis;

        ProbeDistances = new Aligned<T>(Probed.Probes.Length);
        ProbeEscapers = new Aligned<T>(Probed.Probes.Length);
        foreach (var (probe, knot) in Probed.Probes.Index())
        {
            ProbeDistances[probe] = T.CreateTruncating(knots.Distance(fit.EdgeKnot + knot));
            ProbeEscapers[probe] = knots.Escapers[fit.EdgeKnot + knot];
        }

        int knotCount = knots.Count - fit.EdgeKnot;
        Width = (Rank + TV.Count - 1) / TV.Count * TV.Count;
        byKnot = new Aligned<T>(knotCount * Width);
        for (int knot = 0; knot < knotCount; knot++)
        {
            for (int m = 0; m < Rank; m++)
            {
                byKnot[(knot * Width) + m] = Probed.Basis.Vectors[m][knot];
            }
        }
    }

    /// <summary>Every kernel of the family is negligible beyond this.</summary>
    public double Radius { get; }

    public ProbedBasis<TV, T> Probed { get; }

    /// <summary>By probe.</summary>
    public Aligned<T> ProbeDistances { get; }

    /// <summary>By probe: see <see cref="DistanceGrid{T}.Escapers"/>.</summary>
    public Aligned<T> ProbeEscapers { get; }

    public int Rank => Probed.Rank;

    /// <summary>The rank, rounded up to whole vectors.</summary>
    public int Width { get; }

    /// <summary>
    /// Fits a basis with the nearest edge that allows one. Null if no near field of up to a few hundred units leaves
    /// the rest of low rank.
    /// </summary>
    /// <param name="kernel">The kernel, as a function of distance.</param>
    /// <param name="range">Bounds on that kernel.</param>
    /// <param name="grid">The units.</param>
    /// <param name="around">The units around a typical case, against which errors are judged.</param>
    /// <param name="family">The sets of parameter values to be served.</param>
    /// <param name="tolerance">The relative error allowed: see <see cref="DistanceGrid{T}"/>.</param>
    public static KernelBasis<TV, T>? Fit(
        BoundFormula<T> kernel,
        KernelRange range,
        UnitGrid grid,
        Neighbourhood around,
        IReadOnlyList<double[]> family,
        double tolerance
    )
    {
        double radius = family.Max(values => range.Radius(values, around.Gap));
        var knots = new DistanceGrid<T>(NearestEdge * grid.Spacing, radius * RadiusMargin, around);
        T[][] curves = [.. family.Select(values => knots.Tabulate(kernel, values)).Where(IsValidKernel)];

        bool HasMovingJumpBeyond(int knot) =>
            family.Any(values => !range.HasNoMovingJump(values, knots.Distance(knot), radius));

        int[] edgeKnots =
        [
            .. Enumerable
                .Range(0, EdgeCount)
                .Select(edge => edge * KnotsBetweenEdges)
                .Where(knot => knot < knots.Count - 2)
                .SkipWhile(HasMovingJumpBeyond),
        ];
        foreach (int rankLimit in RankLimits)
        {
            foreach (int edgeKnot in edgeKnots)
            {
                var fit = FitBeyond(edgeKnot, knots, curves, tolerance, rankLimit);
                if (fit is not null)
                {
                    return new KernelBasis<TV, T>(range, around.Gap, radius, knots, fit);
                }
            }
        }

        return null;
    }

    /// <summary>
    /// Checks what the probes cannot show: that a kernel is negligible beyond the radius, and that no jump whose
    /// distance is being estimated has moved beyond the near edge, where it could hide between two probes.
    /// </summary>
    public bool HoldsAwayFromProbes(ReadOnlySpan<double> values) =>
        range.Covers(values, Radius, gap) && range.HasNoMovingJump(values, nearEdge, Radius);

    /// <summary>
    /// Writes <c>V</c> at a distance within the radius, as <see cref="Width"/> values. False, with nothing written, if
    /// that distance is to be summed exactly.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public bool TryInterpolate(T distance, T* values)
    {
        float rounded = float.CreateTruncating(distance);
        int segment = DistanceGrid<T>.CodeOf(rounded) - nearEdgeCode;
        if ((uint)segment >= (uint)isRough.Length || isRough[segment])
        {
            return false;
        }

        var fraction = TV.Broadcast(T.CreateTruncating(DistanceGrid<T>.FractionOf(rounded)));
        T* below = byKnot.Pointer + (segment * Width);
        T* above = below + Width;
        for (int m = 0; m < Width; m += TV.Count)
        {
            var start = TV.Load(below + m);
            TV.Store(TV.MultiplyAdd(fraction, TV.Load(above + m) - start, start), values + m);
        }

        return true;
    }

    /// <summary>Whether no distance in a range is to be summed exactly.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsSmooth(double near, double far)
    {
        int firstSegment = DistanceGrid<T>.CodeOf(near) - nearEdgeCode;
        if (firstSegment < 0)
        {
            return false;
        }

        int start = Math.Min(isRough.Length, firstSegment);
        int end = Math.Min(isRough.Length, DistanceGrid<T>.CodeOf(far) - nearEdgeCode + 1);
        return !isRough.AsSpan(start..end).Contains(true);
    }

    /// <summary>Null if the kernels are too steep beyond this edge, or need too high a rank there.</summary>
    private static FarFieldFit? FitBeyond(
        int edgeKnot,
        DistanceGrid<T> knots,
        T[][] curves,
        double tolerance,
        int rankLimit
    )
    {
        T[][] withFarField = [.. curves.Where(curve => T.IsNormal(knots.FarField(curve, edgeKnot).Size))];
        Snapshot<T>[] farFields = [.. withFarField.Select(curve => knots.FarField(curve, edgeKnot))];
        int gentleCount = farFields.Count(IsGentle);
        if (gentleCount == 0 || gentleCount < LeastGentleShare * farFields.Length)
        {
            return null;
        }

        T[] weights = knots.Weights[edgeKnot..];
        var basis = LowRankBasis<T>.Fit(farFields, weights, tolerance / LowRankBasis<T>.Margin, rankLimit);
        if (!basis.Converged || basis.Rank == 0)
        {
            return null;
        }

        var probes = Enumerable
            .Range(0, weights.Length)
            .Where(knot => knot % DistanceGrid<T>.ProbeEvery == 0 || knot == weights.Length - 1);
        var probed = new ProbedBasis<TV, T>(basis, weights, probes, tolerance);
        return new FarFieldFit(edgeKnot, probed, knots.RoughSegments(withFarField, edgeKnot, tolerance));
    }

    /// <summary>Whether no single pair can outweigh a typical case's whole far field.</summary>
    private static bool IsGentle(Snapshot<T> farField) => TensorPrimitives.Max<T>(farField.Values) <= farField.Size;

    private static bool IsValidKernel(T[] curve) =>
        Array.TrueForAll(curve, value => T.IsFinite(value) && value >= T.Zero);

    /// <summary>A basis for the knots of the grid from <paramref name="EdgeKnot"/> on.</summary>
    private sealed record FarFieldFit(int EdgeKnot, ProbedBasis<TV, T> Basis, bool[] IsRough);
}
