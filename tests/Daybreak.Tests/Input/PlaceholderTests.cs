using System.Text.RegularExpressions;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

public class PlaceholderTests
{
    private static readonly string[] Dates = ["2024-06-10", "2024-06-12", "2024-06-13"];
    private static readonly string[] Numbers = ["8", "10", "11", "14"];

    [Theory]
    [InlineData("1900-01-01")]
    [InlineData("1899-12-30")]
    [InlineData("31/12/1899")]
    [InlineData("1970-01-01T00:00:00Z")]
    [InlineData("01jan1960")]
    [InlineData("9999-12-31")]
    [InlineData("0001-01-01")]
    [InlineData("0000-00-00")]
    [InlineData("00/01/1900")]
    [InlineData("99991231")]
    [InlineData("-99")]
    [InlineData("9999")]
    [InlineData("unknown")]
    public void A_placeholder_among_dates_is_refused_with_the_setting_that_mends_it(string code)
    {
        var sample = Notified([.. Dates, code, code]);
        string message = Assert.Throws<DaybreakException>(sample.Read).Message;
        Sample.AssertSays(message, $"'{code}' in row 5", "placeholder");
        AssertMends(message, sample, Notified([.. Dates, "", ""]));
    }

    [Theory]
    [InlineData("-99")]
    [InlineData("-999")]
    [InlineData("999")]
    [InlineData("9999")]
    [InlineData("99999999")]
    public void A_code_that_cannot_be_a_day_is_refused(string code)
    {
        var sample = Notified([.. Numbers, code, code]);
        string message = Assert.Throws<DaybreakException>(sample.Read).Message;
        Sample.AssertSays(message, $"'{code}' in row 6", "placeholder");
        AssertMends(message, sample, Notified([.. Numbers, "", ""]));
    }

    [Theory]
    [InlineData("1000", true)]
    [InlineData("365", false)]
    [InlineData("-5", false)]
    [InlineData("2031-06-30", true)]
    public void Any_far_day_that_fills_the_place_of_blanks_is_named(string code, bool isRefused)
    {
        string[] days = code.Length > 4 ? Dates : Numbers;
        Sample Filled(string cell) =>
            Notified([.. days, .. Enumerable.Repeat(cell, 6)]).Edit("units.csv", "well,\n", "");

        var sample = Filled(code);
        string message = isRefused
            ? Assert.Throws<DaybreakException>(sample.Read).Message
            : Assert.Single(sample.Read().Warnings, warning => warning.Contains("placeholder"));
        Assert.DoesNotContain("longest_gap", message);
        AssertMends(message, sample, Filled(""));
    }

    [Fact]
    public void A_late_cull_of_all_that_are_left_is_no_placeholder()
    {
        string rest = string.Concat(Enumerable.Range(0, 6).Select(unit => $"u{unit},,60\n"));
        var sample = Plain.With("units.csv", $"id,notified,removed\na,1,2\nb,3,4\nc,5,6\n{rest}");
        Assert.DoesNotContain(sample.Read().Warnings, warning => warning.Contains("placeholder"));
    }

    [Theory]
    [InlineData("99", 1)]
    [InlineData("-99", 1)]
    [InlineData("-9", 2)]
    [InlineData("-1", 3)]
    public void A_code_that_might_be_a_day_is_a_warning(string code, int rows)
    {
        var sample = Notified([.. Numbers, .. Enumerable.Repeat(code, rows)]);
        string message = Assert.Single(sample.Read().Warnings);
        Sample.AssertSays(message, $"'{code}' in row 6", "placeholder");
        AssertMends(message, sample, Notified([.. Numbers, .. Enumerable.Repeat("", rows)]));
    }

    [Fact]
    public void A_code_that_fills_the_blanks_is_named_even_next_to_the_real_days()
    {
        string rows = string.Concat(Enumerable.Range(0, 12).Select(unit => $"u{unit},{(unit < 3 ? unit : -1)}\n"));
        Plain.With("units.csv", "id,notified\n" + rows).AssertRefused("'-1' in row 5", "missing = { notified = [-1] }");
    }

    [Fact]
    public void One_message_covers_every_column() =>
        Plain
            .With("units.csv", "id,notified,Date culled\na,5,7\nb,-99,-99\nc,-99,-99\n")
            .Set("data.columns", "removed = 'Date culled'")
            .AssertRefused("missing = { notified = [-99], \"Date culled\" = [-99] }");

    [Fact]
    public void A_longer_gap_lets_no_placeholder_through() =>
        Notified([.. Dates, "1970-01-01"]).Set("data", "longest_gap = 30000").AssertRefused("placeholder");

    [Fact]
    public void A_row_of_counts_with_no_day_can_be_dropped() =>
        Town.Edit("serology.csv", "2009-05-04", "1900-01-01").AssertRefused("drop = { date = [\"1900-01-01\"] }");

    [Fact]
    public void A_placeholder_in_a_table_of_contacts_is_a_warning() =>
        Herds.Edit("moves.csv", "2001-03-02", "1900-01-01").AssertWarns("moves.csv", "placeholder");

    [Theory]
    [InlineData("-9 -4 -1 -1 -1 0 3")]
    [InlineData("-1 -1 -1 0 2 3")]
    [InlineData("-1 6 13")]
    [InlineData("80 85 91 99 99 99")]
    [InlineData("9 39 69 99 99 99")]
    [InlineData("5 99 99 99 120")]
    [InlineData("-120 -99 -99 -80")]
    [InlineData("970 985 999")]
    [InlineData("99")]
    [InlineData("1969-12-20 1969-12-31 1970-01-01 1970-01-01")]
    [InlineData("2023-12-30 2023-12-31 2024-01-01")]
    public void Real_days_are_not_taken_for_codes(string days) =>
        Assert.Empty(Notified(days.Split(' ')).Read().Warnings);

    /// <summary>Pastes the message's setting into the model file.</summary>
    private static void AssertMends(string message, Sample sample, Sample clean)
    {
        Assert.DoesNotContain("longest_gap", message);
        sample.Set("data", Regex.Match(message, @"missing = .*?(?= in \[data\])").Value).AssertSameAs(clean);
    }
}
