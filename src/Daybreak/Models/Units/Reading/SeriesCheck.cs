using System.Text.RegularExpressions;
using Daybreak.Input;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// A unit may be tested twice on a day, and a pair may meet twice, so such rows do not clash. This warns where
/// they differ in a column that marks a version or another outbreak, since all of them count.
/// </summary>
internal static partial class SeriesCheck
{
    /// <param name="table">Tests or contacts, once their columns have been read.</param>
    /// <param name="subject">By row, what it speaks of: the unit or pair, and the days.</param>
    public static void Warn<TSubject>(Table table, Func<int, TSubject> subject)
        where TSubject : notnull
    {
        Column[] marks = [.. table.Unread.Where(MarksSeries)];
        Dictionary<TSubject, int> firstRows = [];
        for (int row = 0; row < table.Count && marks.Length > 0; row++)
        {
            firstRows.TryAdd(subject(row), row);
            int first = firstRows[subject(row)];
            bool differs = marks.Any(column => !column[first].SequenceEqual(column[row]));
            if (differs && Advice(table, first, row) is { } advice)
            {
                table.Warn($"{table.Listed([first, row])} speak of the same units and days, and both count. {advice}");
                return;
            }
        }
    }

    /// <summary>As <see cref="Table.Difference"/>, but a year that is no part of the days marks a series too.</summary>
    public static string? Advice(Table table, int row, int other)
    {
        var year = table.Unread.FirstOrDefault(one => one.IsCalled("year") && !one[row].SequenceEqual(one[other]));
        string? OfYears() =>
            year is null
                ? null
                : $"They differ in {Phrases.Quote(year.Name)}. To read one year, "
                    + $"{SeriesAdvice.Filtering("keep", year, row)}.";

        return table.Difference(row, other) ?? OfYears();
    }

    private static bool MarksSeries(Column column) =>
        ColumnRoles.IsSnapshotName(column) || SeriesHeader().IsMatch(Table.Key(column.Name));

    [GeneratedRegex(
        @"^(OUTBREAK|EPIDEMIC|PATHOGEN|DISEASE|VIRUS|SEROTYPE|SCENARIO|SIM|SIMULATION|SEASON|YEAR)(ID|NAME|NO)?\z"
    )]
    private static partial Regex SeriesHeader();
}
