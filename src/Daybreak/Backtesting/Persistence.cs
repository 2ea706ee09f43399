using System.Numerics.Tensors;
using Daybreak.Input;
using Daybreak.Models.Forecasting;

namespace Daybreak.Backtesting;

/// <summary>
/// The baseline forecast: the last value known, plus one past change for each period since, cut at 0. Each change is as
/// likely to be added as taken away, so the median is the last value.
/// </summary>
/// <remarks>
/// The distribution of the sum is found by convolution on a grid, so it has no Monte Carlo error. The grid holds every
/// whole number while the changes are small enough, and is then exact for counts.
/// </remarks>
internal sealed class Persistence
{
    /// <summary>The grid has about this many cells on each side of 0, for the sum of the most changes.</summary>
    private const int Cells = 4000;

    /// <summary>The largest change spans at least this many cells, however far ahead the forecast looks.</summary>
    private const int FewestCellsOfChange = 50;

    /// <summary>Keeps rounding in a sum of chances from moving a quantile to the next cell.</summary>
    private const double LevelTolerance = 1e-12;

    private readonly CalendarDay lastKnown;
    private readonly double lastValue;
    private readonly int period;
    private readonly double cellWidth;

    /// <summary>The chance of each change, in cells.</summary>
    private readonly KeyValuePair<int, double>[] changes;

    /// <summary>The chance of each cell after <see cref="summed"/> changes. The middle cell is 0.</summary>
    private double[] chances = [1];
    private int summed;

    private Persistence(List<(CalendarDay End, double Value)> past, int period, CalendarDay furthest)
    {
        (lastKnown, lastValue) = past[0];
        this.period = period;

        // A random walk moves sqrt(k) times as far in k periods, as between samples that are taken twice a week.
        double[] sizes =
        [
            .. past.Zip(past.Skip(1))
                .Select(pair =>
                    Math.Abs(pair.First.Value - pair.Second.Value)
                    / Math.Sqrt((pair.First.End - pair.Second.End) / period)
                )
                .DefaultIfEmpty(0),
        ];
        int cells = Math.Max(FewestCellsOfChange, Cells / Math.Max(1, (furthest - lastKnown) / period));
        bool fitsWhole = sizes.Max() <= cells && sizes.All(double.IsInteger);
        cellWidth = fitsWhole ? 1 : sizes.Max() / cells;
        changes =
        [
            .. sizes
                .Select(size => (int)Math.Round(size / cellWidth))
                .SelectMany(size => new[] { -size, size })
                .AggregateBy(change => change, 0.0, (chance, _) => chance + (0.5 / sizes.Length)),
        ];
    }

    /// <summary>Null if no earlier period has a value.</summary>
    /// <param name="known">The series as it stood at the origin.</param>
    /// <param name="period">The days that each value covers. Past periods line up with those to be forecast.</param>
    /// <param name="furthest">The end of the last period to be forecast.</param>
    public static Persistence? Of(ObservedSeries known, int period, CalendarDay furthest)
    {
        List<(CalendarDay End, double Value)> past = [];
        for (var end = furthest; known.Values.Count > 0 && end >= known.Values[0].Last; end -= period)
        {
            if (known.Over(end, period) is double value)
            {
                past.Add((end, value));
            }
        }

        return past.Count == 0 ? null : new(past, period, furthest);
    }

    /// <summary>
    /// The forecast of the period that ends on a day. Ask for the days in order. Null for one before the last known.
    /// </summary>
    public QuantileSet? Forecast(CalendarDay end, IReadOnlyList<double> levels)
    {
        int steps = (end - lastKnown) / period;
        if (end < lastKnown)
        {
            return null;
        }

        ArgumentOutOfRangeException.ThrowIfLessThan(steps, summed);
        while (summed < steps)
        {
            AddChange();
        }

        // The lower half mirrors the upper, so that ties at a level leave the intervals symmetric.
        double ValueAt(double level) =>
            Math.Max(0, lastValue + (cellWidth * (level < 0.5 ? -CellAt(1 - level) : CellAt(level))));
        return new(levels, [.. levels.Select(ValueAt)]);
    }

    /// <summary>The first cell from 0 up by which the chances reach a level.</summary>
    private int CellAt(double level)
    {
        int middle = chances.Length / 2;
        int cell = 0;
        double reached = 0.5 + (chances[middle] / 2);
        while (reached < level - LevelTolerance && cell < middle)
        {
            cell++;
            reached += chances[middle + cell];
        }

        return cell;
    }

    private void AddChange()
    {
        int largest = changes.Max(change => change.Key);
        double[] next = new double[chances.Length + (2 * largest)];
        foreach (var (change, chance) in changes)
        {
            var shifted = next.AsSpan(largest + change, chances.Length);
            TensorPrimitives.MultiplyAdd<double>(chances, chance, shifted, shifted);
        }

        chances = next;
        summed++;
    }
}
