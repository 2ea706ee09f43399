using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// A family of kernels as a low-rank basis on a <see cref="DistanceGrid{T}"/>, with straight lines between the rungs.
/// Two kinds of distance are left out, to be summed exactly: any rung with a jump in it, and the near field. That holds
/// every jump whose place is being estimated, and every pair that would outweigh a typical case's whole far field.
/// </summary>
internal sealed unsafe class KernelBasis<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Shift = DistanceGrid<T>.Shift;

    /// <summary>The near field grows by half an octave at a time, from an eighth of the spacing to 16 times it.</summary>
    private const int NearStep = DistanceGrid<T>.Octave / 2,
        NearSteps = 15;

    /// <summary>The family is wider than the cloud, so its steepest members need not set the near field.</summary>
    private const double GentleShare = 0.75;

    /// <summary>A higher rank than the first comes from a change point, which a wider near field serves better if one can.</summary>
    private static readonly int[] MostRanks = [14, 24];

    private readonly int firstRung;
    private readonly bool[] exact;
    private readonly Aligned<T> byRung;
    private readonly KernelRange range;
    private readonly double nearEdge,
        gap;

    private KernelBasis(
        KernelRange range,
        double gap,
        DistanceGrid<T> ladder,
        int near,
        bool[] exact,
        LowRankBasis<T> basis,
        double tolerance
    )
    {
        (this.range, this.gap, this.exact) = (range, gap, exact);
        (firstRung, nearEdge) = (ladder.First + near, ladder.Distance(near));
        T[] weights = ladder.Weights[near..];
        var probes = Enumerable
            .Range(0, weights.Length)
            .Where(rung => rung % DistanceGrid<T>.ProbeEvery == 0 || rung == weights.Length - 1);
        Probed = new ProbedBasis<TV, T>(basis, weights, probes, tolerance);
        (ProbeDistances, ProbeEscapers) = (new Aligned<T>(Probed.Probes.Length), new Aligned<T>(Probed.Probes.Length));
        foreach (var (probe, rung) in Probed.Probes.Index())
        {
            ProbeDistances[probe] = T.CreateTruncating(ladder.Distance(near + rung));
            ProbeEscapers[probe] = ladder.Escapers[near + rung];
        }

        Width = (basis.Rank + TV.Count - 1) / TV.Count * TV.Count;
        byRung = new Aligned<T>(weights.Length * Width);
        for (int rung = 0; rung < weights.Length; rung++)
        {
            for (int m = 0; m < basis.Rank; m++)
            {
                byRung[(rung * Width) + m] = basis.Vectors[m][rung];
            }
        }
    }

    /// <summary>Every kernel of the family is negligible beyond this.</summary>
    public double Radius { get; private init; }

    public ProbedBasis<TV, T> Probed { get; }

    public Aligned<T> ProbeDistances { get; }

    /// <summary>By probe: see <see cref="DistanceGrid{T}.Escapers"/>.</summary>
    public Aligned<T> ProbeEscapers { get; }

    /// <summary>The rank, rounded up to whole vectors.</summary>
    public int Width { get; }

    /// <summary>Null if no near field of a few hundred units leaves the rest of low rank.</summary>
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
        var ladder = new DistanceGrid<T>(grid.Spacing / 8, radius * 1.001, around);
        T[][] curves = [.. family.Select(values => ladder.Tabulate(kernel, values)).Where(IsKernel)];
        bool NoJumpBeyond(int near) =>
            family.All(values => range.HasNoMovingJump(values, ladder.Distance(near), radius));
        int[] nearFields =
        [
            .. Enumerable.Range(0, NearSteps).Select(step => step * NearStep).Where(near => near < ladder.Count - 2),
        ];
        foreach (int mostRank in MostRanks)
        {
            foreach (int near in nearFields.SkipWhile(near => !NoJumpBeyond(near)))
            {
                T[][] reaching = [.. curves.Where(curve => T.IsNormal(ladder.FarField(curve, near).Size))];
                (T[] Values, T Size)[] fields = [.. reaching.Select(curve => ladder.FarField(curve, near))];
                int gentle = fields.Count(field => TensorPrimitives.Max<T>(field.Values) <= field.Size);
                if (gentle == 0 || gentle < GentleShare * fields.Length)
                {
                    continue;
                }

                var basis = LowRankBasis<T>.Fit(
                    fields,
                    ladder.Weights[near..],
                    tolerance / LowRankBasis<T>.Margin,
                    mostRank
                );
                if (basis is { Converged: true, Rank: > 0 })
                {
                    bool[] exact = ladder.Bends(reaching, near, tolerance);
                    return new KernelBasis<TV, T>(range, around.Gap, ladder, near, exact, basis, tolerance)
                    {
                        Radius = radius,
                    };
                }
            }
        }

        return null;
    }

    /// <summary>What the probes cannot show: that a kernel is negligible beyond the radius, and has no jump between two probes.</summary>
    public bool Suits(ReadOnlySpan<double> values) =>
        range.Covers(values, Radius, gap) && range.HasNoMovingJump(values, nearEdge, Radius);

    /// <summary>Writes the basis at one distance within the radius, as <see cref="Width"/> values. False if that distance is to be summed exactly.</summary>
    [MethodImpl(Simd.Inline)]
    public bool At(T distance, T* values)
    {
        int bits = BitConverter.SingleToInt32Bits(float.CreateTruncating(distance)),
            rung = (bits >> Shift) - firstRung;
        if ((uint)rung >= (uint)exact.Length || exact[rung])
        {
            return false;
        }

        var share = TV.Broadcast(T.CreateTruncating((bits & ((1 << Shift) - 1)) * (1f / (1 << Shift))));
        T* low = byRung.Pointer + (rung * Width);
        for (int m = 0; m < Width; m += TV.Count)
        {
            var from = TV.Load(low + m);
            TV.Store(TV.MultiplyAdd(share, TV.Load(low + Width + m) - from, from), values + m);
        }

        return true;
    }

    /// <summary>Whether no distance in a range is to be summed exactly.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsSmooth(double near, double far) =>
        RungOf(near) - firstRung is >= 0 and var first
        && !exact
            .AsSpan(0, Math.Min(exact.Length, RungOf(far) - firstRung + 1))[Math.Min(first, exact.Length)..]
            .Contains(true);

    private static int RungOf(double distance) => DistanceGrid<T>.RungOf(distance);

    private static bool IsKernel(T[] curve) => Array.TrueForAll(curve, value => T.IsFinite(value) && value >= T.Zero);
}
