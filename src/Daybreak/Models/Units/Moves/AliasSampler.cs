using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Draws units in proportion to their weights, in constant time, by the alias method (Walker 1977).</summary>
internal sealed class AliasSampler
{
    /// <summary>The share of draws that is spread evenly, so that no eligible unit is out of reach.</summary>
    private const double Even = 0.03;

    private readonly double[] chances;

    /// <summary>As many equally likely cells as there are units. A cell gives its own unit with some probability, and otherwise another.</summary>
    private readonly (float Own, int Other)[] cells;

    /// <param name="weights">By unit.</param>
    /// <param name="eligible">By unit. No other is ever drawn, and there must be at least one.</param>
    public AliasSampler(double[] weights, bool[] eligible)
    {
        int units = weights.Length,
            first = Array.IndexOf(eligible, true);
        double total = weights.Sum() + double.Epsilon,
            count = eligible.AsSpan().Count(true);
        double[] left =
        [
            .. weights.Select((weight, unit) => eligible[unit] ? ((1 - Even) * weight / total) + (Even / count) : 0),
        ];
        double scale = units / left.Sum();
        var (small, large) = (new Stack<int>(), new Stack<int>());
        for (int unit = 0; unit < units; unit++)
        {
            ((left[unit] *= scale) < 1 ? small : large).Push(unit);
        }

        // The chances are read back from the cells, so rounding cannot set the two apart.
        (cells, chances) = (new (float, int)[units], new double[units]);
        while (small.TryPop(out int unit) || large.TryPop(out unit))
        {
            bool shares = large.TryPop(out int other);
            cells[unit] = shares ? ((float)Math.Min(1, left[unit]), other) : (eligible[unit] ? 1 : 0, first);
            chances[unit] += (double)cells[unit].Own / units;
            chances[cells[unit].Other] += (1.0 - cells[unit].Own) / units;
            if (shares)
            {
                ((left[other] -= 1.0 - cells[unit].Own) < 1 ? small : large).Push(other);
            }
        }
    }

    /// <summary>The probability of drawing a unit.</summary>
    public double this[int unit] => chances[unit];

    [MethodImpl(Simd.Inline)]
    public int Draw(Rng rng)
    {
        int unit = rng.Next(cells.Length);
        var (own, other) = cells[unit];
        return rng.NextDouble() < own ? unit : other;
    }
}
