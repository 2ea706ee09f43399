using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>
/// ExcelDataReader gives a cell such as <c>#REF!</c> no value, but a blank would mean that nothing happened.
/// </summary>
internal static partial class FailedFormulas
{
    /// <summary>The BIFF codes of every error but <c>#N/A</c>, which does mean a blank.</summary>
    private const string Code = @"[\x00\x07\x0F\x17\x1D\x24]";

    /// <summary>
    /// An .xlsx file with its error cells marked as numbers. ExcelDataReader hands back the text of a number that does
    /// not parse.
    /// </summary>
    public static Stream AsText(byte[] workbook)
    {
        var copy = new MemoryStream();
        copy.Write(workbook);
        using (var original = new ZipArchive(new MemoryStream(workbook)))
        using (var archive = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            var sheets = original.Entries.Where(entry =>
                entry.FullName.Contains("worksheets", StringComparison.OrdinalIgnoreCase)
            );
            foreach (var sheet in sheets)
            {
                if (Retyped(sheet) is { } xml)
                {
                    archive.GetEntry(sheet.FullName)!.Delete();
                    using var stream = archive.CreateEntry(sheet.FullName, CompressionLevel.Fastest).Open();
                    stream.Write(xml);
                }
            }
        }

        copy.Position = 0;
        return copy;
    }

    /// <summary>Whether an .xls file has such a cell, on any sheet.</summary>
    public static bool InOldFormat(byte[] workbook) => ErrorRecord().IsMatch(Encoding.Latin1.GetString(workbook));

    /// <summary>The sheet's XML with each cell of type error made a number. Null if it has none.</summary>
    private static byte[]? Retyped(ZipArchiveEntry sheet)
    {
        byte[] xml = new byte[sheet.Length];
        using var stream = sheet.Open();
        stream.ReadExactly(xml);
        var errorType = " t=\"e\""u8;
        var rest = xml.AsSpan();
        int at = rest.IndexOf(errorType);
        if (at < 0)
        {
            return null;
        }

        while (at >= 0)
        {
            rest = rest[at..];
            " t=\"n\""u8.CopyTo(rest);
            at = rest.IndexOf(errorType);
        }

        return xml;
    }

    /// <summary>
    /// A BoolErr record, or a Formula record whose result is an error: the type and length, then the row, column and
    /// style, then the value.
    /// </summary>
    [GeneratedRegex(
        @"\x05\x02\x08\x00...\x00.." + Code + @"\x01|\x06\x00.....\x00..\x02\x00" + Code + @"...\xFF\xFF",
        RegexOptions.Singleline
    )]
    private static partial Regex ErrorRecord();
}
