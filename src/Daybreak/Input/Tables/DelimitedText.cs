using System.Text.RegularExpressions;
using Sylvan.Data.Csv;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Splits CSV and its relatives into cells.</summary>
internal static partial class DelimitedText
{
    /// <summary>The delimiter is judged by this many characters from the top.</summary>
    private const int SampleLength = 1 << 16;

    /// <summary>In order of preference: a comma is the likeliest to be there for another reason.</summary>
    private static readonly char[] Delimiters = ['\t', ';', ',', '|'];

    /// <param name="text">With line feeds for line ends.</param>
    /// <param name="name">What messages call the file.</param>
    public static Grid Read(string text, string name)
    {
        var declared = Declaration().Match(text);
        string body = text[declared.Length..].TrimStart('\n');
        int skippedRows = text.AsSpan(0, text.Length - body.Length).Count('\n');
        char delimiter = declared.Success ? declared.Groups[1].Value[0] : Detect(body);
        int cellEnds = body.AsSpan().Count(delimiter) + body.AsSpan().Count('\n');
        var grid = new Grid(name, body.Length - cellEnds, Math.Min(cellEnds + 1, Limits.Cells))
        {
            Delimiter = delimiter,
        };
        AddRows(grid, WithoutSpacesBeforeQuotes(body, delimiter), delimiter, skippedRows + 1);
        return grid;
    }

    /// <summary>The CSV reader sees a quote only at the very start of a cell.</summary>
    private static string WithoutSpacesBeforeQuotes(string body, char delimiter)
    {
        if (!body.Contains(" \"", StringComparison.Ordinal))
        {
            return body;
        }

        string mark = Regex.Escape(delimiter.ToString());
        return Regex.Replace(body, $"(?<=^|{mark}) +(?=\"([^\"]|\"({mark}|$)))", "", RegexOptions.Multiline);
    }

    private static void AddRows(Grid grid, string body, char delimiter, int firstRowNumber)
    {
        var options = new CsvDataReaderOptions
        {
            HasHeaders = false,
            Delimiter = delimiter,
            CsvStyle = CsvStyle.Lax,
            MaxBufferSize = Limits.RowLength,
            Comment = '\0',
        };
        int rowNumber = firstRowNumber;
        int widest = 2;
        try
        {
            using var reader = CsvDataReader.Create(new StringReader(body), options);
            while (reader.Read())
            {
                for (int column = 0; column < reader.RowFieldCount; column++)
                {
                    var cell = reader.GetFieldSpan(column);
                    if (SwallowsRows(cell, delimiter, column, widest))
                    {
                        throw Unclosed(grid.Name, rowNumber);
                    }

                    grid.Add(cell);
                }

                grid.EndRow(rowNumber);
                rowNumber++;
                widest = Math.Max(widest, reader.RowFieldCount);
            }
        }
        catch (Exception error) when (error is CsvRecordTooLargeException or CsvFormatException)
        {
            throw Bad(
                $"{grid.Name}, row {rowNumber}",
                $"the row is longer than the limit of {Whole(Limits.RowLength)} characters, "
                    + "or a quote (\") in it is never closed.",
                error
            );
        }
    }

    /// <summary>
    /// A quoted cell may hold a line break. But if it has enough delimiters before the break to finish its own row, and
    /// enough after it for another, its quote was left open.
    /// </summary>
    private static bool SwallowsRows(ReadOnlySpan<char> cell, char delimiter, int column, int rowWidth)
    {
        int lineEnd = cell.IndexOf('\n');
        return lineEnd >= 0
            && cell[lineEnd..].Count(delimiter) >= rowWidth - 1
            && cell[..lineEnd].Count(delimiter) >= rowWidth - 1 - column;
    }

    private static DaybreakException Unclosed(string name, int row) =>
        Bad($"{name}, row {row}", "a quote (\") opens here and swallows the rows below. Close it or remove it.");

    /// <summary>A first line such as <c>sep=;</c>, by which a file tells Excel its delimiter.</summary>
    [GeneratedRegex("""\A"?sep=([,;|\t:])"?[,;\t]*\n""", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Declaration();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    /// <summary>The delimiter that splits the most lines into the same number of cells.</summary>
    private static char Detect(string text)
    {
        string[] lines = Quoted().Replace(text[..Math.Min(text.Length, SampleLength)], "").Split('\n');
        double Score(char delimiter)
        {
            // A comma wins where no delimiter splits any line.
            double unsplitScore = delimiter == ',' ? 0.5 : 0;
            var linesByCount = lines.CountBy(line => line.AsSpan().Count(delimiter));
            return linesByCount.Max(group => group.Key > 0 ? group.Value : unsplitScore);
        }

        return Delimiters.MaxBy(Score);
    }
}
