using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// The model knows a unit only by its days. This warns where a table says something else of it: that it is a case,
/// though it has no day, or that its removal is only planned.
/// </summary>
internal sealed partial class StatusCheck(UnitRows units, EventColumns events, Observations observed)
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <summary>The units that are notified, known to be infected, or have tested positive.</summary>
    private readonly HashSet<int> cases =
    [
        .. observed.Records.Where(record => record.IsCase).Select(record => record.Unit),
        .. observed.Tests.Where(test => test.Positive).Select(test => test.Unit),
    ];

    private readonly HashSet<int> recorded = [.. observed.Records.Select(record => record.Unit)];

    /// <summary>Call it when the model has asked for all its columns.</summary>
    public void Warn()
    {
        HashSet<int> named = [];
        foreach (var (table, unitOf) in events.Tables.Zip(events.UnitsByRow).Reverse())
        {
            WarnOfUndated(table, unitOf, named);
        }

        foreach (var removals in events.All.Where(one => one.Name == EventColumns.Removed))
        {
            WarnOfPlans(removals);
        }
    }

    /// <summary>
    /// A word such as positive or yes could answer anything, so it counts only under a fitting header.
    /// </summary>
    private static Func<int, bool> SaysCase(Column column)
    {
        string header = Table.Key(column.Name);
        bool isAboutInfection = CaseHeader().IsMatch(header);
        bool isStatus = isAboutInfection || StatusHeader().IsMatch(header);
        return row =>
            Confirmed().IsMatch(column[row])
            || (isStatus && Positive().IsMatch(column[row]))
            || (isAboutInfection && (column.Flag(row) == true || Yes().IsMatch(column[row])));
    }

    /// <param name="table">The table of units, or the line list.</param>
    /// <param name="unitOf">By row. -1 for a row that repeats another.</param>
    /// <param name="named">The units that have been warned of. It gains these.</param>
    private void WarnOfUndated(Table table, int[] unitOf, HashSet<int> named)
    {
        int[] rows = [.. Enumerable.Range(0, table.Count).Where(row => unitOf[row] >= 0)];
        int[] dated = Array.FindAll(rows, row => cases.Contains(unitOf[row]));

        // A column is about this disease if it marks most of the known cases.
        var status = table.Unread.FirstOrDefault(column => 2 * dated.Count(SaysCase(column)) > dated.Length);
        var saysCase = status is null ? null : SaysCase(status);

        // A second table with a row for every unit is no list of cases.
        bool listsCases = table != units.Table && table.Count < units.Ids.Length;
        bool IsListed(int row) => listsCases && !recorded.Contains(unitOf[row]) && status?.IsMissing(row) != false;
        if (status is null && !listsCases)
        {
            return;
        }

        int[] undated = Array.FindAll(rows, row =>
            !cases.Contains(unitOf[row]) && (saysCase?.Invoke(row) == true || IsListed(row))
        );
        undated = Array.FindAll(undated, row => named.Add(unitOf[row]));
        if (undated.Length == 0)
        {
            return;
        }

        string Shown(int row) => $"unit {Quote(units.Ids[unitOf[row]])} in row {table.RowNumber(row)}";
        string how = status is null ? "listed as a case" : $"marked as a case by {Quote(status.Name)}";
        string day = events.Has(EventColumns.Notified) ? EventColumns.Notified : EventColumns.Infected;
        table.Warn(
            $"found {Few(undated, Shown)}, {how} but with no day in '{day}'. "
                + "A unit with no date does not count as a case. Give each its day, even roughly, "
                + "or enter a positive result in the table data.tests."
        );
    }

    private void WarnOfPlans(EventColumn removals)
    {
        var removed = removals.Column.Rows(row =>
            !removals.Column.IsMissing(row) && recorded.Contains(removals.UnitOf[row])
        );
        foreach (var column in removals.Column.Table.Unread.Where(one => RemovalHeader().IsMatch(Table.Key(one.Name))))
        {
            var planned = removed.FindAll(row => PlannedColumn.SaysPlanned(column[row]));
            if (planned.Count > 0)
            {
                string Shown(int row) => $"{column.Found([row])} (unit {Quote(units.Ids[removals.UnitOf[row]])})";
                column.Warn(
                    $"found {Few(planned, Shown)}, but every day in {Quote(removals.Column.Name)} counts as a removal "
                        + "that has happened, once that day is fitted. "
                        + "Leave the day blank while a removal is only planned. "
                        + $"To use it in forecasts, add planned = \"{Printable(column.Name)}\" to [data.columns]."
                );
            }
        }
    }

    [GeneratedRegex(
        @"^((lab(oratory)?|pcr)[- _])?(confirmed|infected|confirm[eé]e?|infect[eé]e?|confirmad[oa]|infectad[oa]"
            + @"|confermat[oa]|bestätigt|infiziert|bevestigd|besmet)([- _](case|premises|farm))?\z",
        Options
    )]
    private static partial Regex Confirmed();

    [GeneratedRegex(
        @"^(case|cas|caso|fall|ip|pos|positive?|positie?f|positiv[oa]|probable|ill|sick|diseased)\z",
        Options
    )]
    private static partial Regex Positive();

    [GeneratedRegex(@"^(ja|oui|s[ií]|sì|sim)\z", Options)]
    private static partial Regex Yes();

    [GeneratedRegex(
        "^(IS)?(CASE|CONFIRMED|INFECTED|INFECTION|POSITIVE|ILL|SICK|DISEASED?"
            + @"|CASO?|FALL|ERKRANKT|INFIZIERT|MALADE|ENFERMO|BESMET)(STATUS|FLAG|YN)?\z"
    )]
    private static partial Regex CaseHeader();

    [GeneratedRegex(
        "^(LAB|TEST|PCR|FINAL|CASE)?(STATUS|STATE|RESULT|CLASSIFICATION|DEFINITION|STATUT|ESTADO|STATO"
            + @"|BEFUND|ERGEBNIS|R[EÉ]SULTAT|RESULTADO|ESITO|UITSLAG)\z"
    )]
    private static partial Regex StatusHeader();

    [GeneratedRegex(@"CULL|REMOV|SLAUGHT|DEPOP|^(STATUS|STATE|STATUT|ESTADO|STATO)\z")]
    private static partial Regex RemovalHeader();
}
