using System.Text.RegularExpressions;
using Daybreak.Input;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads a column that tells what is only planned from what has happened: yes and no, or a status.</summary>
internal static partial class PlannedColumn
{
    public const string Name = "planned";

    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <summary>By row. A blank is no.</summary>
    public static bool[] Read(Column column)
    {
        bool IsPlanned(int row) => column.Flag(row) == true || SaysPlanned(column[row]);
        column.Refuse(
            row =>
                !column.IsMissing(row) && column.Flag(row) is null && !IsPlanned(row) && !Begun().IsMatch(column[row]),
            "yes or no, or a status: planned, in progress or completed. "
                + "Leave out other rows, such as cancelled ones, with drop beside the table's file"
        );
        return [.. Enumerable.Range(0, column.Table.Count).Select(IsPlanned)];
    }

    public static bool SaysPlanned(ReadOnlySpan<char> cell) => Planned().IsMatch(cell);

    [GeneratedRegex(@"^(cull[- _])?(planned|scheduled|geplant|gepland|prévue?|planifiée?|previst[oa])\z", Options)]
    private static partial Regex Planned();

    [GeneratedRegex(
        @"^(completed?|done|finished|culled|actual|confirmed|started|ongoing|in[- _]?progress|under[- _]?way)\z",
        Options
    )]
    private static partial Regex Begun();
}
