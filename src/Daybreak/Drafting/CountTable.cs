using Daybreak.Input;
using Daybreak.Models.Populations.Reading;
using static Daybreak.Drafting.DraftText;

namespace Daybreak.Drafting;

/// <summary>Settles how a stream reads its table: which columns, which rows, and what each row covers.</summary>
internal sealed class CountTable
{
    private const int Week = 7;
    private const int Year = 365;

    /// <summary>A season's wave is taken to begin at most this many days before its peak.</summary>
    private const int LongestRise = 182;

    private readonly CountColumns columns;
    private readonly DayStyle style;
    private readonly OneSeries series;

    /// <summary>By row: the count or the positives, and the day that labels the row.</summary>
    private readonly double[] counts;
    private readonly int?[] days;

    /// <param name="columns">The table.</param>
    /// <param name="count">The column of counts. Null for a wide table, and for tests.</param>
    /// <param name="entry">Takes the settings.</param>
    /// <param name="isByAge">Whether the model has age groups.</param>
    /// <param name="chosen">The labels that other tables keep.</param>
    /// <param name="isOfTests">Whether the stream is of positives among those tested.</param>
    public CountTable(
        CountColumns columns,
        Field? count,
        TableEntry entry,
        bool isByAge,
        HashSet<string> chosen,
        bool isOfTests = false
    )
    {
        this.columns = columns;
        Entry = entry;
        style = new DayStyle(columns.Table);
        Field[] wide =
            columns.IsWideByDay ? columns.DayColumns
            : columns.IsWideByAge ? columns.AgeColumns
            : [];
        Field[] values =
            isOfTests ? [columns.Positive!]
            : count is null ? wide
            : [count];
        int[] rows = [.. Enumerable.Range(0, columns.Table.Count)];
        counts = Array.ConvertAll(rows, row => values.Sum(field => field.Numbers[row]));
        days = columns.IsWideByDay ? new int?[rows.Length] : Days();
        series = new OneSeries(entry, counts, chosen);
        entry.Use(values);
        entry.MapWithBlanks("count", count);
        entry.MapWithBlanks("tested", isOfTests ? columns.Tested : null);
        entry.MapWithBlanks("positive", isOfTests ? columns.Positive : null);
        entry.Map("monitored", isOfTests ? null : columns.Monitored);

        var time = columns.IsWideByDay ? null : columns.Time;
        series.Narrow([time, columns.Year, columns.Age, columns.Version], [.. values, columns.Tested, columns.LastDay]);
        KeepLatestVersion();
        MapAges(isByAge, isWide: count is null && !isOfTests);
        if (time is not null)
        {
            MapTime(time, isOfTests);
        }

        if (!isOfTests && AreRunningTotals(count))
        {
            entry.Set("counts", "\"cumulative\"", "The counts hardly ever fall, so they are taken for running totals.");
        }
        else if (time is not null)
        {
            KeepLatestWave(time);
            if (count is not null && LeavesOutZeros())
            {
                entry.Set(
                    "absent",
                    "\"zero\"",
                    "Rows are absent and no count is 0, so an absent row is taken for a count of 0."
                );
            }
        }
    }

    public TableEntry Entry { get; }

    /// <summary>The earliest day that labels a row, where days are plain numbers.</summary>
    public int? FirstNumber => columns is { Time.IsDated: false, Year: null } ? KeptDays.Min(day => (int?)day) : null;

    /// <summary>The population, where a column repeats it in every row that is kept.</summary>
    public (Field Field, double Number)? People()
    {
        var field = columns.Table.Find(Meaning.Population, one => one.IsWhole && !one.Says(Meaning.Rate));
        if (field is null || field == columns.Monitored || series.AddsRows)
        {
            return null;
        }

        double[] numbers = [.. series.Rows.Select(row => field.Numbers[row]).Distinct()];
        return numbers is [>= 1 and var number] ? (field, number) : null;
    }

    private IEnumerable<int> KeptDays => series.Rows.Select(row => days[row]).OfType<int>().Distinct();

    private bool NumbersWeeks =>
        columns.Time is { IsDated: false } time && time.Says(Meaning.Week) && !time.Says(Meaning.Day);

    private int?[] Days()
    {
        int?[] written = style.Days(columns.Time!);
        if (columns.Year is { } year)
        {
            return
            [
                .. written.Select(
                    (week, row) => style.Day(new DayText(DayShape.Week, (int)year.Numbers[row], week ?? 0))
                ),
            ];
        }

        return NumbersWeeks ? Array.ConvertAll(written, week => week * Week) : written;
    }

    private void KeepLatestVersion()
    {
        if (columns.Version is not { Labels.Count: > 1 } version)
        {
            return;
        }

        int?[] published = style.Days(version);
        string latest = DayStyle.Text(series.Rows.Max(row => published[row]) ?? 0, isDate: true);
        Entry.Map("as_of", version);
        Entry.Set(
            "as_of",
            latest,
            $"{version.Quoted} dates the versions of each row. They are read as they stood on {latest}, the latest. "
                + "Move as_of on when a new version is added."
        );
        var newest = series
            .Rows.GroupBy(row => (days[row], columns.Age?.Cells[row]))
            .Select(rows => rows.MaxBy(row => published[row]));
        series.Restrict(newest.ToHashSet().Contains);
    }

    private void MapAges(bool isByAge, bool isWide)
    {
        const string Why = "since no table gives the population by age";
        if (columns.Age is { } age && isByAge)
        {
            Entry.Map("age_group", age);
        }
        else if (columns.Age is { } pooled)
        {
            series.PoolAges(pooled, Why);
        }
        else if (isWide && columns.IsWideByAge && !isByAge)
        {
            Entry.Set("wide", "\"age_group\"", "Each column that is headed by an age group holds its counts.");
            Entry.Set("sum_over", "[\"age_group\"]", $"The age groups are added up, {Why}.");
        }
    }

    private void MapTime(Field time, bool isOfTests)
    {
        int[] seen = [.. KeptDays];
        bool areWeeksApart = seen.Length > 2 && seen.All(day => (day - seen[0]) % Week == 0);
        bool namesWeeks = time.Labels.Any(cell => time.DayOf(cell).Shape == DayShape.Week);
        style.Settle(Entry, time, columns.LastDay, columns.Version);
        if (columns.LastDay is { } last)
        {
            Entry.Map("first_day", time);
            Entry.Map("last_day", last);
        }
        else if (columns.Year is { } year)
        {
            Entry.Map("week", time);
            Entry.Map("year", year);
            style.SettleWeeks(Entry);
        }
        else if (namesWeeks || NumbersWeeks)
        {
            Entry.Map("week", time);
        }
        else if (time.Says(Meaning.Week) || (areWeeksApart && (!isOfTests || columns.NamedCount is not null)))
        {
            bool areMondays = time.IsDated && seen.All(day => new CalendarDay(day).Date.DayOfWeek == DayOfWeek.Monday);
            bool starts = time.Says(Meaning.Start) || (areMondays && !time.Says(Meaning.End));
            var (name, other) = starts ? ("week_starting", "week_ending") : ("week_ending", "week_starting");
            Entry.Map(name, time);
            Entry.Guess(
                $"Each row is the total of a week that {(starts ? "starts" : "ends")} on its day. "
                    + $"If it {(starts ? "ends" : "starts")} then, write {other} for {name}."
            );
        }
        else
        {
            Entry.Map(time.Name == "date" ? "date" : "day", time);
        }
    }

    /// <summary>The counts in order of time, for each age group.</summary>
    private IEnumerable<IEnumerable<double>> Courses() =>
        columns.IsWideByDay
            ? series.Rows.Select(row => columns.DayColumns.Select(field => field.Numbers[row]))
            : series
                .Rows.GroupBy(row => columns.Age?.Cells[row])
                .Select(rows => rows.OrderBy(row => days[row]).Select(row => counts[row]));

    /// <summary>
    /// By the test that the model's reader warns by, or by a header such as "total" over rising counts.
    /// </summary>
    private bool AreRunningTotals(Field? count)
    {
        double[][] courses = [.. Courses().Select(course => course.Where(double.IsFinite).ToArray())];
        double[] steps =
        [
            .. courses.SelectMany(course => course.Zip(course.Skip(1), (before, after) => after - before)),
        ];
        bool hardlyFall = steps.Length > 2 && steps.Count(step => step < 0) <= steps.Length / 20;
        return (hardlyFall && count?.Says(Meaning.Cumulative) == true)
            || (count?.Says(Meaning.New) != true && RunningTotals.AreLikely(courses, count?.Name ?? ""));
    }

    /// <summary>Immunity does not wane in the model, so it can fit only one season.</summary>
    private void KeepLatestWave(Field time)
    {
        var totals = series
            .Rows.Where(row => days[row] is not null && double.IsFinite(counts[row]))
            .GroupBy(row => days[row]!.Value)
            .Select(rows => (Day: rows.Key, Total: rows.Sum(row => counts[row]), Row: rows.First()))
            .OrderBy(one => one.Day)
            .ToList();
        if (totals.Count == 0 || totals[^1].Day - totals[0].Day <= Year + LongestRise / 2)
        {
            return;
        }

        var peak = totals.Where(one => one.Day > totals[^1].Day - Year).MaxBy(one => one.Total);
        var before = totals.FindAll(one => one.Day <= peak.Day && one.Day >= peak.Day - LongestRise);
        double lowest = before.Min(one => one.Total);

        // The wave begins when it last stood near the level between seasons.
        var first = before.Last(one => one.Total <= (2 * lowest) + (0.005 * peak.Total));
        string cell = time.Cells[first.Row]!;
        var written = time.DayOf(cell);
        string from =
            columns.Year is { } year ? Quoted($"{year.Cells[first.Row]}-W{cell.PadLeft(2, '0')}")
            : written.Shape == DayShape.Week
                ? Quoted($"{Phrases.Exact(written.First)}-W{Phrases.Exact(written.Second).PadLeft(2, '0')}")
            : time.IsDated ? DayStyle.Text(first.Day, isDate: true)
            : Phrases.Exact(written.Number);
        Entry.Keep(
            time,
            $"{{ from = {from} }}",
            "The table spans more than a year, and the model is of one epidemic. "
                + $"Only the latest wave is kept, from {from}. "
                + "For another, change the range in keep, and start."
        );
        series.Restrict(row => days[row] >= first.Day);
    }

    private bool LeavesOutZeros()
    {
        int[] seen = [.. KeptDays.Order()];
        if (seen.Length < 3 || counts.Contains(0) || !counts.Contains(1) || columns.Monitored is not null)
        {
            return false;
        }

        int spacing = seen.Zip(seen.Skip(1), (day, next) => next - day).Min();
        int expected = ((seen[^1] - seen[0]) / spacing) + 1;
        var groups = series
            .Rows.Where(row => columns.Age is not { } age || age.Cells[row] is not null)
            .GroupBy(row => columns.Age?.Cells[row]);

        // Gaps beside large counts are days without a report, such as weekends.
        return groups.Any(rows => rows.Count() < expected && rows.Any(row => counts[row] <= 2));
    }
}
