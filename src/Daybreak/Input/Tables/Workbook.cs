using System.Globalization;
using System.IO.Compression;
using ExcelDataReader;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Reads one sheet of an Excel workbook, old or new.</summary>
internal static class Workbook
{
    /// <summary>By content, since files are often given the wrong ending.</summary>
    public static bool Holds(ReadOnlySpan<byte> bytes) =>
        IsZip(bytes) || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x09, 0x08, 0x08 or 0x10, 0x00, ..];

    /// <param name="bytes">The file.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="sheet">Needed where more than one sheet could be the table.</param>
    /// <param name="expected">Names that its header is likely to hold, as <see cref="Table.Key"/> spells them.</param>
    /// <param name="warnings">Takes what the user should know.</param>
    public static Grid Read(
        byte[] bytes,
        string name,
        Setting? sheet,
        IReadOnlySet<string> expected,
        ICollection<string> warnings
    )
    {
        try
        {
            RefuseOversize(bytes, name);
            using var reader = ExcelReaderFactory.CreateReader(
                IsZip(bytes) ? FailedFormulas.AsText(bytes) : new MemoryStream(bytes),
                new ExcelReaderConfiguration { FallbackEncoding = UserFile.Legacy }
            );
            if (!IsZip(bytes) && FailedFormulas.InOldFormat(bytes))
            {
                warnings.Add(
                    $"{name} has cells that show an error such as #REF!, and in an .xls file those read as blank. Mend them, or save it as .xlsx to have them named."
                );
            }

            int chosen = Choose(reader, name, sheet, expected);
            reader.Reset();
            for (int skipped = 0; skipped < chosen; skipped++)
            {
                reader.NextResult();
            }

            return ReadSheet(reader, reader.ResultsCount > 1 ? $"{name}, sheet {Quote(reader.Name)}" : name);
        }
        catch (Exception error) when (error is not (DaybreakException or OutOfMemoryException))
        {
            // A damaged workbook can fail anywhere in the library, with any kind of exception.
            throw Bad(
                name,
                "this is not a workbook that can be read: it is damaged, has a password, or is of another kind. Save it again as .xlsx or CSV.",
                error
            );
        }
    }

    private static bool IsZip(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    /// <summary>The sizes that an archive declares can be trusted, since no entry is unpacked beyond its own.</summary>
    private static void RefuseOversize(byte[] bytes, string name)
    {
        using var archive = IsZip(bytes) ? new ZipArchive(new MemoryStream(bytes)) : null;
        if (archive?.Entries.Sum(entry => (double)entry.Length) > Limits.UnpackedWorkbookBytes)
        {
            throw Bad(
                name,
                $"unpacked, the workbook is larger than the limit of {Whole(Limits.UnpackedWorkbookBytes >> 20)} MB. Save the sheet as CSV."
            );
        }
    }

    private static int Choose(IExcelDataReader reader, string name, Setting? sheet, IReadOnlySet<string> expected)
    {
        List<(int Index, string Name, bool InUse, bool Fits)> sheets = [];
        do
        {
            sheets.Add(
                (
                    sheets.Count,
                    reader.Name,
                    reader.FieldCount > 0 && reader.VisibleState == "visible",
                    sheet is null && HasHeader(reader, expected)
                )
            );
        } while (reader.NextResult());

        if (sheet?.Scalar() is { } wanted)
        {
            int index = sheets.FindIndex(one =>
                one.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase)
            );
            return index >= 0
                ? index
                : throw sheet.Error(
                    $"{name} has no sheet {Quote(wanted)}. {Suggest(wanted, sheets.Select(one => one.Name), "Its sheets are")}"
                );
        }

        var used = sheets.FindAll(one => one.InUse);
        return used.Count <= 1 ? used.FirstOrDefault().Index
            : used.FindAll(one => one.Fits) is [var only] ? only.Index
            : throw Bad(
                name,
                $"it has the sheets {Few(used, one => Quote(one.Name))}. Name one in the model file, as in {{ file = \"{name}\", sheet = \"{Printable(used[0].Name)}\" }}."
            );
    }

    /// <summary>Tells a table from a sheet of notes.</summary>
    private static bool HasHeader(IExcelDataReader reader, IReadOnlySet<string> expected)
    {
        bool found = false;
        for (int row = 0; !found && row < TableLayout.TitleRows && reader.Read(); row++)
        {
            found = Enumerable
                .Range(0, reader.FieldCount)
                .Any(column => reader.GetValue(column) is string cell && expected.Contains(Table.Key(cell)));
        }

        return found;
    }

    private static Grid ReadSheet(IExcelDataReader reader, string name)
    {
        // The library visits every cell of the rectangle, filled or not.
        if ((long)reader.RowCount * reader.FieldCount > Limits.Cells)
        {
            throw Bad(
                name,
                $"the sheet stretches over {Count(reader.RowCount, "row")} and {Count(reader.FieldCount, "column")}, past the limit of {Whole(Limits.Cells)} cells. Delete the unused rows and columns, or save it as CSV."
            );
        }

        var grid = new Grid(name);
        for (int number = 1; reader.Read(); number++)
        {
            // Formatting alone can stretch a sheet over thousands of empty columns.
            int width = reader.FieldCount;
            while (width > 0 && reader.IsDBNull(width - 1))
            {
                width--;
            }

            for (int column = 0; column < width; column++)
            {
                grid.AddValue(Cell(reader, column));
            }

            grid.EndRow(number);
        }

        return grid;
    }

    private static object? Cell(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            // An id shown as 007 is stored as 7.
            double number
                when double.IsInteger(number)
                    && reader.GetNumberFormatString(column) is ['0', '0', ..] format
                    && !format.AsSpan().ContainsAnyExcept('0') => number.ToString(format, CultureInfo.InvariantCulture),
            var value => value,
        };
}
