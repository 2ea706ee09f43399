using Daybreak.Input;
using ExcelDataReader;

namespace Daybreak.Drafting;

/// <summary>A file or a sheet whose role is not yet known.</summary>
internal sealed class UserTable
{
    private UserTable(string path, string? sheet, Table table)
    {
        Path = path;
        Sheet = sheet;
        Count = table.Count;
        Fields = [.. table.Columns.Where(column => column.Name != "").Select(column => new Field(column))];
        Title = new Header(sheet ?? System.IO.Path.GetFileNameWithoutExtension(path));
    }

    public string Path { get; }

    /// <summary>Null unless the file is a workbook with several sheets.</summary>
    public string? Sheet { get; }

    /// <summary>What sentences call it.</summary>
    public string Name =>
        Phrases.Printable(System.IO.Path.GetFileName(Path)) + (Sheet is null ? "" : $" (sheet {Phrases.Quote(Sheet)})");

    /// <summary>The name of the sheet or the file, which may say what it holds.</summary>
    public Header Title { get; }

    public int Count { get; }

    public IReadOnlyList<Field> Fields { get; }

    /// <summary>The file's table, or one for each sheet of a workbook.</summary>
    public static IEnumerable<UserTable> Open(string path)
    {
        byte[] bytes = UserFile.Read(path, Limits.TableBytes, problem => Phrases.Bad("Your tables", problem));
        string[] sheets = Workbook.Holds(bytes) ? SheetsOf(bytes) : [];
        return sheets.Length > 1 ? [.. sheets.Select(sheet => Open(path, sheet))] : [Open(path, null)];
    }

    /// <summary>The columns whose headers have a meaning, the likeliest first.</summary>
    public IEnumerable<Field> All(Meaning meaning) =>
        Fields.Where(field => field.Says(meaning)).OrderBy(field => field.Header.Rank(meaning));

    /// <summary>The likeliest column for a meaning, of those whose cells suit it.</summary>
    public Field? Find(Meaning meaning, Func<Field, bool> suits) => All(meaning).FirstOrDefault(suits);

    /// <summary>The column that a reader would take for one of its own names without being told.</summary>
    public Field? Headed(string name) => Fields.FirstOrDefault(field => Table.Key(field.Name) == Table.Key(name));

    /// <summary>The table is read as a model file would read it, so that both see the same rows and headers.</summary>
    private static UserTable Open(string path, string? sheet)
    {
        string ofSheet = sheet is null ? "" : $", sheet = {DraftText.Quoted(sheet)}";
        var file = ModelFile.FromText($"table = {{ file = {DraftText.Quoted(path)}{ofSheet} }}");
        var table = file.Table(file.Root["table"]!);

        // Like rows are a sign of a line list.
        table.KeepRepeats();
        return new UserTable(path, sheet, table);
    }

    private static bool HasCells(IExcelDataReader sheet)
    {
        while (sheet.Read())
        {
            if (Enumerable.Range(0, sheet.FieldCount).Any(column => !sheet.IsDBNull(column)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The visible sheets that hold anything.</summary>
    private static string[] SheetsOf(byte[] bytes)
    {
        List<string> sheets = [];
        try
        {
            var settings = new ExcelReaderConfiguration { FallbackEncoding = UserFile.Legacy };
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes), settings);
            do
            {
                if (reader.VisibleState == "visible" && HasCells(reader))
                {
                    sheets.Add(reader.Name);
                }
            } while (reader.NextResult());
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Reading it as one table fails too, with the message for a damaged workbook.
            return [];
        }

        return [.. sheets];
    }
}
