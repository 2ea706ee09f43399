using System.Globalization;
using System.IO.Compression;
using System.Security;
using System.Text.RegularExpressions;

namespace Daybreak.Tests.Input;

/// <summary>
/// Writes small workbooks. Cells are typed as a spreadsheet would type them, and a leading apostrophe keeps one as
/// text. A leading @ gives a serial number the format of a date.
/// </summary>
internal static class Xlsx
{
    private const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const int DateStyle = 1,
        PaddedStyle = 2;

    public static byte[] Of(params (string Name, string[][] Rows)[] sheets) =>
        OfXml([.. sheets.Select(sheet => (sheet.Name, Rows(sheet.Rows)))]);

    /// <param name="sheets">Each with the content of its <c>sheetData</c>.</param>
    public static byte[] OfXml(params (string Name, string Rows)[] sheets)
    {
        static string Link(string id, string type, string target) =>
            $"<Relationship Id=\"{id}\" Type=\"{Relations}/{type}\" Target=\"{target}\"/>";
        static string Links(string links) =>
            $"<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
            + $"{links}</Relationships>";
        (string Path, string Xml)[] parts =
        [
            ("_rels/.rels", Links(Link("book", "officeDocument", "xl/workbook.xml"))),
            (
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r=\"{Relations}\"><sheets>"
                    + string.Concat(
                        sheets.Select((sheet, i) => $"<sheet name=\"{sheet.Name}\" sheetId=\"{i + 1}\" r:id=\"s{i}\"/>")
                    )
                    + $"</sheets></workbook>"
            ),
            (
                "xl/_rels/workbook.xml.rels",
                Links(
                    Link("styles", "styles", "styles.xml")
                        + string.Concat(sheets.Select((_, i) => Link($"s{i}", "worksheet", $"worksheets/sheet{i}.xml")))
                )
            ),
            (
                "xl/styles.xml",
                $"<styleSheet {Main}><numFmts><numFmt numFmtId=\"164\" "
                    + "formatCode=\"000\"/></numFmts><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"14\" "
                    + "applyNumberFormat=\"1\"/><xf numFmtId=\"164\" "
                    + "applyNumberFormat=\"1\"/></cellXfs></styleSheet>"
            ),
            .. sheets.Select(
                (sheet, i) =>
                    (
                        $"xl/worksheets/sheet{i}.xml",
                        $"<worksheet {Main}><sheetData>{sheet.Rows}</sheetData></worksheet>"
                    )
            ),
        ];
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (path, xml) in parts)
            {
                var entry = archive.CreateEntry(path);
                entry.LastWriteTime = DateTimeOffset.UnixEpoch.AddYears(30);
                using var writer = new StreamWriter(entry.Open());
                writer.Write(xml);
            }
        }

        return bytes.ToArray();
    }

    /// <summary>A workbook with its <c>date1904</c> set to this text.</summary>
    public static byte[] WithEpoch(string date1904, byte[] workbook)
    {
        using var bytes = new MemoryStream();
        bytes.Write(workbook);
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Update))
        {
            using var part = archive.GetEntry("xl/workbook.xml")!.Open();
            string xml = new StreamReader(part).ReadToEnd();
            part.Position = 0;
            using var writer = new StreamWriter(part);
            writer.Write(xml.Replace("<sheets>", $"<workbookPr date1904=\"{date1904}\"/><sheets>"));
        }

        return bytes.ToArray();
    }

    private static string Rows(string[][] rows) =>
        string.Concat(
            rows.Select(
                (cells, row) =>
                    $"<row r=\"{row + 1}\">"
                    + string.Concat(
                        cells.Select(
                            (cell, column) =>
                                cell == "" ? "" : $"<c r=\"{(char)('A' + column)}{row + 1}\" {Cell(cell)}</c>"
                        )
                    )
                    + $"</row>"
            )
        );

    private static string Cell(string text) =>
        DateOnly.TryParseExact(text, "O", out var date)
            ? $"s=\"{DateStyle}\"><v>{date.ToDateTime(default).ToOADate().ToString(CultureInfo.InvariantCulture)}</v>"
        : text.StartsWith('@') ? $"s=\"{DateStyle}\"><v>{text[1..]}</v>"
        : Regex.IsMatch(text, @"^0\d\d$") ? $"s=\"{PaddedStyle}\"><v>{text.TrimStart('0')}</v>"
        : Regex.IsMatch(text, @"^[\d.]+$") ? $"><v>{text}</v>"
        : text.StartsWith('#') ? $"t=\"e\"><v>{text}</v>"
        : $"t=\"inlineStr\"><is><t>{SecurityElement.Escape(text.TrimStart('\''))}</t></is>";
}
