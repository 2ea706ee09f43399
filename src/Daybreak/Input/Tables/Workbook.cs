using System.Globalization;
using System.IO.Compression;
using ExcelDataReader;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Reads one sheet of an Excel workbook, old or new.</summary>
internal static class Workbook
{
    /// <summary>By content, since files are often given the wrong ending.</summary>
    public static bool Holds(ReadOnlySpan<byte> bytes) => IsZip(bytes) || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x09, 0x08, 0x08 or 0x10, 0x00, ..];

    /// <param name="bytes">The file.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="sheet">Needed where more than one sheet has cells.</param>
    public static Grid Read(byte[] bytes, string name, Setting? sheet)
    {
        try
        {
            RefuseOversize(bytes, name);
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes), new ExcelReaderConfiguration { FallbackEncoding = UserFile.Legacy });
            int chosen = Choose(reader, name, sheet);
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
            throw Bad(name, "this is not a workbook that can be read: it is damaged, has a password, or is of another kind. Save it again as .xlsx or CSV.", error);
        }
    }

    private static bool IsZip(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    /// <summary>The sizes that an archive declares can be trusted, since no entry is unpacked beyond its own.</summary>
    private static void RefuseOversize(byte[] bytes, string name)
    {
        using var archive = IsZip(bytes) ? new ZipArchive(new MemoryStream(bytes)) : null;
        if (archive?.Entries.Sum(entry => (double)entry.Length) > Limits.UnpackedWorkbookBytes)
        {
            throw Bad(name, $"unpacked, the workbook is larger than the limit of {Whole(Limits.UnpackedWorkbookBytes >> 20)} MB. Save the sheet as CSV.");
        }
    }

    private static int Choose(IExcelDataReader reader, string name, Setting? sheet)
    {
        List<(int Index, string Name, bool InUse)> sheets = [];
        do
        {
            sheets.Add((sheets.Count, reader.Name, reader.FieldCount > 0 && reader.VisibleState == "visible"));
        }
        while (reader.NextResult());

        if (sheet?.Scalar() is { } wanted)
        {
            int index = sheets.FindIndex(one => one.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
            return index >= 0 ? index : throw sheet.Error($"{name} has no sheet {Quote(wanted)}. {Suggest(wanted, sheets.Select(one => one.Name), "Its sheets are")}");
        }

        var used = sheets.FindAll(one => one.InUse);
        return used.Count <= 1 ? used.FirstOrDefault().Index
            : throw Bad(name, $"it has the sheets {Few(used, one => Quote(one.Name))}. Name one in the model file, as in {{ file = \"{name}\", sheet = \"{Printable(used[0].Name)}\" }}.");
    }

    private static Grid ReadSheet(IExcelDataReader reader, string name)
    {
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

    private static object? Cell(IExcelDataReader reader, int column) => reader.GetValue(column) switch
    {
        // An id shown as 007 is stored as 7.
        double number when double.IsInteger(number) && reader.GetNumberFormatString(column) is ['0', '0', ..] format && !format.AsSpan().ContainsAnyExcept('0') =>
            number.ToString(format, CultureInfo.InvariantCulture),
        var value => value,
    };
}
