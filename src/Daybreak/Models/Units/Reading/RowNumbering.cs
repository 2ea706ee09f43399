using System.Text.RegularExpressions;
using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Gives ids to a table of units that has no column of them. It refuses where the table seems to have one under another
/// name, since unit 17 of the results would then be taken for the user's own 17.
/// </summary>
internal static partial class RowNumbering
{
    /// <summary>By row: the labels that R or pandas wrote under an empty header, or else 1, 2, 3, ...</summary>
    public static string[] Ids(Table table)
    {
        table.RefuseRenamed("id");
        if (table.Columns.FirstOrDefault(column => IsNamedAsId(column.Name) && Labels(column) is not null) is { } own)
        {
            throw table.Error($"there is no column 'id'. If {Quote(own.Name)} names the units, {Mapping(own)}.");
        }

        // Two members of a household may agree in every column.
        table.KeepRepeats();
        var unnamed = table.Columns is [{ Name: "" } labels, ..] ? Labels(labels) : null;
        string how = unnamed is null
            ? "numbered from 1 in the order of the rows that were read"
            : "named by the first column, which has no header";
        var first = table.Columns[0];
        bool mayBeIds = unnamed is null && !IsCoordinate(first) && Labels(first) is not null;
        table.Warn(
            $"there is no column 'id', so the units were {how}. Results and other tables use those ids. "
                + "Keep the rows in this order from one update to the next, or add a column 'id'."
                + (mayBeIds ? $" If {Quote(first.Name)} names the units, {Mapping(first)}." : "")
        );
        return unnamed ?? [.. Enumerable.Range(1, table.Count).Select(number => Exact(number))];
    }

    /// <summary>
    /// Checks a column of another table, whose ids can only be taken for those that the rows were given.
    /// </summary>
    /// <param name="table">The table of units.</param>
    /// <param name="given">By row, the id that it was given.</param>
    /// <param name="referring">The other table's column.</param>
    public static void CheckReferences(Table table, string[] given, Column referring)
    {
        string[] wanted = [.. referring.Texts().OfType<string>().Select(id => CellText.Label(id)).Distinct()];
        bool HoldsThem(Column column) =>
            Labels(column) is { } labels && !labels.SequenceEqual(given) && !wanted.Except(labels).Any();

        if (wanted.Length > 0 && table.Unread.FirstOrDefault(one => !IsCoordinate(one) && HoldsThem(one)) is { } own)
        {
            throw referring.Error(
                $"{table.Name} has no column 'id', but its column {Quote(own.Name)} holds all these ids. "
                    + $"If that names the units, {Mapping(own)}. If these are numbers of rows, add them there as 'id'."
            );
        }

        referring.Warn(
            $"{table.Name} has no column 'id', so these ids were matched to its rows, of which the first is "
                + $"{Quote(given[0])}. Check that they count the rows in that way."
        );
    }

    private static string Mapping(Column column) => $"add id = \"{Printable(column.Name)}\" to [data.columns]";

    /// <summary>Along a row of trees, a coordinate tells the units apart as an id would.</summary>
    private static bool IsCoordinate(Column column) =>
        Table.Key(column.Name) is "X" or "Y" or "LON" or "LONG" or "LONGITUDE" or "LAT" or "LATITUDE";

    private static bool IsNamedAsId(string header) => IdWord().IsMatch(header);

    /// <summary>The cells, if every row has one of its own. Otherwise null.</summary>
    private static string[]? Labels(Column column)
    {
        HashSet<string> seen = [];
        var labels = new string[column.Table.Count];
        for (int row = 0; row < labels.Length; row++)
        {
            labels[row] = CellText.Label(column[row]);
            if (column.IsMissing(row) || !seen.Add(labels[row]))
            {
                return null;
            }
        }

        return labels;
    }

    /// <summary>As in farm_id, FarmID, ID number, Name or CPH, and not as in humid or herd_size.</summary>
    [GeneratedRegex(
        @"(?<!\p{L})(?i:u?id|ident\w*|cph|name|nom|nombre|code|codigo|código|ref|key|label)(?!\p{L})"
            + @"|\p{Ll}I[Dd]\z"
            + @"|^(?i:(unit|farm|holding|premises|person|patient|case|subject|animal|plant|tree)"
            + @"[ _.]?(id|no|nr|number)?|no|nr)\.?\z",
        RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant
    )]
    private static partial Regex IdWord();
}
