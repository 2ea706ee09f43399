using System.Text;
using System.Text.Unicode;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Gets at a user's file, and at its text in whichever encoding it was saved.</summary>
internal static class UserFile
{
    private const int BlockBytes = 1 << 16;

    /// <summary>How many files of a folder are searched for a name like that of a missing one.</summary>
    private const int MostNeighbours = 1000;

    static UserFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Windows-1252. Asking for it also makes the code pages of old workbooks available.</summary>
    public static Encoding Legacy => Encoding.GetEncoding(1252);

    /// <param name="path">The file.</param>
    /// <param name="limit">The most bytes that it may hold.</param>
    /// <param name="refuse">Makes the error, at the place that named the file.</param>
    public static byte[] Read(string path, int limit, Func<string, DaybreakException> refuse)
    {
        try
        {
            if (Directory.Exists(path))
            {
                throw refuse($"the path {Printable(path)} is a folder. Name a file in it.");
            }

            // Sharing lets a table be read while a spreadsheet has it open.
            using var stream = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            return ReadAll(stream, limit)
                ?? throw refuse($"the file {Printable(path)} is larger than the limit of {limit >> 20} MB.");
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw refuse($"there is no file {Printable(path)}.{SuggestNeighbour(path)}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw refuse($"the file {Printable(path)} cannot be read. {Printable(error.Message)}");
        }
    }

    /// <summary>The text, with every kind of line end as a line feed.</summary>
    public static string Decode(byte[] bytes, string name, ICollection<string>? warnings = null)
    {
        var encoding = Detect(bytes);
        if (encoding.CodePage == Legacy.CodePage)
        {
            warnings?.Add(
                $"{name} is not in UTF-8, so it was read as Windows-1252. If its letters look wrong, save it as UTF-8."
            );
        }

        // A byte order mark may open the text, and an old program's end-of-file mark may close it.
        string text = encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\u001A');
        if (text.Contains('\0'))
        {
            throw Bad(name, "this is not a text file, or it is damaged. Save it again as UTF-8 text.");
        }

        return text.Contains('\r') ? text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n') : text;
    }

    /// <summary>Null past the limit. A pipe tells no length, so the limit is also checked as the bytes come.</summary>
    private static byte[]? ReadAll(Stream stream, int limit)
    {
        long expectedLength = stream.CanSeek ? stream.Length : 0;
        if (expectedLength > limit)
        {
            return null;
        }

        using var bytes = new MemoryStream((int)expectedLength);
        var block = new byte[BlockBytes];
        while (bytes.Length <= limit)
        {
            int count = stream.Read(block);
            if (count == 0)
            {
                return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
            }

            bytes.Write(block, 0, count);
        }

        return null;
    }

    /// <summary>By the byte order mark, or else by the zero bytes that UTF-16 puts beside Latin letters.</summary>
    private static Encoding Detect(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Legacy,
        };

    /// <summary>A sentence that offers a file of a like name in the same folder, or nothing.</summary>
    private static string SuggestNeighbour(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
        if (!Directory.Exists(folder))
        {
            return "";
        }

        var names = Directory
            .EnumerateFiles(folder, "*", new EnumerationOptions())
            .Take(MostNeighbours)
            .Select(file => Path.GetFileName(file))
            .Order(StringComparer.Ordinal);
        return Nearest(Path.GetFileName(path), names) is { } nearest ? $" Did you mean {Quote(nearest)}?" : "";
    }
}
