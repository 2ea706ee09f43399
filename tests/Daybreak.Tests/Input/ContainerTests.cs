using System.IO.Compression;
using System.Text;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>The dates of workbooks, and the kinds of file that are not read.</summary>
public class ContainerTests
{
    /// <summary>2024-06-10, counted from 1904 and from 1900.</summary>
    private const int From1904 = 43991;
    private const int From1900 = 45453;

    [Theory]
    [InlineData("true", From1904)]
    [InlineData("1", From1904)]
    [InlineData("false", From1900)]
    public void A_workbook_says_from_when_it_counts(string flag, int serial)
    {
        var typed = Book(flag, "notified", $"@{serial}", $"@{serial + 1}");
        Assert.Equal(["2024-06-10", "2024-06-11"], typed.NotifiedDays());
        Assert.Empty(typed.Read().Warnings);

        var bare = Book(flag, "notified", $"{serial}", $"{serial + 1}");
        Assert.Equal(["2024-06-10", "2024-06-11"], bare.AssertWarns("Excel serial", "2024-06-10").NotifiedDays());

        var mixed = Book(flag, "Confirmed", $"@{serial}", $"{serial + 1}")
            .Set("data.columns", "notified = 'Confirmed'");
        Assert.Equal(["2024-06-10", "2024-06-11"], mixed.AssertWarns("Excel serial").NotifiedDays());
    }

    [Theory]
    [InlineData("true")]
    [InlineData("1")]
    public void Bare_serials_count_from_1904_under_any_header_and_in_a_filter(string flag)
    {
        var own = Book(flag, "Meldung", $"{From1904}", $"{From1904 + 1}").Set("data.columns", "notified = 'Meldung'");
        Assert.Equal(["2024-06-10", "2024-06-11"], own.AssertWarns("from 1904", "2024-06-10").NotifiedDays());
        Assert.Single(own.Read().Warnings);

        var filtered = own.Edit("\"units.csv\"", "{ file = 'units.csv', drop = { Meldung = { from = 2024-06-11 } } }");
        Assert.Equal(["2024-06-10"], filtered.NotifiedDays());
    }

    [Theory]
    [InlineData("true", From1904, From1900)]
    [InlineData("false", From1900, From1904)]
    public void A_serial_pasted_from_the_other_kind_of_workbook_is_told_by_the_dates(
        string flag,
        int own,
        int pasted
    ) =>
        Assert.Equal(
            ["2024-06-10", "2024-06-11"],
            Book(flag, "notified", $"@{own}", $"{pasted + 1}").AssertWarns("Excel serial").NotifiedDays()
        );

    [Fact]
    public void Other_numbers_in_a_workbook_from_1904_stay_numbers()
    {
        const string Text = "id,x,y,notified\na,43991,44000,3\nb,43995,44010,\n";
        var clean = Plain.With("units.csv", Text);
        var book = clean.With("units.csv", Xlsx.WithEpoch("true", Xlsx.Of(("Sheet", clean.Cells("units.csv")))));
        book.AssertSameAs(clean);
        Assert.Empty(book.Read().Warnings);
    }

    [Fact]
    public void Local_midnight_in_a_workbook_is_named_and_the_zone_mends_it()
    {
        var book = Book("0", "notified", "@45453.9166666666", "@45454.9166666667", "@45455.9166666667");
        book.AssertWarns("'2024-06-10 22:00:00' in row 2", "time_zone");
        Assert.Equal(
            ["2024-06-11", "2024-06-12", "2024-06-13"],
            book.Set("data", "time_zone = 'Europe/Paris'").NotifiedDays()
        );
    }

    [Theory]
    [InlineData("<stata_dta><header>", "Stata")]
    [InlineData("r\u0002\u0001\0", "Stata")]
    [InlineData("$FL2@(#) SPSS", "SPSS")]
    [InlineData("ARROW1\0\0", "Feather")]
    [InlineData("X\n\0\0\0\u0003", ".rds")]
    public void Another_programs_file_is_named(string start, string kind) =>
        Plain.With("units.csv", start).AssertRefused("units.csv", kind, "CSV");

    [Theory]
    [InlineData("X\n\0\0\0\u0003\0\u0004", "write.csv")]
    [InlineData("id,notified\na,1\n", "gzip")]
    public void A_gzip_file_is_named_by_what_it_holds(string content, string advice)
    {
        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionMode.Compress))
        {
            gzip.Write(Encoding.UTF8.GetBytes(content));
        }

        Plain.With("units.csv", bytes.ToArray()).AssertRefused(advice);
    }

    [Theory]
    [InlineData("farms.csv", "a zip archive of 'farms.csv'")]
    [InlineData("content.xml", ".ods")]
    public void A_zip_file_that_is_no_workbook_is_named(string part, string kind)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            archive.CreateEntry(part);
        }

        Plain.With("units.csv", bytes.ToArray()).AssertRefused(kind);
    }

    private static Sample Book(string date1904, string header, params string[] cells)
    {
        string[][] rows =
        [
            ["id", header],
            .. cells.Select((cell, row) => new[] { $"u{row}", cell }),
            ["well"],
        ];
        return Plain.With("units.csv", Xlsx.WithEpoch(date1904, Xlsx.Of(("Sheet", rows))));
    }
}
