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
        if (Workbook.Holds(bytes))
        {
            return Workbook.Read(bytes, name, sheet, expected, warnings);
        }

        if (sheet is not null)
        {
            throw sheet.Error($"{name} is not a workbook, so it has no sheets.");
        }

        return DelimitedText.Read(UserFile.Decode(bytes, name, warnings), name);
    }
}
