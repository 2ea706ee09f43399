using System.IO.Compression;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Names the kinds of file that people keep tables in and that are not read, and says how to convert each.
/// </summary>
internal static class OtherFormats
{
    private const string FromR = "Save the table as CSV or Parquet, as with write.csv(table, \"table.csv\") in R.";
    private const string Save = "Save the table as CSV or Parquet.";
    private const string Unpack = "Unpack it, and name the table that is inside.";
    private const string UnpackOrR = Unpack + " If it is from R (.rds or .RData), save the table with write.csv.";

    public static void Refuse(byte[] bytes, string name)
    {
        if (Kind(bytes) is var (kind, advice))
        {
            throw Bad(name, $"this is {kind}, which is not read. {advice}");
        }
    }

    private static (string Kind, string Advice)? Kind(byte[] file) =>
        new ReadOnlySpan<byte>(file) switch
        {
            [0x1F, 0x8B, ..] when IsFromR(Gunzipped(file)) => ("a file of R's (.rds or .RData)", FromR),
            [0x1F, 0x8B, ..] => ("a gzip archive", Unpack),
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => ("an xz archive", UnpackOrR),
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, 0x26, ..] => ("a bzip2 archive", UnpackOrR),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => ("a Zstandard archive", UnpackOrR),
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => ("a 7-Zip archive", Unpack),
            [(byte)'P', (byte)'K', 3, 4, ..] => ZipKind(file),
            var bytes when IsFromR(bytes) => ("a file of R's (.rds or .RData)", FromR),
            var bytes when bytes.StartsWith("<stata_dta>"u8) || bytes is [>= 110 and <= 115, 1 or 2, 1, 0, ..] => (
                "a Stata file (.dta)",
                "Save the table as CSV, with export delimited."
            ),
            var bytes when bytes.StartsWith("$FL2"u8) || bytes.StartsWith("$FL3"u8) => ("an SPSS file (.sav)", Save),
            [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xC2, 0xEA, 0x81, 0x60, ..] => ("a SAS file (.sas7bdat)", Save),
            var bytes when bytes.StartsWith("HEADER RECORD*******"u8) => ("a SAS transport file (.xpt)", Save),
            var bytes when bytes.StartsWith("ARROW1\0"u8) || bytes.StartsWith("FEA1\0"u8) => (
                "a Feather or Arrow file",
                Save
            ),
            var bytes when bytes.StartsWith("PARE"u8) && bytes.EndsWith("\0PARE"u8) => (
                "an encrypted Parquet file",
                "Save it with no key."
            ),
            var bytes when bytes.StartsWith("SQLite format 3\0"u8) => ("an SQLite database", Save),
            var bytes when bytes.StartsWith("%PDF-"u8) => ("a PDF document", Save),
            [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => ("an HDF5 file", Save),
            [0x80, 4 or 5, 0x95, ..] => ("a Python pickle", Save),
            _ => null,
        };

    private static bool IsFromR(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith("X\n\0\0\0"u8) || bytes.StartsWith("RDX2\nX\n"u8) || bytes.StartsWith("RDX3\nX\n"u8);

    /// <summary>The first few bytes that are packed in the file.</summary>
    private static byte[] Gunzipped(byte[] file)
    {
        byte[] start = new byte[8];
        try
        {
            using var stream = new GZipStream(new MemoryStream(file), CompressionMode.Decompress);
            return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        }
        catch (InvalidDataException)
        {
            return [];
        }
    }

    /// <summary>Null for a workbook, and for an archive too damaged to tell from one.</summary>
    private static (string Kind, string Advice)? ZipKind(byte[] file)
    {
        try
        {
            using var archive = new ZipArchive(new MemoryStream(file));
            string[] parts = [.. archive.Entries.Select(entry => entry.FullName)];
            if (parts.Any(part => part.EndsWith(".rels", StringComparison.OrdinalIgnoreCase)))
            {
                return null;
            }

            return parts.Contains("content.xml")
                ? ("an OpenDocument file (.ods)", "Save it as .xlsx or CSV.")
                : ($"a zip archive of {Few(parts, part => Quote(part))}", Unpack);
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ArgumentException)
        {
            return null;
        }
    }
}
