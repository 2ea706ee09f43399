using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Units.Sampling;

/// <summary>Draws units in proportion to their weights, in constant time.</summary>
internal sealed class UnitLottery
{
    /// <summary>The share of draws that is spread evenly, so that no eligible unit is out of reach.</summary>
    private const double Even = 0.03;

    private readonly double[] cumulative;

    /// <summary>For each of as many equal slices of probability as there are units, the first unit that reaches into it.</summary>
    private readonly int[] guide;

    /// <param name="weights">By unit.</param>
    /// <param name="eligible">By unit. No other is ever drawn, and there must be at least one.</param>
    public UnitLottery(double[] weights, bool[] eligible)
    {
        double total = weights.Sum() + double.Epsilon, count = eligible.AsSpan().Count(true), reached = 0;
        cumulative = [.. weights.Select((weight, unit) => reached += eligible[unit] ? ((1 - Even) * weight / total) + (Even / count) : 0)];
        guide = new int[weights.Length];
        for (int unit = 0, slice = 0; unit < weights.Length; unit++)
        {
            for (cumulative[unit] /= reached; slice < guide.Length && slice < cumulative[unit] * guide.Length; slice++)
            {
                guide[slice] = unit;
            }
        }
    }

    /// <summary>The probability of drawing a unit.</summary>
    public double this[int unit]
    {
        [MethodImpl(Simd.Inline)]
        get => cumulative[unit] - (unit == 0 ? 0 : cumulative[unit - 1]);
    }

    [MethodImpl(Simd.Hot)]
    public int Draw(Rng rng)
    {
        double point = rng.NextDouble();
        int unit = guide[(int)(point * guide.Length)];
        while (cumulative[unit] < point)
        {
            unit++;
        }

        return unit;
    }
}
