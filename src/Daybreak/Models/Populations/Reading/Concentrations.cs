using Daybreak.Input;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Reads a column of concentrations, of which some may be below a limit of detection.</summary>
internal sealed class Concentrations
{
    public const string LimitKey = "detection_limit";

    /// <summary>By row, the value or the limit that it lay below. NaN where blank.</summary>
    private readonly double[] values;

    private readonly bool[] isUndetected;

    /// <param name="table">The stream's table.</param>
    /// <param name="limit">The stream's limit of detection, for cells that give none of their own.</param>
    public Concentrations(Table table, double? limit)
    {
        var column = table.Require(Names);
        bool HasSign(int row) => column[row] is ['<' or '≤', ..];
        bool IsWord(int row) =>
            Table.Key(column[row].ToString()).TrimStart('<') is "ND" or "LOD" or "LOQ" or "BDL" or "NOTDETECTED";

        values = NumberColumn.Read(column, whole: false, row => HasSign(row) || IsWord(row));
        isUndetected = new bool[table.Count];
        column.Refuse(row => values[row] < 0, "a concentration, 0 or more. A logarithm must be turned back first");
        column.Refuse(
            row => limit is null && (values[row] == 0 || IsWord(row)),
            $"a concentration above 0. If nothing was detected, give the stream a {LimitKey}, "
                + "or write the limit as in <100"
        );
        foreach (int row in column.Rows(row => HasSign(row) || IsWord(row) || values[row] < limit))
        {
            isUndetected[row] = true;
            values[row] = HasSign(row) && !IsWord(row) ? Math.Max(LimitIn(column, row), limit ?? 0) : limit!.Value;
        }

        column.Refuse(row => isUndetected[row] && !(values[row] > 0), "a limit above 0 after the sign, as in <100");
    }

    /// <summary>The names that the column may have.</summary>
    public static string[] Names { get; } = ["value", "concentration"];

    /// <summary>A row for the model, and whether it was observed.</summary>
    public (Observation Row, bool Observed) Row(int stream, StreamRow row)
    {
        bool isBlank = double.IsNaN(values[row.Source]);
        var observation = new Observation(stream, row.Days, row.Ages.Groups!, 0)
        {
            Value = isBlank ? 1 : values[row.Source],
            IsUndetected = isUndetected[row.Source],
        };
        return (observation, !isBlank);
    }

    /// <summary>The number after the sign. NaN if there is none.</summary>
    private static double LimitIn(Column column, int row)
    {
        var text = column[row][1..].TrimStart('=').Trim();
        char mark = column.Table.Options.DecimalMark ?? '.';
        double limit = NumberColumn.Parse(text, mark);
        return double.IsNaN(limit) ? NumberColumn.Parse(text, mark == '.' ? ',' : '.') : limit;
    }
}
