using System.Buffers.Binary;
using System.Globalization;
using Daybreak.Input;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>Past each limit of docs/limits.md, the refusal states it.</summary>
public class LimitTests
{
    [Fact]
    public void The_model_file_is_limited()
    {
        Plain
            .Set("data", new string('#', Limits.ModelFileBytes))
            .AssertRefused("model.toml is larger than the limit of 1 MB");
        Plain
            .Set("data", $"signed = {new string('[', 100_000)}")
            .AssertRefused("model.toml", "nested more deeply than the limit of 32");
        Plain.Set("data", $"a{Repeat(".a", 40)} = 1").AssertRefused("model.toml", "32");
        Plain
            .Set("parameters", string.Concat(Enumerable.Range(0, Limits.Parameters).Select(i => $"p{i} = 1\n")))
            .AssertRefused("501 parameters", "the limit is 500");
    }

    [Theory]
    [InlineData("(", ")", 300, "limit of 200 levels")]
    [InlineData("-", "", 300, "limit of 200 levels")]
    [InlineData("", "+1", 300, "limit of 200 levels")]
    [InlineData("2^", "", 300, "limit of 200 levels")]
    [InlineData(" ", "", 10_000, "limit of 10,000 characters")]
    [InlineData("linear(1, ", ", 2, 1)", 60, "limit of 5,000 terms")]
    public void A_formula_is_limited(string before, string after, int times, string message) =>
        Plain
            .Set("transmission", $"by_day = '{Repeat(before, times)}1{Repeat(after, times)}'")
            .AssertRefused("transmission.by_day", message);

    [Fact]
    public void Named_formulas_cannot_double_without_end() =>
        Town.Set(
                "formulas",
                "f0 = 'r'\n" + string.Concat(Enumerable.Range(0, 60).Select(i => $"f{i + 1} = 'f{i} * f{i}'\n"))
            )
            .AssertRefused("formulas.f12", "limit of 5,000 terms");

    [Fact]
    public void A_routes_switches_are_limited() =>
        Plain
            .Set(
                "transmission",
                $"kernel = '1"
                    + string.Concat(Enumerable.Range(0, Limits.Switches + 1).Select(day => $" + (t > {day})"))
                    + $"'"
            )
            .AssertRefused("51 days", "the limit is 50");

    [Fact]
    public void A_tables_file_is_refused_by_its_length_alone()
    {
        using var desk = Plain.Desk();
        using (var file = File.OpenWrite(desk["units.csv"]))
        {
            file.SetLength(Limits.TableBytes + 1L);
        }

        Sample.AssertSays(desk.Refused(3, "check ~/model.toml"), "units.csv is larger than the limit of 500 MB");
    }

    [Fact]
    public void A_tables_shape_is_limited()
    {
        Plain
            .With("units.csv", $"id{Repeat(",x", Limits.Columns)}\n")
            .AssertRefused("units.csv", "limit of 2,000 columns");
        Plain
            .With("units.csv", $"id,x\na,{new string('1', Limits.RowLength)}\n")
            .AssertRefused("units.csv, row 2", "limit of 1,048,576 characters");
        var grid = new Grid("long.csv");
        var error = Assert.Throws<DaybreakException>(() =>
        {
            for (int row = 0; row <= Limits.Rows; row++)
            {
                grid.Add("1");
                grid.EndRow(row);
            }
        });
        Sample.AssertSays(error.Message, "long.csv", "limit of 10,000,000 rows");
    }

    [Fact]
    public void A_workbook_is_refused_by_the_size_that_it_declares()
    {
        const int UnpackedSize = 24;
        byte[] book = Xlsx.Of(("Units", Plain.Cells("units.csv")));
        int lastEntry = book.AsSpan().LastIndexOf("PK\u0001\u0002"u8);
        BinaryPrimitives.WriteInt32LittleEndian(book.AsSpan(lastEntry + UnpackedSize), Limits.UnpackedBytes);
        Plain.With("units.csv", book).AssertRefused("unpacked, the workbook is larger than the limit of 1,024 MB");
    }

    [Fact]
    public void A_stray_cell_in_the_far_corner_of_a_sheet_is_refused() =>
        Plain
            .With("units.csv", Xlsx.OfXml(("Units", """<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>""")))
            .AssertRefused("1,048,576 rows and 16,384 columns", "limit of 100,000,000 cells");

    [Fact]
    public void Days_and_groups_are_limited()
    {
        Notified("0", "20001")
            .Set("data", "longest_gap = 30000")
            .AssertRefused("20,001 time steps", "the limit is 20,000");
        Notified("1000001").AssertRefused("'1000001' in row 2", "up to 1,000,000");
        Town.With(
                "population.csv",
                "age_group,population\n" + string.Concat(Enumerable.Range(0, 201).Select(age => $"{age},10\n"))
            )
            .AssertRefused("201 groups", "200");
    }

    [Fact]
    public void The_manual_states_every_limit()
    {
        string page = File.ReadAllText(Checkout.Path("docs/limits.md"));
        Assert.All(typeof(Limits).GetFields(), field =>
        {
            int limit = (int)field.GetRawConstantValue();
            Assert.Contains(
                field.Name.EndsWith("Bytes", StringComparison.Ordinal)
                    ? string.Create(CultureInfo.InvariantCulture, $" {limit >> 20:N0} MB")
                    : $" {Phrases.Whole(limit)} ",
                page
            );
        });
    }

    private static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));
}
