namespace Daybreak.Input;

/// <summary>Tells the kind of a table's file from its content, and reads its cells.</summary>
internal static class TableFile
{
    /// <param name="bytes">The whole file.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="sheet">The setting that names a workbook's sheet, if any.</param>
    /// <param name="expected">Names that the header is likely to hold, as <see cref="Table.Key"/> spells them.</param>
    /// <param name="warnings">Takes what the user should know.</param>
    public static Grid Read(
        byte[] bytes,
        string name,
        Setting? sheet,
        IReadOnlySet<string> expected,
        ICollection<string> warnings
    )
    {
        OtherFormats.Refuse(bytes, name);
        if (Workbook.Holds(bytes))
        {
            return Workbook.Read(bytes, name, sheet, expected, warnings);
        }

        if (sheet is not null)
        {
            throw sheet.Error($"{name} is not a workbook, so it has no sheets.");
        }

        return IsParquet(bytes)
            ? ParquetFile.Read(bytes, name, expected, warnings)
            : DelimitedText.Read(UserFile.Decode(bytes, name, warnings), name);
    }

    /// <summary>
    /// A header may begin with PAR1 too, but no text has a zero byte. The test is here so that the library that reads
    /// Parquet is loaded only for such a file.
    /// </summary>
    private static bool IsParquet(ReadOnlySpan<byte> bytes) => bytes.StartsWith("PAR1"u8) && bytes.Contains((byte)0);
}
