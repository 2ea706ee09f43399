using System.Buffers;
using System.Globalization;
using System.Text;
using Daybreak.Results;

namespace Daybreak.Reporting;

/// <summary>Writes a table as CSV: UTF-8, commas, a point for decimals and a line feed, whatever the system.</summary>
internal static class CsvFile
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\r\n\t");

    public static void Write(Stream stream, ResultTable table)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        WriteRow(writer, table.Columns);
        foreach (var row in table.Rows)
        {
            WriteRow(writer, row.Cells);
        }
    }

    private static void WriteRow(StreamWriter writer, IReadOnlyList<object?> cells)
    {
        for (int i = 0; i < cells.Count; i++)
        {
            writer.Write(cells[i] is string text ? Protect(text) : ResultRow.Format(cells[i]));
            writer.Write(i < cells.Count - 1 ? ',' : '\n');
        }
    }

    /// <summary>
    /// An apostrophe keeps a spreadsheet from running text as a formula. A signed number is no formula.
    /// </summary>
    private static string Protect(string text)
    {
        bool startsAsFormula = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..];
        if (startsAsFormula && !decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _))
        {
            text = "'" + text;
        }

        return text.AsSpan().ContainsAny(NeedQuotes)
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }
}
