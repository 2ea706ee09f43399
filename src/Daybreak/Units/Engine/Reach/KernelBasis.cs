using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Units.Engine.Reach;

/// <summary>
/// A family of kernels as a low-rank basis on a ladder of distances, with straight lines between the rungs. Two kinds of
/// distance are left out, to be summed exactly: the near field, where a change point may move, and any rung with a jump in it.
/// </summary>
internal sealed unsafe class KernelBasis<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A rung is a float with its low bits cleared: 256 to an octave, so a straight line is good to about 1e-5.</summary>
    private const int Shift = 15, Octave = 1 << (23 - Shift);

    /// <summary>A higher rank than the first comes from a change point, which a wider near field serves better if one can.</summary>
    private static readonly int[] MostRanks = [14, 24];

    private readonly int firstRung;
    private readonly bool[] exact;
    private readonly Aligned<T> byRung;

    private KernelBasis(int firstRung, double radius, T[] distances, bool[] exact, LowRankBasis<T> basis, T[] weights, double tolerance)
    {
        this.firstRung = firstRung;
        this.exact = exact;
        Radius = radius;
        Probed = new ProbedBasis<TV, T>(basis, weights, Enumerable.Range(0, weights.Length).Where(rung => rung % 8 == 0 || rung == weights.Length - 1), tolerance);
        ProbeDistances = new Aligned<T>(Probed.Probes.Length);
        Array.ConvertAll(Probed.Probes, rung => distances[rung]).CopyTo(ProbeDistances.Span);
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
    public double Radius { get; }

    public ProbedBasis<TV, T> Probed { get; }

    public Aligned<T> ProbeDistances { get; }

    /// <summary>The rank, rounded up to whole vectors.</summary>
    public int Width { get; }

    /// <summary>Null if no near field of a few hundred units leaves the rest of low rank.</summary>
    public static KernelBasis<TV, T>? Fit(BoundFormula<T> kernel, KernelRange range, UnitGrid grid, IReadOnlyList<double[]> family, double tolerance)
    {
        double radius = family.Max(values => range.Radius(values));
        int first = RungOf(grid.Spacing / 8), rungs = RungOf(radius * 1.001) + 2 - first;

        // Even points are the rungs, and odd ones lie halfway between.
        var points = new Aligned<T>(2 * rungs);
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = T.CreateTruncating(BitConverter.Int32BitsToSingle(((2 * first) + i) << (Shift - 1)));
        }

        var output = new Aligned<T>(points.Length);
        T[] Curve(double[] values)
        {
            kernel.Bind(values);
            kernel.Run(null, points, 0, output, points.Length);
            return output.Span.ToArray();
        }

        T[] Rungs(T[] all, int from) => [.. Enumerable.Range(from, rungs - from).Select(rung => all[2 * rung])];
        T[][] curves = [.. family.Select(Curve).Where(curve => Array.TrueForAll(curve, value => T.IsFinite(value) && value >= T.Zero))];
        T[] distances = points.Span.ToArray();

        // The units at a distance grow with its square, octave for octave.
        T[] weights = Array.ConvertAll(distances, distance => T.CreateTruncating(1 + Math.Pow(double.CreateTruncating(distance) / grid.Spacing, 2)));
        foreach (var (mostRank, near) in from rank in MostRanks from step in Enumerable.Range(0, 15) where curves.Length > 0 && step * Octave / 2 < rungs - 2 select (rank, step * Octave / 2))
        {
            T[] farWeights = Rungs(weights, near);
            if (LowRankBasis<T>.Fit(curves.Select(curve => Rungs(curve, near)), farWeights, tolerance / LowRankBasis<T>.Margin, mostRank) is { Converged: true } basis)
            {
                bool[] exact = curves.Select(curve => Bends(curve, weights, near, tolerance)).Aggregate((a, b) => [.. a.Zip(b, (x, y) => x || y)]);
                return new KernelBasis<TV, T>(first + near, radius, Rungs(distances, near), exact, basis, farWeights, tolerance);
            }
        }

        return null;
    }

    /// <summary>Writes the basis at one distance within the radius, as <see cref="Width"/> values. False if that distance is to be summed exactly.</summary>
    [MethodImpl(Simd.Inline)]
    public bool At(T distance, T* values)
    {
        int bits = BitConverter.SingleToInt32Bits(float.CreateTruncating(distance)), rung = (bits >> Shift) - firstRung;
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
        RungOf(near) - firstRung is >= 0 and var first && !exact.AsSpan(0, Math.Min(exact.Length, RungOf(far) - firstRung + 1))[Math.Min(first, exact.Length)..].Contains(true);

    private static int RungOf(double distance) => BitConverter.SingleToInt32Bits((float)distance) >> Shift;

    /// <summary>For each rung from <paramref name="near"/> but the last, whether a straight line to the next misses the curve halfway.</summary>
    private static bool[] Bends(T[] curve, T[] weights, int near, double tolerance)
    {
        T greatest = T.Zero, half = T.CreateTruncating(0.5);
        for (int i = 2 * near; i < curve.Length; i++)
        {
            greatest = T.Max(greatest, curve[i] * weights[i]);
        }

        var bends = new bool[(curve.Length / 2) - near - 1];
        for (int rung = 0, i = 2 * near; rung < bends.Length; rung++, i += 2)
        {
            bends[rung] = T.Abs((half * (curve[i] + curve[i + 2])) - curve[i + 1]) * weights[i] > greatest * T.CreateTruncating(2 * tolerance);
        }

        return bends;
    }
}
