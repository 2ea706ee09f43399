using Daybreak.Input;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Warns of counts that were read as each row's own new reports, but look like something else.</summary>
internal sealed class CountPatterns
{
    private const int Week = 7;

    /// <summary>Counts below this arise by chance between zeros, so they show no pattern.</summary>
    private const int Sizeable = 5;

    /// <summary>A pattern must be seen this often.</summary>
    private const int Repeats = 3;

    private readonly Column counts;
    private readonly Column time;
    private readonly PopulationDays days;
    private readonly List<StreamRow> rows;

    /// <summary>By day, the reports of the rows that cover that day alone.</summary>
    private readonly SortedList<int, double> daily;

    public CountPatterns(List<StreamRow> rows, Column counts, Column time, PopulationDays days)
    {
        this.rows = rows;
        this.counts = counts;
        this.time = time;
        this.days = days;
        var single = rows.Where(row => !row.IsBlank && row.Days.Length == 1).GroupBy(row => row.Days.Last);
        daily = new(
            single.ToDictionary(day => day.Key, day => day.Sum(row => Math.Max(row.Count, Math.Min(row.Most, 1))))
        );
    }

    /// <summary>Warns of the first pattern that fits, and says whether one did.</summary>
    /// <param name="hasWeekdays">Whether the model itself allows for the day of the week.</param>
    public bool WarnIfNotNew(bool hasWeekdays) =>
        WarnOfRunningTotals()
        || WarnIfWeekly()
        || WarnIfTurnsWeekly()
        || WarnIfMonthly()
        || (!hasWeekdays && (WarnIfPadded() || WarnOfBacklogs()))
        || WarnIfThinsOut()
        || WarnIfSmoothed();

    /// <summary>Warns of tests whose positives look like running totals, and of which there are ever more.</summary>
    public void WarnOfRunningTests()
    {
        var steps = StreamRow
            .Series(rows.Where(row => row.IsExact))
            .SelectMany(series => series.Zip(series.Skip(1), (before, row) => row.Tested - before.Tested))
            .ToList();
        if (steps.TrueForAll(rise => rise >= 0) && 2 * steps.Count(rise => rise > 0) > steps.Count)
        {
            WarnOfRunningTotals();
        }
    }

    /// <summary>Warns of a table that has gaps among small counts, and never a zero.</summary>
    public void WarnOfAbsentZeros()
    {
        const int Small = 2;
        if (rows.Exists(row => row.Count == 0))
        {
            return;
        }

        var besideGaps = StreamRow
            .Series(rows)
            .SelectMany(series => series.Zip(series.Skip(1)))
            .Where(pair => pair.Second.Days.First > pair.First.Days.Last + 1)
            .ToList();
        var small = besideGaps.FindAll(pair => Math.Min(pair.First.Count, pair.Second.Count) <= Small);
        if (small.Count >= Repeats && 2 * small.Count > besideGaps.Count)
        {
            counts.Warn(
                $"no count is 0, and days are absent beside small counts, as on "
                    + $"{days.InWords(small[0].First.Days.Last + 1)}. "
                    + "They were taken as unobserved, which overstates the epidemic if zeros were left out. If so, "
                    + $"{With("absent = \"zero\"")}. If not, absent = \"unobserved\" ends this note."
            );
        }
    }

    private IEnumerable<double[]> ExactCounts() =>
        StreamRow.Series(rows).Select(own => own.Where(row => row.IsExact).Select(row => row.Count).ToArray());

    private bool WarnOfRunningTotals()
    {
        return RunningTotals.AreLikely(ExactCounts(), counts.Name)
            && Warn(
                counts,
                "the counts were read as new reports, but they climb as steadily as running totals do",
                "counts = \"cumulative\""
            );
    }

    private bool WarnIfWeekly()
    {
        bool areWeeksApart =
            daily.Count >= Repeats
            && rows.TrueForAll(row => row.Days.Length == 1)
            && daily.Keys.All(day => (day - daily.Keys[0]) % Week == 0);
        if (!areWeeksApart)
        {
            return false;
        }

        bool hasBlankDays = rows.Exists(row => !daily.ContainsKey(row.Days.Last));
        if (hasBlankDays)
        {
            return Warn(
                counts,
                "each count was read as one day's, but only one day a week has any, as weekly totals do",
                SinceLast
            );
        }

        time.Warn(
            "each count was read as one day's, but the days are whole weeks apart. If these are weekly totals, name "
                + $"the column week_ending or week_starting, as with columns = "
                + $"{{ week_ending = {TomlText(time.Name)} }} in [data]."
        );
        return true;
    }

    /// <summary>Looks for two counts running that each come a week after the last, or one that leaps as well.</summary>
    private bool WarnIfTurnsWeekly()
    {
        const int Leap = 3;
        bool IsWeekLater(int index) =>
            daily.Keys[index] - daily.Keys[index - 1] == Week && daily.Values[index] >= Sizeable;
        for (int index = 1; index < daily.Count; index++)
        {
            bool repeats = index + 1 < daily.Count && IsWeekLater(index + 1);
            double levelBefore = daily.Values.Take(index).TakeLast(Week).Max();
            bool leaps = index == daily.Count - 1 && daily.Values[index] >= Leap * Math.Max(Sizeable, levelBefore);
            if (IsWeekLater(index) && (repeats || leaps))
            {
                string from = days.InWords(daily.Keys[index]);
                return Warn(
                    counts,
                    $"each count was read as one day's, but from {from} they come a week apart, as weekly totals do",
                    SinceLast
                );
            }
        }

        return false;
    }

    private bool WarnIfMonthly()
    {
        bool areMonthsApart =
            daily.Count >= Repeats
            && daily.Keys.Zip(daily.Keys.Skip(1)).All(pair => pair.Second - pair.First is >= 28 and <= 31);
        if (areMonthsApart)
        {
            time.Warn(
                "each count was read as one day's, but the days are a month apart. If these are monthly totals, give "
                    + "each row a first_day and a last_day. If not, counts = \"new\" ends this note."
            );
        }

        return areMonthsApart;
    }

    /// <summary>Looks for daily rows that give way to larger ones on two or three days a week.</summary>
    private bool WarnIfThinsOut()
    {
        const double Leap = 1.8;
        int first = daily.Count;
        while (first > 1 && daily.Keys[first - 1] - daily.Keys[first - 2] is > 1 and < Week)
        {
            first--;
        }

        // The first row of the new rhythm may follow the last daily one directly, so a median gives the level.
        double[] before = [.. daily.Values.Take(first).TakeLast(Week).Order()];
        return before.Length == Week
            && daily.Count - first >= Repeats
            && before[Week / 2] >= Sizeable
            && daily.Values.Skip(first).Take(2).Average() >= Leap * before[Week / 2]
            && Warn(
                counts,
                $"each count was read as one day's, but from {days.InWords(daily.Keys[first])} they come days apart "
                    + "and are larger, as totals since the last report are",
                SinceLast
            );
    }

    private bool WarnIfSmoothed()
    {
        bool areSmoothed = rows.TrueForAll(row => row.Days.Length == 1) && CountNoise.IsSmoothed([.. ExactCounts()]);
        if (areSmoothed)
        {
            counts.Warn(
                "the counts vary less from day to day than chance alone would make them, as rolling sums and averages "
                    + "do. Each was read as one day's own, which overstates what is known. Use the daily counts, or "
                    + "one total for each week under week_ending. If they are daily counts, counts = \"new\" ends "
                    + "this note."
            );
        }

        return areSmoothed;
    }

    private bool WarnIfPadded()
    {
        bool StandsAlone(int day) =>
            daily.GetValueOrDefault(day) >= Sizeable
            && Enumerable.Range(day + 1, Week - 1).All(later => daily.GetValueOrDefault(later) == 0);
        int[] starts =
        [
            .. daily.Keys.Where(day => Enumerable.Range(0, Repeats).All(week => StandsAlone(day + (week * Week)))),
        ];
        return starts.Length > 0
            && Warn(
                counts,
                $"each count was read as one day's, but from {days.InWords(starts[0])} they look like weekly "
                    + "totals padded with zeros",
                SinceLastCount
            );
    }

    /// <summary>
    /// Looks for days without reports after which the count is well above that of the days around it.
    /// </summary>
    private bool WarnOfBacklogs()
    {
        const double ExcessPerQuietDay = 0.25;
        const double UsualShare = 0.6;
        int[] busy = [.. daily.Keys.Where(day => daily[day] > 0)];
        int[] ordinary = [.. busy.Where(day => daily.GetValueOrDefault(day - 1) > 0)];
        List<int> backlogs = [];
        int pauses = 0;
        foreach (var (before, day) in busy.Zip(busy.Skip(1)).Where(pair => pair.Second - pair.First is > 1 and < Week))
        {
            double[] around = [.. ordinary.Where(other => Math.Abs(other - day) <= Week).Select(other => daily[other])];
            if (around.Length < Repeats || around.Average() < Sizeable)
            {
                continue;
            }

            pauses++;
            double level = around.Average();
            if (daily[day] > (level * (1 + (ExcessPerQuietDay * (day - before - 1)))) + Math.Sqrt(level))
            {
                backlogs.Add(day);
            }
        }

        // Noisy counts also leap after a zero now and then, but not on one day of the week.
        var regular = backlogs.GroupBy(day => day % Week).MaxBy(same => same.Count())?.ToList() ?? [];
        if (regular.Count < 2 || backlogs.Count < UsualShare * pauses || 2 * regular.Count < backlogs.Count)
        {
            return false;
        }

        string weekday = days.Label(regular[0]) is DateOnly date ? $"{date.DayOfWeek}s" : "every seventh day";
        return Warn(
            counts,
            $"each count was read as one day's, but those of {weekday}, such as {days.InWords(regular[0])}, seem to "
                + "hold the weekend or other days before them that have no reports",
            regular.Exists(day => daily.ContainsKey(day - 1)) ? SinceLastCount : SinceLast
        );
    }

    private static string SinceLast => "counts = \"since-last\"";

    /// <summary>For a table in which a zero stands for a day without a report.</summary>
    private string SinceLastCount => $"{SinceLast}, {SeriesAdvice.Filter("missing", counts, "[0]")}";

    private string With(string settings) => SeriesAdvice.Adding(counts.Table, settings);

    private bool Warn(Column column, string pattern, string remedy)
    {
        column.Warn($"{pattern}. If so, {With(remedy)}. If not, counts = \"new\" ends this note.");
        return true;
    }
}
