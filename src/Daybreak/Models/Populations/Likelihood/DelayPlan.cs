using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>A gamma delay from infection to report, with its mean in days and its variance in squared days.</summary>
internal readonly record struct Delay(Quantity Mean, Quantity Variance)
{
    /// <summary>For a prevalence, the mean of the stay that follows the delay.</summary>
    public Quantity? DurationMean { get; init; }

    public Quantity DurationVariance { get; init; }
}

/// <summary>Consecutive days of report over which one series and group has the same delay.</summary>
/// <param name="Series">The series of delayed infections.</param>
/// <param name="Group">The group.</param>
/// <param name="Days">The days of report.</param>
/// <param name="Delay">An index into <see cref="DelayPlan.Delays"/>.</param>
internal readonly record struct DelayPeriod(int Series, int Group, DayRange Days, int Delay);

/// <summary>
/// Says which series of delayed infections the streams need, for <see cref="DelayedInfections{TV}"/> to compute. A
/// series holds, by group and day, the infections whose delay ends on that day, or for serology by that day. For a
/// prevalence it holds those who are in the state as the day ends. A stream's signal is its share of these. Streams
/// with the same delay share a series.
/// </summary>
internal sealed class DelayPlan
{
    /// <summary>
    /// Room for day 0, and for the last block of days, which is written whole even past the last day.
    /// </summary>
    private const int SpareDays = 16;

    private readonly int[] seriesOfStream;
    private readonly int groups;

    /// <summary>The room for one group's days in one series.</summary>
    private readonly int stride;

    public DelayPlan(PopulationModel model, int lastDay, FormulaGraph graph)
    {
        groups = model.Groups.Count;
        stride = lastDay + SpareDays;
        List<SeriesKey> keys = [.. model.Streams.Select(SeriesKey.Of)];
        List<SeriesKey> distinct = [.. keys.Distinct()];
        seriesOfStream = [.. keys.Select(key => distinct.IndexOf(key))];
        IsCumulative = [.. distinct.Select(key => key.IsCumulative)];

        var indexOfDelay = new OrderedDictionary<Delay, int>();
        var periods = new List<DelayPeriod>();
        foreach (var (series, key) in distinct.Index())
        {
            for (int group = 0; group < groups; group++)
            {
                for (int day = 1; day <= lastDay; day++)
                {
                    var delay = key.Compile(graph, model.Groups.Columns(day, group));
                    indexOfDelay.TryAdd(delay, indexOfDelay.Count);
                    AddOrExtend(periods, new DelayPeriod(series, group, new DayRange(day, day), indexOfDelay[delay]));
                }
            }
        }

        Delays = [.. indexOfDelay.Keys];
        Periods = [.. periods];
    }

    /// <summary>The distinct delays.</summary>
    public Delay[] Delays { get; }

    /// <summary>By series, then by group, then in order of day.</summary>
    public DelayPeriod[] Periods { get; }

    /// <summary>By series, whether it sums over all days so far, as serology needs.</summary>
    public bool[] IsCumulative { get; }

    /// <summary>The length of the buffer that <see cref="IndexOf"/> points into.</summary>
    public int BufferLength => IsCumulative.Length * groups * stride;

    public int SeriesOf(int stream) => seriesOfStream[stream];

    /// <summary>Where a group's value for a day lies in the one buffer that holds every series.</summary>
    public int IndexOf(int series, int group, int day) => (((series * groups) + group) * stride) + day;

    /// <summary>The means and variances of the delays that come into use on a day.</summary>
    public IEnumerable<Quantity> QuantitiesOf(int day) =>
        Periods
            .Where(period => period.Days.First == day)
            .Select(period => Delays[period.Delay])
            .SelectMany(delay =>
                new[] { delay.Mean, delay.Variance, delay.DurationMean ?? default, delay.DurationVariance }
            );

    /// <summary>Adds a period of one day, or lengthens the period before it if the delay has not changed.</summary>
    private static void AddOrExtend(List<DelayPeriod> periods, DelayPeriod oneDay)
    {
        int day = oneDay.Days.First;
        if (day > 1 && periods[^1].Delay == oneDay.Delay)
        {
            periods[^1] = oneDay with { Days = new DayRange(periods[^1].Days.First, day) };
        }
        else
        {
            periods.Add(oneDay);
        }
    }

    /// <summary>What streams must have in common to share a series.</summary>
    private readonly record struct SeriesKey(
        Expr Mean,
        Expr Variance,
        bool IsCumulative,
        Expr? DurationMean,
        Expr DurationVariance
    )
    {
        public static SeriesKey Of(DataStream stream) =>
            new(
                stream.DelayMean,
                stream.DelayVariance,
                stream.Kind == StreamKind.Serology,
                stream.DurationMean,
                stream.DurationVariance
            );

        public Delay Compile(FormulaGraph graph, double[] columns) =>
            new(graph.CompileNonNegative(Mean, columns), graph.CompileNonNegative(Variance, columns))
            {
                DurationMean = DurationMean is null
                    ? default(Quantity?)
                    : graph.CompileNonNegative(DurationMean, columns),
                DurationVariance = graph.CompileNonNegative(DurationVariance, columns),
            };
    }
}
