using System.IO.Compression;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>A workbook counts its dates from 1900 or, as old versions of Excel for the Mac did, from 1904.</summary>
internal static partial class WorkbookEpoch
{
    /// <summary>
    /// Whether an .xlsx file counts from 1904. If so, its flag is rewritten as <c>date1904="1"</c>: LibreOffice writes
    /// "true", which ExcelDataReader 3.6 takes for false.
    /// </summary>
    /// <param name="workbook">A copy of the file, which may be changed.</param>
    public static bool MendFlag(Stream workbook)
    {
        string path;
        string xml;
        using (var archive = new ZipArchive(workbook, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (archive.Entries.FirstOrDefault(entry => BookPart().IsMatch(entry.FullName)) is not { } book)
            {
                return false;
            }

            using var reader = new StreamReader(book.Open());
            (path, xml) = (book.FullName, reader.ReadToEnd());
        }

        if (!Flag().IsMatch(xml))
        {
            return false;
        }

        using (var archive = new ZipArchive(workbook, ZipArchiveMode.Update, leaveOpen: true))
        {
            archive.GetEntry(path)!.Delete();
            using var writer = new StreamWriter(archive.CreateEntry(path).Open());
            writer.Write(Flag().Replace(xml, "date1904=\"1\""));
        }

        return true;
    }

    /// <summary>
    /// Whether an .xls file counts from 1904: its Date1904 record holds 1, and CalcPrecision follows.
    /// </summary>
    public static bool IsFlaggedInOldFormat(ReadOnlySpan<byte> workbook) =>
        workbook.IndexOf<byte>([0x22, 0, 2, 0, 1, 0, 0x0E, 0, 2, 0]) >= 0;

    [GeneratedRegex(@"(^|[/\\])workbook[0-9]*\.xml$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex BookPart();

    [GeneratedRegex(
        """date1904\s*=\s*["']\s*(true|1)\s*["']""",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Flag();
}
