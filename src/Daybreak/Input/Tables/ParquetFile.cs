using Parquet;
using Parquet.Meta;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Reads a Parquet file as the table that its writer would have saved as CSV. The header is row 1.</summary>
internal static class ParquetFile
{
    /// <summary>The file begins with PAR1, and ends with its footer's length and PAR1.</summary>
    private const int FrameBytes = 12;

    /// <summary>
    /// Columns that a model reads where they exist and does not miss, so that none is left out unseen.
    /// </summary>
    private static readonly HashSet<string> Optional =
    [
        "DAY",
        "DATE",
        "FIRSTDAY",
        "LASTDAY",
        "WEIGHT",
        "SENSITIVITY",
        "SPECIFICITY",
        "DETECTS",
        "MONITORED",
        "REMOVED",
        "INFECTED",
        "INFECTEDEARLIEST",
        "INFECTEDLATEST",
        "CULLEDCLEAN",
    ];

    /// <param name="bytes">The file.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="expected">Names that the model reads, as <see cref="Table.Key"/> spells them.</param>
    /// <param name="warnings">Takes what the user should know.</param>
    public static Grid Read(byte[] bytes, string name, IReadOnlySet<string> expected, ICollection<string> warnings)
    {
        RefuseCutShort(bytes, name);
        try
        {
            // The bytes are in memory, so nothing waits. A task keeps the library off the caller's own context.
            return Task.Run(() => ReadAsync(bytes, name, expected, warnings)).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not (DaybreakException or OutOfMemoryException))
        {
            // A damaged file can fail anywhere in Parquet.Net, with any kind of exception.
            throw Damaged(name, error);
        }
    }

    private static async Task<Grid> ReadAsync(
        byte[] bytes,
        string name,
        IReadOnlySet<string> expected,
        ICollection<string> warnings
    )
    {
        await using var reader = await Open(bytes, name);
        var footer = reader.Metadata!;
        var columns = Columns(footer, name, expected, warnings);
        RefuseOversize(footer, columns, name);

        // pandas stores its index last, but writes it first in a CSV file, where row labels are looked for.
        var index = PandasIndex.Of(Note(footer, "pandas"));
        columns = [.. columns.OrderBy(column => !index.Columns.Contains(column.Name))];
        var zones = ArrowZones.Of(Note(footer, "ARROW:schema"));

        var grid = new Grid(name);
        int number = 1;
        foreach (
            string header in columns
                .Select(column => PandasIndex.Header(column.Name))
                .Prepend(index.Range?.Name)
                .OfType<string>()
        )
        {
            grid.Add(header);
        }

        grid.EndRow(number);
        foreach (var group in reader.RowGroups.Where(group => group.RowCount > 0))
        {
            List<Func<int, object?>> cells = [];
            foreach (var column in columns)
            {
                cells.Add(await column.Read(group, zones.GetValueOrDefault(column.Name)));
            }

            for (int row = 0; row < group.RowCount; row++)
            {
                if (index.Range is { } range)
                {
                    grid.AddValue(range.Start + (range.Step * (number - 1)));
                }

                foreach (var cell in cells)
                {
                    grid.AddValue(cell(row));
                }

                number++;
                grid.EndRow(number);
            }
        }

        return grid;
    }

    private static async Task<ParquetReader> Open(byte[] bytes, string name)
    {
        try
        {
            ParquetStream.TryFooter(bytes);
            return await ParquetReader.CreateAsync(new ParquetStream(bytes));
        }
        catch (OutOfMemoryException error)
        {
            // A sound footer is small, and a damaged one can claim a list of any length.
            throw Damaged(name, error);
        }
    }

    private static void RefuseCutShort(ReadOnlySpan<byte> bytes, string name)
    {
        if (bytes.Length < FrameBytes || !bytes.EndsWith("PAR1"u8))
        {
            throw Bad(name, "this Parquet file is cut short. Copy or download it again, once it is wholly written.");
        }
    }

    /// <summary>The columns that can be read. Any other is left out, unless the model needs it.</summary>
    private static List<ParquetColumn> Columns(
        FileMetaData footer,
        string name,
        IReadOnlySet<string> expected,
        ICollection<string> warnings
    )
    {
        List<ParquetColumn> columns = [];
        foreach (var element in TopLevel(footer.Schema))
        {
            var column = new ParquetColumn(element);
            string place = $"{name}, column {Quote(element.Name)}";
            string key = Table.Key(element.Name);
            bool isNeeded = expected.Contains(key) || Optional.Contains(key);
            if (column.IsNested)
            {
                if (isNeeded)
                {
                    throw Bad(place, "it holds lists or records, but wanted one value in each row. Unnest it.");
                }
            }
            else if (element.Name == "")
            {
                // Parquet.Net cannot address it. Numbers there are R's row numbers, but text may be labels.
                if (element.Type == Parquet.Meta.Type.BYTE_ARRAY)
                {
                    warnings.Add($"{name}: a column of text with no name was left out. If it is needed, name it.");
                }
            }
            else if (column.HasRunsOfBooleans(footer))
            {
                const string Advice =
                    "Its booleans are run-length encoded. Save them as 0 and 1, or with data_page_version = \"1.0\".";
                if (isNeeded)
                {
                    throw Bad(place, $"it cannot be read. {Advice}");
                }

                warnings.Add($"{place}: it was left out. {Advice}");
            }
            else
            {
                columns.Add(column);
            }
        }

        return columns;
    }

    /// <summary>The schema is a tree, listed depth first after its root.</summary>
    private static IEnumerable<SchemaElement> TopLevel(List<SchemaElement> schema)
    {
        long descendants = 0;
        foreach (var element in schema.Skip(1))
        {
            if (descendants == 0)
            {
                yield return element;
            }
            else
            {
                descendants--;
            }

            descendants += element.NumChildren ?? 0;
        }
    }

    /// <summary>
    /// A small file can hold very many rows, so the footer's sizes are checked before any is unpacked.
    /// </summary>
    private static void RefuseOversize(FileMetaData footer, List<ParquetColumn> columns, string name)
    {
        double rows = footer.RowGroups.Sum(group => (double)group.NumRows);
        if (rows != footer.NumRows || footer.RowGroups.Exists(group => group.NumRows < 0))
        {
            throw Damaged(name);
        }

        if (rows > Limits.Rows || columns.Count > Limits.Columns || rows * columns.Count > Limits.Cells)
        {
            throw Bad(
                name,
                $"it has {Count(footer.NumRows, "row")} and {Count(columns.Count, "column")}, past the limit of "
                    + $"{Whole(Limits.Rows)} rows, {Whole(Limits.Columns)} columns or {Whole(Limits.Cells)} cells. "
                    + "Save only the rows and columns that the model needs."
            );
        }

        var chunks = columns.SelectMany(column => column.Chunks(footer));
        if (chunks.Sum(chunk => (double)chunk.TotalUncompressedSize) > Limits.UnpackedBytes)
        {
            throw Bad(
                name,
                $"unpacked, it is larger than the limit of {Whole(Limits.UnpackedBytes >> 20)} MB. "
                    + "Save only the rows and columns that the model needs."
            );
        }
    }

    private static string? Note(FileMetaData footer, string key) =>
        footer.KeyValueMetadata?.Find(note => note.Key == key)?.Value;

    private static DaybreakException Damaged(string name, Exception? cause = null) =>
        Bad(
            name,
            "this is not a Parquet file that can be read: it is damaged, or uses a rare encoding. "
                + "Save it again with the default settings, or as CSV.",
            cause
        );
}
