using System.Globalization;
using System.Text;
using System.Text.Json;
using Daybreak.Reporting;
using Daybreak.Results;

namespace Daybreak.Tests.Reporting;

public class ResultFileTests
{
    [Theory]
    [InlineData("08/123/0045", "08/123/0045")]
    [InlineData("Ødegård, \"Old\" farm", "\"Ødegård, \"\"Old\"\" farm\"")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@home", "'@home")]
    [InlineData("-7", "-7")]
    public void An_id_stays_text_in_a_spreadsheet(string id, string cell) =>
        Assert.Equal($"id\n{cell}\n", Written(CsvFile.Write, ["id"], id));

    [Fact]
    public void Numbers_keep_every_digit_and_a_point_in_any_locale()
    {
        var usual = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" },
        };
        try
        {
            Assert.Equal(
                "a,b,c,d,e\n-0.30000000000000004,,-Inf,TRUE,2001-03-14\n",
                Written(
                    CsvFile.Write,
                    ["a", "b", "c", "d", "e"],
                    -0.1 - 0.2,
                    double.NaN,
                    double.NegativeInfinity,
                    true,
                    new DateOnly(2001, 3, 14)
                )
            );
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    [Fact]
    public void A_place_is_a_point_with_its_longitude_first()
    {
        using var places = JsonDocument.Parse(
            Written(JsonTables.WritePlaces, ["id", "latitude", "longitude", "p_infected"], "007", 54.6, -2.7, 0.25)
        );
        Assert.Equal(
            """[{"type":"Feature","id":"007","geometry":{"type":"Point","coordinates":[-2.7,54.6]},"""
                + "\"properties\""
                + """:{"id":"007","p_infected":0.25}}]""",
            places.RootElement.GetProperty("features").GetRawText()
        );
    }

    [Theory]
    [InlineData(357.3, "-2.7")]
    [InlineData(-190.25, "169.75")]
    [InlineData(180.0, "180")]
    [InlineData(360.0, "0")]
    public void A_longitude_is_written_within_180(double longitude, string written) =>
        Assert.Contains(
            $"[{written},54.6]",
            Written(JsonTables.WritePlaces, ["id", "longitude", "latitude"], "a", longitude, 54.6)
        );

    [Fact]
    public void A_unit_with_no_place_has_no_geometry() =>
        Assert.Contains(
            "\"id\":\"a\",\"geometry\":null,",
            Written(JsonTables.WritePlaces, ["id", "longitude", "latitude"], "a", double.NaN, 54.6)
        );

    private static string Written(Action<Stream, ResultTable> write, string[] columns, params object[] cells)
    {
        var table = new ResultTable("table", columns);
        table.Add(cells);
        using var stream = new MemoryStream();
        write(stream, table);
        return Encoding.UTF8.GetString(stream.ToArray());
    }
}
