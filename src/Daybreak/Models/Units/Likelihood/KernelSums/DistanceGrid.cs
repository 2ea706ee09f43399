using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// The distances, or <i>knots</i>, at which kernels are tabulated while a <see cref="KernelBasis{TV, T}"/> is fitted,
/// and how much an error at each of them matters.
/// </summary>
/// <remarks>
/// <para>
/// A knot is a float whose low bits are 0. So the knots are spaced almost evenly in log distance, and the knot below
/// any distance is found by a shift. A knot's <i>code</i> is its remaining bits, and its index counts from the first.
/// </para>
/// <para>
/// With <c>K</c> the kernel, a typical case exposes the units that escape to <c>size = sum of escapers(r) * K(r)</c>.
/// An error <c>e(r)</c> falls on about <c>n(r)</c> units at that scale of distance. So <c>n(r) * |e(r)| / size</c> is
/// the relative error that this scale can bring to the escaped exposure, the log-likelihood's only use for a table.
/// </para>
/// </remarks>
internal sealed unsafe class DistanceGrid<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// With 256 knots for each doubling of distance, a straight line between two is good to about 1e-5.
    /// </summary>
    public const int KnotsPerOctave = 1 << (MantissaBits - LowBits);

    /// <summary>Every proposal's kernel is checked at one knot in so many.</summary>
    public const int ProbeEvery = 8;

    private const int MantissaBits = 23;
    private const int LowBits = 15;

    /// <summary>The knots, then the points halfway from each to the next.</summary>
    private readonly Aligned<T> distances;

    private readonly Aligned<T> kernelValues;

    public DistanceGrid(double nearest, double furthest, Neighbourhood around)
    {
        // The last knot is the first one beyond the furthest distance.
        FirstCode = CodeOf(nearest);
        Count = CodeOf(furthest) + 2 - FirstCode;
        distances = new Aligned<T>(2 * Count);
        kernelValues = new Aligned<T>(2 * Count);
        Weights = new T[Count];
        Escapers = new T[Count];
        for (int knot = 0; knot < Count; knot++)
        {
            double distance = Distance(knot);
            distances[knot] = T.CreateTruncating(distance);
            distances[Count + knot] = T.CreateTruncating((distance + Distance(knot + 1)) / 2);

            // On a plane, as many units lie within 1.5 r as between r / 1.7 and 1.6 r.
            Weights[knot] = T.CreateTruncating(1 + around.UnitsWithin(1.5 * distance));
            if (knot % ProbeEvery == 0)
            {
                double nextProbe = Distance(knot + ProbeEvery);
                Escapers[knot] = T.CreateTruncating(around.EscapersWithin(nextProbe) - around.EscapersWithin(distance));
            }
        }
    }

    public int FirstCode { get; }

    /// <summary>The number of knots.</summary>
    public int Count { get; }

    /// <summary>By knot, <c>n(r)</c>.</summary>
    public T[] Weights { get; }

    /// <summary>By knot, <c>escapers(r)</c>. A probed knot has all those up to the next, and others have 0.</summary>
    public T[] Escapers { get; }

    /// <summary>The code of the last knot that is not beyond a distance.</summary>
    [MethodImpl(Simd.Inline)]
    public static int CodeOf(double distance) => CodeOf((float)distance);

    /// <inheritdoc cref="CodeOf(double)"/>
    [MethodImpl(Simd.Inline)]
    public static int CodeOf(float distance) => BitConverter.SingleToInt32Bits(distance) >> LowBits;

    /// <summary>How far a distance lies from that knot to the next, from 0 to 1.</summary>
    [MethodImpl(Simd.Inline)]
    public static float FractionOf(float distance)
    {
        const int Steps = 1 << LowBits;
        return (BitConverter.SingleToInt32Bits(distance) & (Steps - 1)) * (1f / Steps);
    }

    public double Distance(int knot) => BitConverter.Int32BitsToSingle((FirstCode + knot) << LowBits);

    /// <summary>A kernel's <i>curve</i>: its value at every knot, then halfway from each to the next.</summary>
    public T[] Tabulate(BoundFormula<T> kernel, double[] values)
    {
        kernel.Bind(values);
        kernel.Run(null, distances, 0, kernelValues, distances.Length);
        return kernelValues.Span.ToArray();
    }

    /// <summary>A curve's values at the knots from one on, and its <c>size</c> over those.</summary>
    public Snapshot<T> FarField(T[] curve, int firstKnot)
    {
        T[] values = curve[firstKnot..Count];
        return new Snapshot<T>(values, TensorPrimitives.Dot<T>(values, Escapers.AsSpan(firstKnot)));
    }

    /// <summary>
    /// For each segment between two knots, from <paramref name="firstKnot"/> on, whether a straight line across it
    /// misses any of the curves halfway, as it does at a jump. The segments on either side are marked too, since
    /// rounding may put a distance on either side of a jump.
    /// </summary>
    public bool[] RoughSegments(IEnumerable<T[]> curves, int firstKnot, double tolerance)
    {
        var isRough = new bool[Count - firstKnot - 1];
        foreach (T[] curve in curves)
        {
            T allowed = FarField(curve, firstKnot).Size * T.CreateTruncating(2 * tolerance);
            for (int segment = 0; segment < isRough.Length; segment++)
            {
                int knot = firstKnot + segment;
                T onLine = (curve[knot] + curve[knot + 1]) * T.CreateTruncating(0.5);
                T onCurve = curve[Count + knot];
                if (T.Abs(onLine - onCurve) * Weights[knot] > allowed)
                {
                    isRough.AsSpan(Math.Max(0, segment - 1)..Math.Min(isRough.Length, segment + 2)).Fill(true);
                }
            }
        }

        return isRough;
    }
}
