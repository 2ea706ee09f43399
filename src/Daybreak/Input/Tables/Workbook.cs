using System.Globalization;
using System.IO.Compression;
using ExcelDataReader;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Reads one sheet of an Excel workbook, old or new.</summary>
internal static class Workbook
{
    /// <summary>
    /// Whether a file is a workbook: a zip archive (.xlsx), a compound document (.xls) or bare BIFF records. It goes by
    /// content, since files are often given the wrong ending.
    /// </summary>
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
            var file = IsZip(bytes) ? FailedFormulas.AsText(bytes) : new MemoryStream(bytes);
            bool countsFrom1904 = IsZip(bytes)
                ? WorkbookEpoch.MendFlag(file)
                : WorkbookEpoch.IsFlaggedInOldFormat(bytes);
            file.Position = 0;
            using var reader = ExcelReaderFactory.CreateReader(
                file,
                new ExcelReaderConfiguration { FallbackEncoding = UserFile.Legacy }
            );
            if (!IsZip(bytes) && FailedFormulas.InOldFormat(bytes))
            {
                warnings.Add(
                    $"{name} has cells that show an error such as #REF!, "
                        + "and in an .xls file those read as blank. "
                        + "Mend them, or save it as .xlsx to have them named."
                );
            }

            int chosen = Choose(reader, name, sheet, expected);
            GoTo(reader, chosen);
            string title = reader.ResultsCount > 1 ? $"{name}, sheet {Quote(reader.Name)}" : name;
            SheetColumn[] columns = [.. Enumerable.Range(0, reader.FieldCount).Select(_ => new SheetColumn())];
            var grid = ReadSheet(reader, title, countsFrom1904, (column, value) => columns[column].See(value));
            if (!columns.Any(column => column.KeepsTimes))
            {
                return grid;
            }

            GoTo(reader, chosen);
            return ReadSheet(reader, title, countsFrom1904, (column, value) => columns[column].Mend(value));
        }
        catch (Exception error) when (error is not (DaybreakException or OutOfMemoryException))
        {
            // A damaged workbook can fail anywhere in ExcelDataReader, with any kind of exception.
            throw Bad(
                name,
                "this is not a workbook that can be read: it is damaged, has a password, "
                    + "or is of another kind. Save it again as .xlsx or CSV.",
                error
            );
        }
    }

    private static bool IsZip(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    /// <summary>The sizes that an archive declares can be trusted, since no entry is unpacked beyond its own.</summary>
    private static void RefuseOversize(byte[] bytes, string name)
    {
        using var archive = IsZip(bytes) ? new ZipArchive(new MemoryStream(bytes)) : null;
        if (archive?.Entries.Sum(entry => (double)entry.Length) > Limits.UnpackedBytes)
        {
            throw Bad(
                name,
                "unpacked, the workbook is larger than the limit of "
                    + $"{Whole(Limits.UnpackedBytes >> 20)} MB. Save the sheet as CSV."
            );
        }
    }

    /// <summary>The index of the sheet that is named, or else of the only one that could be the table.</summary>
    private static int Choose(IExcelDataReader reader, string name, Setting? sheet, IReadOnlySet<string> expected)
    {
        List<Sheet> sheets = [];
        do
        {
            string title = reader.Name;
            bool inUse = reader.FieldCount > 0 && reader.VisibleState == "visible";
            bool hasHeader = sheet is null && HasHeader(reader, expected);
            sheets.Add(new Sheet(sheets.Count, title, inUse, hasHeader));
        } while (reader.NextResult());

        if (sheet is not null)
        {
            return IndexOfNamed(sheets, name, sheet);
        }

        var used = sheets.FindAll(one => one.InUse);
        if (used.Count <= 1)
        {
            return used.FirstOrDefault()?.Index ?? 0;
        }

        if (used.FindAll(one => one.HasHeader) is [var only])
        {
            return only.Index;
        }

        throw Bad(
            name,
            $"it has the sheets {Few(used, one => Quote(one.Name))}. Name one in the model file, "
                + $"as in {{ file = \"{name}\", sheet = \"{Printable(used[0].Name)}\" }}."
        );
    }

    private static int IndexOfNamed(List<Sheet> sheets, string name, Setting sheet)
    {
        string wanted = sheet.Scalar();
        int index = sheets.FindIndex(one => one.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
        if (index < 0)
        {
            string advice = Suggest(wanted, sheets.Select(one => one.Name), "Its sheets are");
            throw sheet.Error($"{name} has no sheet {Quote(wanted)}. {advice}");
        }

        return index;
    }

    /// <summary>Tells a table from a sheet of notes. It moves the reader on through the sheet's first rows.</summary>
    private static bool HasHeader(IExcelDataReader reader, IReadOnlySet<string> expected)
    {
        bool IsExpected(int column) => reader.GetValue(column) is string cell && expected.Contains(Table.Key(cell));

        for (int row = 0; row < TableLayout.TitleRows; row++)
        {
            if (!reader.Read())
            {
                return false;
            }

            if (Enumerable.Range(0, reader.FieldCount).Any(IsExpected))
            {
                return true;
            }
        }

        return false;
    }

    private static void GoTo(IExcelDataReader reader, int sheet)
    {
        reader.Reset();
        for (int skipped = 0; skipped < sheet; skipped++)
        {
            reader.NextResult();
        }
    }

    /// <param name="reader">At the start of the sheet.</param>
    /// <param name="name">What messages call the sheet.</param>
    /// <param name="countsFrom1904">Whether the workbook does.</param>
    /// <param name="take">Given a cell's column and value, the value to keep.</param>
    private static Grid ReadSheet(
        IExcelDataReader reader,
        string name,
        bool countsFrom1904,
        Func<int, object?, object?> take
    )
    {
        // ExcelDataReader visits every cell of the rectangle, filled or not.
        if ((long)reader.RowCount * reader.FieldCount > Limits.Cells)
        {
            throw Bad(
                name,
                $"the sheet stretches over {Count(reader.RowCount, "row")} and "
                    + $"{Count(reader.FieldCount, "column")}, past the limit of {Whole(Limits.Cells)} cells. "
                    + "Delete the unused rows and columns, or save it as CSV."
            );
        }

        var grid = new Grid(name) { CountsFrom1904 = countsFrom1904 };
        int number = 0;
        while (reader.Read())
        {
            number++;

            // Formatting alone can stretch a sheet over thousands of empty columns.
            int width = reader.FieldCount;
            while (width > 0 && reader.IsDBNull(width - 1))
            {
                width--;
            }

            for (int column = 0; column < width; column++)
            {
                grid.AddValue(take(column, Cell(reader, column)));
            }

            grid.EndRow(number);
        }

        return grid;
    }

    /// <summary>An id that is shown as 007 is stored as 7, with the format 000. It is read as it is shown.</summary>
    private static object? Cell(IExcelDataReader reader, int column)
    {
        object? value = reader.GetValue(column);
        if (value is not double number || !double.IsInteger(number))
        {
            return value;
        }

        string? format = reader.GetNumberFormatString(column);
        bool padsWithZeros = format is { Length: >= 2 } && !format.AsSpan().ContainsAnyExcept('0');
        return padsWithZeros ? number.ToString(format, CultureInfo.InvariantCulture) : value;
    }

    private sealed record Sheet(int Index, string Name, bool InUse, bool HasHeader);
}
