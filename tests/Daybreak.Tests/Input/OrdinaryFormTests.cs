using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Daybreak.Input;

namespace Daybreak.Tests.Input;

/// <summary>However a table of either model was saved or typed, it means what the clean one does.</summary>
public class OrdinaryFormTests
{
    private static readonly Sample[] Both = [Samples.Herds, Samples.Town];

    private static readonly Dictionary<string, Func<string, byte[]>> Savings = new()
    {
        ["UTF-8 with a mark"] = text => Marked(Encoding.UTF8, text),
        ["UTF-16"] = text => Marked(Encoding.Unicode, text),
        ["UTF-16, big-endian"] = text => Marked(Encoding.BigEndianUnicode, text),
        ["UTF-16 without a mark"] = Encoding.Unicode.GetBytes,
        ["Windows-1252"] = text => UserFile.Legacy.GetBytes(text),
        ["Windows line ends"] = text => Encoding.UTF8.GetBytes(text.Replace("\n", "\r\n")),
        ["old Mac line ends"] = text => Encoding.UTF8.GetBytes(text.Replace('\n', '\r')),
        ["no last line end"] = text => Encoding.UTF8.GetBytes(text.TrimEnd()),
    };

    private static readonly Dictionary<string, Func<string[][], string>> Forms = new()
    {
        ["semicolons"] = rows => Join(rows, ";"),
        ["tabs"] = rows => Join(rows, "\t"),
        ["every cell quoted"] = rows => Join(Each(rows, cell => $"\"{cell}\"")),
        ["spaces after commas"] = rows => Join(Each(rows, cell => $"\"{cell}\""), ", "),
        ["a comma at the end of each row"] = rows => Join([.. rows.Select(row => row.Append("").ToArray())]),
        ["a title"] = rows => "Situation report, 14 March\n\n" + Join(rows),
        ["a title as wide as the table"] = rows =>
            Join([
                ["Situation report", .. rows[0].Skip(1).Select(_ => "")],
                .. rows,
            ]),
        ["empty rows"] = rows => Join([.. rows.SelectMany(row => new[] { [""], row, Array.ConvertAll(row, _ => "") })]),
        ["empty columns"] = rows => Join([.. rows.Select(row => (string[])["", row[0], "", .. row[1..]])]),
        ["sep=;"] = rows => "sep=;\n" + Join(rows, ";"),
        ["write.csv's row numbers"] = rows =>
            Join([.. rows.Select((row, i) => (string[])[i == 0 ? "\"\"" : $"\"{i}\"", .. row])]),
        ["write.table's row numbers"] = rows =>
            Join([rows[0], .. rows.Skip(1).Select((row, i) => (string[])[$"{i + 1}", .. row])], "\t"),
        ["spaces and capitals in headers"] = rows =>
            Join([
                [.. rows[0].Select(name => $" {name.ToUpperInvariant().Replace('_', ' ')} ")],
                .. rows[1..],
            ]),
        ["the header again below"] = rows => Join([.. rows[..2], rows[0], .. rows[2..]]),
        ["rows in reverse"] = rows => Join([rows[0], .. Enumerable.Reverse(rows[1..])]),
        ["columns in reverse"] = rows => Join([.. rows.Select(row => Enumerable.Reverse(row).ToArray())]),
        ["1,5"] = rows => Join(Each(rows, cell => cell.Replace('.', ',')), ";"),
        ["1,200"] = rows => Join(Numbers(rows, number => $"\"{Format(number, "#,0.##")}\"")),
        ["1 200"] = rows => Join(Numbers(rows, number => Format(number, "#,0.##").Replace(',', ' '))),
        ["1 200,5 with a narrow space"] = rows =>
            Join(Numbers(rows, number => Format(number, "#,0.##").Replace(',', '\u202F').Replace('.', ',')), ";"),
        ["1.2E+03"] = rows => Join(Numbers(rows, number => Format(number, "0.0#####E+00"))),
        ["accents apart from their letters"] = rows =>
            Join(
                Once(rows, cell =>
                    cell.Replace("é", "e\u0301").Replace("Å", "A\u030A").Replace("ü", "u\u0308").Replace("ï", "i\u0308")
                )
            ),
        ["a no-break space"] = rows => Join(Once(rows, cell => cell.Replace(' ', '\u00A0') + "\u00A0")),
        ["=\"007\""] = rows => Join(Each(rows, cell => cell == "007" ? "=\"007\"" : cell)),
    };

    public static TheoryData<string> SavingNames => [.. Savings.Keys];

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Fact]
    public void The_clean_files_have_no_warnings() =>
        Assert.All(Both.Append(Samples.Plain), sample => Assert.Empty(sample.Read().Warnings));

    /// <summary>Without this, the other tests could pass by ignoring a column.</summary>
    [Fact]
    public void Every_number_and_date_in_a_first_row_counts()
    {
        foreach (var (sample, name) in Both.SelectMany(sample => sample.Tables.Select(name => (sample, name))))
        {
            foreach (int column in Enumerable.Range(0, sample.Cells(name)[0].Length))
            {
                string[][] rows = sample.Cells(name);
                string cell = rows[1][column];
                rows[1][column] = Date(cell)?.AddDays(-1).ToString("O", CultureInfo.InvariantCulture)
                    ?? (IsNumber(cell) ? Format(Parse(cell) - (cell.Contains('.') ? 0.125 : 1), "R") : cell);
                Assert.True(
                    rows[1][column] == cell || sample.With(name, Join(rows)).Meaning() != sample.Meaning(),
                    $"{name}, {rows[0][column]}"
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(SavingNames))]
    public void The_encoding_changes_nothing_in_tables_or_the_model_file(string saving) =>
        Assert.All(Both, clean =>
            clean
                .Files.Keys.Aggregate(clean, (sample, name) => sample.With(name, Savings[saving](clean[name])))
                .AssertSameAs(clean)
        );

    [Theory]
    [MemberData(nameof(FormNames))]
    public void The_form_changes_nothing(string form) => AssertSame(Forms[form]);

    [Theory]
    [InlineData("NA")]
    [InlineData("N/A")]
    [InlineData("#N/A")]
    [InlineData("NaN")]
    [InlineData("NULL")]
    [InlineData(".")]
    [InlineData("-")]
    public void A_word_for_missing_is_a_blank(string word) =>
        AssertSame(rows => Join(Each(rows, cell => cell == "" ? word : cell)));

    [Theory]
    [InlineData("dd/MM/yyyy")]
    [InlineData("M/d/yyyy")]
    [InlineData("dd.MM.yyyy")]
    [InlineData("d/M/yy")]
    [InlineData("d MMM yyyy")]
    [InlineData("dd-MMM-yy")]
    [InlineData("ddMMMyyyy")]
    [InlineData("dddd, MMMM d, yyyy")]
    [InlineData("yyyy/MM/dd")]
    [InlineData("yyyyMMdd")]
    [InlineData("yyyy-MM-dd '14:30'")]
    [InlineData("yyyy-MM-dd'T23:59:59-05:00'")]
    public void A_date_may_be_written_as(string pattern) =>
        AssertSame(rows =>
            Join(
                Each(rows, cell =>
                    Date(cell) is { } date
                        ? $"\"{date.ToDateTime(default).ToString(pattern, CultureInfo.InvariantCulture)}\""
                        : cell
                )
            )
        );

    [Fact]
    public void Dates_may_have_lost_their_format_and_become_serial_numbers() =>
        AssertSame(rows =>
            Join(Each(rows, cell => Date(cell) is { } date ? Format(date.ToDateTime(default).ToOADate(), "0") : cell))
        );

    [Fact]
    public void Tables_may_be_named_sheets_of_an_xlsx_workbook() =>
        Assert.All(Both, clean =>
            InWorkbook(clean, "book.xlsx", Xlsx.Of([.. clean.Tables.Select(name => (name[..^4], clean.Cells(name)))]))
                .AssertSameAs(clean)
        );

    /// <summary>
    /// The file has a sheet for each table of the two samples, with dates in date cells, 007 as a padded number, and
    /// one blank as #N/A.
    /// </summary>
    [Fact]
    public void Tables_may_be_named_sheets_of_an_xls_workbook() =>
        Assert.All(Both, clean =>
            InWorkbook(clean, "book.xls", File.ReadAllBytes(Checkout.Path("tests/Daybreak.Tests/Input/samples.xls")))
                .AssertSameAs(clean)
        );

    [Fact]
    public void A_sheet_of_notes_beside_the_table_is_passed_over() => Assert.All(Both, clean => clean
                .Tables.Aggregate(clean, (sample, name) => sample.With(
                        name,
                        Xlsx.Of(
                            (
                                "Read me",
                                [
                                    ["Exported on Monday"],
                                ]
                            ),
                            ("Data", clean.Cells(name))
                        )
                    ))
                .AssertSameAs(clean));

    [Fact]
    public void A_contact_matrix_may_be_long()
    {
        string[][] square = Samples.Town.Cells("contacts.csv");
        var cells = square
            .Skip(1)
            .SelectMany(row => row.Index().Skip(1).Select(cell => new[] { square[0][cell.Index], row[0], cell.Item }));
        Samples
            .Town.With(
                "contacts.csv",
                Join([
                    ["contact_age", "participant_age", "mean_contacts"],
                    .. cells,
                ])
            )
            .AssertSameAs(Samples.Town);
    }

    [Fact]
    public void A_contact_matrix_may_lack_its_corner_or_its_row_labels()
    {
        Samples.Town.Edit("contacts.csv", "age_group", "").AssertSameAs(Samples.Town);
        Samples
            .Town.With("contacts.csv", Join([.. Samples.Town.Cells("contacts.csv").Select(row => row[1..])]))
            .AssertSameAs(Samples.Town);
    }

    [Fact]
    public void Ids_are_text_in_ordinal_order() =>
        Assert.Equal(["007", "08/123/0045", "7", "E5", "Å4"], Samples.Herds.Units().Units.Ids);

    [Fact]
    public void Long_ids_that_begin_alike_are_ordered_too()
    {
        string[] ids =
        [
            "holding-",
            "holding-10",
            "holding-9",
            "holdings",
            "hole",
            new('x', 40),
            $"{new string('x', 40)}1",
            $"{new string('x', 40)}2",
            "z",
        ];
        Assert.Equal(
            ids,
            Samples.Plain.With("units.csv", $"id\n{string.Join('\n', Enumerable.Reverse(ids))}").Units().Units.Ids
        );
    }

    [SkippableTheory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void The_locale_changes_nothing(string locale)
    {
        Skip.IfNot(
            CultureInfo.GetCultures(CultureTypes.SpecificCultures).Any(culture => culture.Name == locale),
            "The system has no locale data."
        );
        using var desk = Samples.Herds.Desk();
        string[] Answers() =>
            [
                .. Both.Select(sample => Rewritten(sample, Forms["spaces and capitals in headers"]).Meaning()),
                desk.Run("check ~/model.toml --set beta=0.5").Output,
            ];
        var (usual, expected) = (CultureInfo.CurrentCulture, Answers());
        try
        {
            CultureInfo.CurrentCulture = new CultureInfo(locale);
            Assert.Equal(expected, Answers());
            Assert.Matches(@"beta +fixed +0\.5\b", expected[^1]);
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    private static void AssertSame(Func<string[][], string> form) =>
        Assert.All(Both, clean => Rewritten(clean, form).AssertSameAs(clean));

    private static Sample Rewritten(Sample clean, Func<string[][], string> form) =>
        clean.Tables.Aggregate(clean, (sample, name) => sample.With(name, form(clean.Cells(name))));

    private static Sample InWorkbook(Sample clean, string name, byte[] bytes) =>
        Sample
            .Of(
                Regex.Replace(
                    clean[Sample.ModelName],
                    """(\{ file = )?"(\w+)\.csv"( \})?""",
                    $"{{ file = \"{name}\", sheet = \"$2\" }}"
                )
            )
            .With(name, bytes);

    private static byte[] Marked(Encoding encoding, string text) => [.. encoding.Preamble, .. encoding.GetBytes(text)];

    private static string Join(string[][] rows, string delimiter = ",") =>
        string.Concat(rows.Select(row => string.Join(delimiter, row) + "\n"));

    private static string[][] Each(string[][] rows, Func<string, string> change) =>
        [.. rows.Select(row => row.Select(change).ToArray())];

    /// <summary>Changes the header and the first row alone, so that a label differs from its fellows.</summary>
    private static string[][] Once(string[][] rows, Func<string, string> change) =>
        [.. Each(rows[..2], change), .. rows[2..]];

    private static string[][] Numbers(string[][] rows, Func<double, string> write) =>
        Each(rows, cell => IsNumber(cell) ? write(Parse(cell)) : cell);

    /// <summary>The 7 is an id.</summary>
    private static bool IsNumber(string cell) => cell != "7" && Regex.IsMatch(cell, @"^(0|[1-9]\d*)(\.\d+)?$");

    private static double Parse(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private static string Format(double number, string pattern) =>
        number.ToString(pattern, CultureInfo.InvariantCulture);

    private static DateOnly? Date(string cell) =>
        DateOnly.TryParseExact(cell, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            ? date
            : null;
}
