using System.Text.RegularExpressions;
using Sylvan.Data.Csv;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Splits CSV and its relatives into cells.</summary>
internal static partial class DelimitedText
{
    private const int SampleLength = 1 << 16;

    /// <summary>In order of preference: a comma is the likeliest to be there for another reason.</summary>
    private static readonly char[] Delimiters = ['\t', ';', ',', '|'];

    /// <param name="text">With line feeds for line ends.</param>
    /// <param name="name">What messages call the file.</param>
    public static Grid Read(string text, string name)
    {
        var declared = Declaration().Match(text);
        string body = text[declared.Length..].TrimStart('\n');
        int number = text.AsSpan(0, text.Length - body.Length).Count('\n');
        char delimiter = declared.Success ? declared.Groups[1].Value[0] : Detect(body);
        int marks = body.AsSpan().Count(delimiter) + body.AsSpan().Count('\n');
        var grid = new Grid(name, body.Length - marks, Math.Min(marks + 1, Limits.Cells)) { Delimiter = delimiter };
        if (body.Contains(" \"", StringComparison.Ordinal))
        {
            // The library sees a quote only at the very start of a cell.
            string mark = Regex.Escape(delimiter.ToString());
            body = Regex.Replace(body, $"(?<=^|{mark}) +(?=\"([^\"]|\"({mark}|$)))", "", RegexOptions.Multiline);
        }

        try
        {
            var options = new CsvDataReaderOptions
            {
                HasHeaders = false,
                Delimiter = delimiter,
                CsvStyle = CsvStyle.Lax,
                MaxBufferSize = Limits.RowLength,
                Comment = '\0',
            };
            using var reader = CsvDataReader.Create(new StringReader(body), options);
            for (int widest = 2; reader.Read(); widest = Math.Max(widest, reader.RowFieldCount))
            {
                for (int column = 0; column < reader.RowFieldCount; column++)
                {
                    var cell = reader.GetFieldSpan(column);
                    if (
                        cell.Contains('\n')
                        && cell[cell.IndexOf('\n')..].Count(delimiter) >= widest - 1
                        && cell[..cell.IndexOf('\n')].Count(delimiter) >= widest - 1 - column
                    )
                    {
                        throw Unclosed(name, number + 1);
                    }

                    grid.Add(cell);
                }

                grid.EndRow(++number);
            }
        }
        catch (Exception error) when (error is CsvRecordTooLargeException or CsvFormatException)
        {
            throw Bad(
                $"{name}, row {number + 1}",
                $"the row is longer than the limit of {Whole(Limits.RowLength)} characters, or a quote (\") in it is never closed.",
                error
            );
        }

        return grid;
    }

    private static DaybreakException Unclosed(string name, int row) =>
        Bad($"{name}, row {row}", "a quote (\") opens here and swallows the rows below. Close it or remove it.");

    [GeneratedRegex("""\A"?sep=([,;|\t:])"?[,;\t]*\n""", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Declaration();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    /// <summary>The delimiter that splits the most lines into the same number of cells.</summary>
    private static char Detect(string text)
    {
        string[] lines = Quoted().Replace(text[..Math.Min(text.Length, SampleLength)], "").Split('\n');
        return Delimiters.MaxBy(delimiter =>
            lines
                .CountBy(line => line.AsSpan().Count(delimiter))
                .Select(group =>
                    group.Key > 0 ? group.Value
                    : delimiter == ',' ? 0.5
                    : 0
                )
                .Max()
        );
    }
}
