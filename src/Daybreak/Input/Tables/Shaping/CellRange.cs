using System.Globalization;
using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>A filter's <c>{ from = .., to = .. }</c>, of numbers, dates or weeks. Both ends are in it.</summary>
internal sealed partial class CellRange
{
    private const int Week = 7;

    /// <summary>A week is put in order as this many times its year, plus its number.</summary>
    private const int WeekScale = 100;

    private readonly Setting setting;
    private readonly CellValue? from;
    private readonly CellValue? to;

    public CellRange(Setting setting)
    {
        this.setting = setting;
        var section = setting.Section().Allow("from", "to");
        from = section["from"] is { } first ? new CellValue(first) : null;
        to = section["to"] is { } last ? new CellValue(last) : null;
        if (from is null && to is null)
        {
            throw setting.Error("a range needs from, to or both.");
        }
    }

    private IEnumerable<CellValue> Ends => new[] { from, to }.OfType<CellValue>();

    /// <summary>By row. A blank or a word for a total is in no range, and any other cell must be readable.</summary>
    public bool[] Matches(Column column)
    {
        var table = column.Table;
        bool endsAreWeeks = Ends.All(end => end.Setting.Value is string && WeekOf(end.Text) is not null);
        var year = endsAreWeeks ? ColumnRoles.Named(table, ColumnRoles.YearNames).FirstOrDefault() : null;
        var levels = Partition.Of(table, year is null ? [column] : [column, year]);
        int[] rows =
        [
            .. levels.FirstRows.Where(row => !column.IsMissingNumber(row) && !TotalWords.IsTotal(column[row])),
        ];

        double?[] weeks = endsAreWeeks
            ? [.. rows.Select(row => WeekOf(column[row]) ?? WeekOf($"{year?[row].ToString()}-W{column[row]}"))]
            : [];
        bool[] inside =
            endsAreWeeks && weeks.All(week => week is not null)
                ? Between(weeks.Select(week => week!.Value), end => WeekOf(end.Text)!.Value)
                : Compare(table.Excerpt(column, rows));
        var matched = rows.Where((_, i) => inside[i]).Select(row => levels[row]).ToHashSet();
        if (matched.Count == 0)
        {
            throw setting.Error(
                $"no row of {table.Name} is in this range. Column {Quote(column.Name)} has "
                    + $"{Partition.Values(column, ChoicesShown)}."
            );
        }

        return [.. Enumerable.Range(0, table.Count).Select(row => matched.Contains(levels[row]))];
    }

    private static double? WeekOf(ReadOnlySpan<char> text)
    {
        var match = YearAndWeek().Match(text.ToString());
        int Part(string name) => int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture);
        return match.Success ? (WeekScale * Part("year")) + Part("week") : null;
    }

    private bool[] Compare(Column column)
    {
        if (Ends.All(end => !double.IsNaN(end.Number) && !end.Day.IsDated))
        {
            return Between(column.Numbers(), end => end.Number);
        }

        // A week in a cell stands for its last day, and a week at an end of the range for all its days.
        var options = column.Table.Options;
        double DayOf(CellValue end)
        {
            if (end.Day.Shape == DayShape.Week && options.Weeks is null)
            {
                throw end.Setting.Error("weeks are numbered in two ways. Set weeks = \"iso\" or \"mmwr\" in [data].");
            }

            var day = end.Day.ToDay(options.DateOrder, options.Weeks)
                ?? throw end.Setting.Unwanted(
                    "a date such as 2024-01-06 or a week such as \"2022-W40\", or numbers at both ends"
                );
            return day.Number - (end == from && end.Day.Shape == DayShape.Week ? Week - 1 : 0);
        }

        double[] days = [.. Enumerable.Repeat(double.NaN, column.Table.Count)];
        column.Days().Resolve(dates: true).ForEach(cell => days[cell.Row] = cell.Day.Number);
        return Between(days, DayOf);
    }

    private bool[] Between(IEnumerable<double> values, Func<CellValue, double> valueOf)
    {
        double least = from is null ? double.NegativeInfinity : valueOf(from);
        double most = to is null ? double.PositiveInfinity : valueOf(to);
        if (least > most)
        {
            throw setting.Error($"the range is empty, since {Quote(from!.Text)} comes after {Quote(to!.Text)}.");
        }

        return [.. values.Select(value => value >= least && value <= most)];
    }

    [GeneratedRegex(
        @"^(?<year>(19|20)[0-9]{2})([-_/ ]?K?W|[-_/ ]|(?=[0-9]{2}\z))(?<week>[0-4]?[0-9]|5[0-3])\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex YearAndWeek();
}
