using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// A reporting triangle: a column for each delay, such as <c>value_0w</c> or <c>d3</c>, that holds what was added to
/// the row so long after its last day. A cell is blank until it is known.
/// </summary>
internal sealed partial class Triangle
{
    private const int Week = 7;

    /// <summary>An issue of nothing but zeros is taken as missed after one that added this many reports.</summary>
    private const int BusyIssue = 20;

    /// <summary>Scaled counts move in steps, so that issue must also have added this many of the smallest.</summary>
    private const int BusySteps = 10;

    private readonly Column[] columns;

    /// <summary>By delay and then by row. NaN where blank.</summary>
    private readonly double[][] cells;

    /// <summary>The days in a unit of delay, where the headers say. Otherwise it is each row's length.</summary>
    private readonly int? unit;

    private Triangle(Table table, Column[] columns, int? unit)
    {
        this.columns = columns;
        this.unit = unit;
        cells = Array.ConvertAll(columns, column => column.Numbers());
        foreach (var (column, added) in columns.Zip(cells))
        {
            column.Refuse(
                row =>
                    !double.IsNaN(added[row])
                    && (!double.IsInteger(added[row]) || Math.Abs(added[row]) > Observation.MostCount),
                "the whole number of reports that was added at that delay"
            );
        }

        table.MarkUsed(columns);
        table.Record(
            $"{Quote(columns[0].Name)} to {Quote(columns[^1].Name)} were read as the reports added at each delay."
        );
        RefuseRunningTotals(table);
    }

    /// <summary>The column that messages name.</summary>
    public Column First => columns[0];

    /// <summary>
    /// Null unless the headers count delays from 0. An open one, such as <c>value_&gt;10w</c>, is never read, since
    /// nothing says when its reports came.
    /// </summary>
    public static Triangle? Find(Table table)
    {
        var delays = table
            .Columns.Select(column => (Column: column, Match: Header().Match(column.Name)))
            .Where(one => one.Match.Success)
            .OrderBy(one => DelayOf(one.Match))
            .ToList();
        var units = delays.Select(one => UnitOf(one.Match)).Distinct().ToList();
        if (delays.Count < 2 || units.Count > 1 || DelayOf(delays[0].Match) != 0)
        {
            return null;
        }

        if (!delays.Select(one => DelayOf(one.Match)).SequenceEqual(Enumerable.Range(0, delays.Count)))
        {
            throw table.Error(
                $"a triangle needs one column for each delay from 0 on, "
                    + $"but this has {Few(delays, one => Quote(one.Column.Name))}."
            );
        }

        return new(table, [.. delays.Select(one => one.Column)], units[0]);
    }

    /// <summary>Null for a row of blanks. A blank before a later cell is 0.</summary>
    public Arrivals? ArrivalsOf(int row, DayRange days)
    {
        var changes = cells.Select(
            (added, delay) => (Day: days.Last + (delay * (unit ?? days.Length)), Added: added[row])
        );
        return changes.Where(change => !double.IsNaN(change.Added)).ToArray() is [_, ..] known ? new(known) : null;
    }

    /// <summary>
    /// The row with all that the table knows of it. The model takes it back to what was known on a day.
    /// </summary>
    public StreamRow Row(int row, DayRange days, RowAges ages)
    {
        var arrivals = ArrivalsOf(row, days);
        return new(row, days, ages, arrivals?.By(int.MaxValue) ?? double.NaN) { Arrivals = arrivals };
    }

    /// <summary>The history of some rows, added up over their groups.</summary>
    public ReportingHistory History(HistorySource source, IEnumerable<(DayRange Days, Arrivals? Count)> rows)
    {
        (DayRange Days, Arrivals Count)[] periods =
        [
            .. rows.Where(row => row.Count is not null)
                .GroupBy(
                    row => row.Days,
                    (days, same) => (Days: days, Arrivals.Sum(same.SelectMany(row => row.Count!.Changes)))
                )
                .OrderBy(period => period.Days.Last),
        ];
        var (issues, skipped) = Issues(periods.SelectMany(period => period.Count.Changes));
        int longest = periods.Select(period => period.Days.Length).FirstOrDefault(1);
        return new(source, [.. periods.Select(period => (period.Days, new[] { period.Count }))], issues)
        {
            Skipped = skipped,
            Within = (columns.Length - 1) * (unit ?? longest),
        };
    }

    /// <summary>
    /// A triangle has zeros for a holiday on which nothing was published. To read them as counts would show the
    /// epidemic collapsing. Each day is judged by the days up to it.
    /// </summary>
    private static (int[] Issues, int[] Skipped) Issues(IEnumerable<(int Day, double Added)> changes)
    {
        List<int> issues = [];
        List<int> skipped = [];
        double lastAdded = 0;
        double smallest = double.PositiveInfinity;
        foreach (
            var day in changes.GroupBy(change => change.Day, change => Math.Abs(change.Added)).OrderBy(day => day.Key)
        )
        {
            if (day.Sum() == 0 && lastAdded >= Math.Max(BusyIssue, BusySteps * smallest))
            {
                skipped.Add(day.Key);
                continue;
            }

            issues.Add(day.Key);
            lastAdded = day.Sum();
            smallest = day.Where(added => added > 0).Append(smallest).Min();
        }

        return ([.. issues], [.. skipped]);
    }

    private static int DelayOf(Match header) =>
        int.Parse(header.Groups["delay"].ValueSpan, CultureInfo.InvariantCulture);

    private static int? UnitOf(Match header) =>
        header.Groups["unit"].Value switch
        {
            ['w' or 'W', ..] => Week,
            ['d' or 'D', ..] => 1,
            _ => null,
        };

    /// <summary>Late reports dwindle, so a last column that holds as much as any other is a count so far.</summary>
    private void RefuseRunningTotals(Table table)
    {
        var whole = First.Rows(row => cells.All(added => !double.IsNaN(added[row])));
        double[] totals = Array.ConvertAll(cells, added => whole.Sum(row => added[row]));
        if (
            columns.Length > 2
            && totals[^1] >= BusyIssue
            && totals.Zip(totals.Skip(1)).All(pair => pair.Second >= 0.95 * pair.First)
        )
        {
            throw table.Error(
                $"{Quote(columns[^1].Name)} holds as many reports as those before it, as counts so far would. "
                    + "Each column of a triangle must hold only what was added at its delay: take the differences."
            );
        }
    }

    [GeneratedRegex(
        @"^((value|count|cases|delay|lag)[_. ]?(?<delay>[0-9]{1,3})[_. ]?(?<unit>d|w|days?|weeks?)?"
            + @"|(?<unit>d|w)(?<delay>[0-9]{1,3}))\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Header();
}
