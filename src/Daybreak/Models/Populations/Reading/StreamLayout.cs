using System.Text.RegularExpressions;
using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Recognises a table of reports that has no column of counts: a wide one, or a list of cases.</summary>
internal static partial class StreamLayout
{
    /// <summary>The names that the column of reports may have.</summary>
    public static string[] CountNames { get; } = ["count", "cases"];

    public static bool HasCounts(Table table) => ColumnRoles.Named(table, CountNames).Length > 0;

    /// <summary>The table with a row for each count, if its headers are plainly age groups or dates.</summary>
    public static Table Lengthened(Table table, GroupLabels labels)
    {
        bool IsGroup(Column column) =>
            HeaderText.WithoutPrefix(column.Name) is [_, ..] label
            && (labels.Find(label) is not null || AgeSpellings.Parse(label) is not null);
        bool IsGroupOrUnknown(Column column) =>
            IsGroup(column) || AgeSpellings.MeansUnknown(column.Name) || column.Name is "NA" or "NA.";
        static bool IsDay(Column column) => DayText.Parse(HeaderText.WithoutPrefix(column.Name)).IsDated;

        if (!TimeColumns.AreIn(table))
        {
            return table.Columns.Count(IsDay) > 1 ? table.Lengthened(IsDay, "date", "count") : table;
        }

        bool hasGroups = ColumnRoles.Named(table, GroupLabels.ColumnNames).Length > 0;
        bool isByAge =
            !hasGroups && table.Columns.Count(column => IsGroup(column) && ColumnRoles.HoldsNumbers(column)) > 1;
        return isByAge ? table.Lengthened(IsGroupOrUnknown, "age_group", "count") : table;
    }

    /// <summary>Whether no column could hold counts, and the rows have ids or share their days.</summary>
    public static bool IsPlainlyLineList(Table table)
    {
        var ages = ColumnRoles.Named(table, GroupLabels.ColumnNames);
        bool hasIds = IdColumn(table) is not null;
        bool CouldHoldCounts(Column column) =>
            column.Name is not ("" or "X")
            && !ages.Contains(column)
            && !TimeColumns.IsCalendar(column)
            && !ColumnRoles.Labels(table).Contains(column)
            && !ColumnRoles.IsIdentifier(column)
            && !Id().IsMatch(Table.Key(column.Name))
            && ColumnRoles.HoldsNumbers(column)
            && !(hasIds && column.Rows(row => !column.IsMissing(row)).Count == 0);
        if (table.Count == 0 || table.Columns.Any(CouldHoldCounts))
        {
            return false;
        }

        Column[] labels = [.. ColumnRoles.Labels(table).Union(TimeColumns.Dated(table))];
        return labels.Length > 0
            && (hasIds || table.RepeatCount > 0 || Partition.Of(table, labels).Count < table.Count);
    }

    /// <summary>Like rows are different cases, unless they have the same id.</summary>
    public static void SettleRepeats(Table table)
    {
        table.KeepRepeats();
        if (IdColumn(table) is not { } ids || ids.Rows(ids.IsMissing).Count > 0)
        {
            return;
        }

        table.DropRepeats();
        HashSet<string> seen = [];
        var again = ids.Rows(row => !seen.Add(ids[row].ToString()));
        if (again.Count > 0)
        {
            ids.Warn($"an earlier row has the same id as {ids.Found(again)}. Each row was counted as a case.");
        }
    }

    /// <summary>A line list's column of days: one under a usual name, or else its only column of dates.</summary>
    public static TimeColumns TimeOfCases(Table table, Setting? start)
    {
        Column[] dated = TimeColumns.AreIn(table) ? [] : [.. TimeColumns.Dated(table)];
        if (dated.Length > 1)
        {
            throw table.Error(
                $"each case has several dates: {Few(dated, column => Quote(column.Name))}. Name the one that the "
                    + $"stream's delay leads to, as in columns = {{ date = {TomlText(dated[0].Name)} }}."
            );
        }

        return dated is [var only]
            ? new(table.Require("date", only.Name).Days(), TimeUnit.Day)
            : TimeColumns.Choose(table, holdsCounts: false, start);
    }

    private static Column? IdColumn(Table table) =>
        table.Columns.FirstOrDefault(column => Id().IsMatch(Table.Key(column.Name)));

    [GeneratedRegex(@"^(CASE|PATIENT|PERSON|RECORD|FALL)?ID\z", RegexOptions.ExplicitCapture)]
    private static partial Regex Id();
}
