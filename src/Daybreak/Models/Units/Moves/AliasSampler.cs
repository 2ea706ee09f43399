using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Draws units about in proportion to their weights, in constant time, by Walker's (1977) alias method.
/// </summary>
/// <remarks>
/// An eligible unit's chance is (1 - ε) × its weight / all weight + ε / the number eligible, with ε =
/// <see cref="EvenShare"/>. There are as many equally likely cells as units. Each gives its own unit with some
/// probability, and otherwise one other unit, its alias.
/// </remarks>
internal sealed class AliasSampler
{
    /// <summary>The share of draws that is spread evenly, so that every eligible unit can be drawn.</summary>
    private const double EvenShare = 0.03;

    private readonly double[] chances;
    private readonly (float OwnChance, int Alias)[] cells;

    /// <param name="weights">By unit. If all are 0, the eligible units are equally likely.</param>
    /// <param name="eligible">By unit. No other is ever drawn, and there must be at least one.</param>
    public AliasSampler(double[] weights, bool[] eligible)
    {
        int units = weights.Length;
        chances = new double[units];
        cells = new (float, int)[units];

        // Each unit's probability that is yet to be given to a cell, counted in cells.
        double[] unplaced = CellsWanted(weights, eligible);
        var underOne = new Stack<int>();
        var overOne = new Stack<int>();
        void Queue(int unit) => (unplaced[unit] < 1 ? underOne : overOne).Push(unit);
        for (int unit = 0; unit < units; unit++)
        {
            Queue(unit);
        }

        int firstEligible = Array.IndexOf(eligible, true);
        while (underOne.Count + overOne.Count > 0)
        {
            int unit = underOne.Count > 0 ? underOne.Pop() : overOne.Pop();
            if (overOne.Count == 0)
            {
                // Up to rounding, each unit that remains wants exactly one cell.
                SetCell(unit, ownChance: eligible[unit] ? 1 : 0, firstEligible);
                continue;
            }

            int alias = overOne.Pop();
            float ownChance = (float)Math.Min(1, unplaced[unit]);
            SetCell(unit, ownChance, alias);
            unplaced[alias] -= 1.0 - ownChance;
            Queue(alias);
        }
    }

    /// <summary>The probability of drawing a unit.</summary>
    public double this[int unit] => chances[unit];

    [MethodImpl(Simd.Inline)]
    public int Draw(Rng rng)
    {
        int unit = rng.Next(cells.Length);
        var (ownChance, alias) = cells[unit];
        double uniform = rng.NextDouble();
        return uniform < ownChance ? unit : alias;
    }

    /// <summary>Each unit's chance, times the number of cells.</summary>
    private static double[] CellsWanted(double[] weights, bool[] eligible)
    {
        double totalWeight = weights.Sum() + double.Epsilon;
        double evenChance = EvenShare / eligible.AsSpan().Count(true);
        double Chance(double weight, int unit) =>
            eligible[unit] ? ((1 - EvenShare) * weight / totalWeight) + evenChance : 0;

        double[] wanted = [.. weights.Select(Chance)];
        double scale = wanted.Length / wanted.Sum();
        return Array.ConvertAll(wanted, chance => chance * scale);
    }

    /// <summary>The chances are summed from the cells, so that rounding cannot set the two apart.</summary>
    private void SetCell(int unit, float ownChance, int alias)
    {
        cells[unit] = (ownChance, alias);
        chances[unit] += (double)ownChance / cells.Length;
        chances[alias] += (1.0 - ownChance) / cells.Length;
    }
}
