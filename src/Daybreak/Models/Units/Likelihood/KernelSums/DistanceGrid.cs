using System.Numerics;
using System.Numerics.Tensors;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>The distances at which kernels are tabulated, and how much an error at each of them matters.</summary>
/// <remarks>
/// With <c>K</c> the kernel, a typical case exposes the units that escape to <c>S = sum of escapers(r) K(r)</c>. An error
/// <c>e(r)</c> falls on about <c>n(r)</c> units at that scale of distance. So <c>n(r) |e(r)| / S</c> is the relative error
/// that this scale can bring to the escaped exposure, which is the log-likelihood's only use for a table.
/// </remarks>
internal sealed unsafe class DistanceGrid<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A rung is a float with its low bits cleared: 256 to an octave, so a straight line is good to about 1e-5.</summary>
    public const int Shift = 15,
        Octave = 1 << (23 - Shift);

    /// <summary>Every proposal is checked at one rung in so many.</summary>
    public const int ProbeEvery = 8;

    /// <summary>The rungs, then the points halfway from each to the next.</summary>
    private readonly Aligned<T> points,
        output;

    public DistanceGrid(double nearest, double furthest, Neighbourhood around)
    {
        First = RungOf(nearest);
        Count = RungOf(furthest) + 2 - First;
        (points, output) = (new Aligned<T>(2 * Count), new Aligned<T>(2 * Count));
        (Weights, Escapers) = (new T[Count], new T[Count]);
        for (int rung = 0; rung < Count; rung++)
        {
            double distance = Distance(rung);
            points[rung] = T.CreateTruncating(distance);
            points[Count + rung] = T.CreateTruncating((distance + Distance(rung + 1)) / 2);

            // On a plane, as many units lie within 1.5 r as between r / 1.7 and 1.6 r.
            Weights[rung] = T.CreateTruncating(1 + around.UnitsWithin(1.5 * distance));
            if (rung % ProbeEvery == 0)
            {
                double next = Distance(rung + ProbeEvery);
                Escapers[rung] = T.CreateTruncating(around.EscapersWithin(next) - around.EscapersWithin(distance));
            }
        }
    }

    /// <summary>The first rung, as <see cref="RungOf"/> numbers them. Everything else counts from it.</summary>
    public int First { get; }

    public int Count { get; }

    /// <summary>By rung, <c>n(r)</c>.</summary>
    public T[] Weights { get; }

    /// <summary>By rung, <c>escapers(r)</c>. Each probed rung has those up to the next, and the others have none.</summary>
    public T[] Escapers { get; }

    public static int RungOf(double distance) => BitConverter.SingleToInt32Bits((float)distance) >> Shift;

    public double Distance(int rung) => BitConverter.Int32BitsToSingle((First + rung) << Shift);

    /// <summary>A kernel at every rung, then halfway from each to the next.</summary>
    public T[] Tabulate(BoundFormula<T> kernel, double[] values)
    {
        kernel.Bind(values);
        kernel.Run(null, points, 0, output, points.Length);
        return output.Span.ToArray();
    }

    /// <summary>A tabulated kernel's values from a rung on, and its <c>S</c> over those.</summary>
    public (T[] Values, T Size) FarField(T[] curve, int from)
    {
        T[] values = curve[from..Count];
        return (values, TensorPrimitives.Dot<T>(values, Escapers.AsSpan(from)));
    }

    /// <summary>
    /// For each rung from <paramref name="from"/> but the last, whether a straight line to the next misses any of the
    /// curves halfway. The rungs on either side are marked too, since rounding may put a distance on either side of a jump.
    /// </summary>
    public bool[] Bends(IEnumerable<T[]> curves, int from, double tolerance)
    {
        var bends = new bool[Count - from - 1];
        foreach (T[] curve in curves)
        {
            T allowed = FarField(curve, from).Size * T.CreateTruncating(2 * tolerance);
            for (int rung = from; rung < Count - 1; rung++)
            {
                T line = (curve[rung] + curve[rung + 1]) * T.CreateTruncating(0.5);
                if (T.Abs(line - curve[Count + rung]) * Weights[rung] > allowed)
                {
                    bends.AsSpan(Math.Max(0, rung - from - 1)..Math.Min(bends.Length, rung - from + 2)).Fill(true);
                }
            }
        }

        return bends;
    }
}
