using Daybreak.Models.Populations.Reading;
using Daybreak.Tests.Input;
using MathNet.Numerics.Distributions;
using static Daybreak.Tests.Populations.Published;

namespace Daybreak.Tests.Populations;

/// <summary>Counts that are not each day's own new reports, or are only partly known.</summary>
public class StreamCountTests
{
    private const string Cumulative = "counts = 'cumulative'";
    private const string SinceLast = "counts = 'since-last'";

    [Theory]
    [InlineData("0 3 - - 10 12", "1 all=0; 2 all=3; 3..5 all=7; 6 all=2")]
    [InlineData("0 3 NA 10 NA", "1 all=0; 2 all=3; 3..4 all=7")]
    public void Running_totals_give_their_rises(string counts, string rows) =>
        Stream(Daily(counts), Cumulative).AssertQuiet().AssertRows(rows);

    [Theory]
    [InlineData("40 45 52", "'40' in row 2 began a running total", "2 all=5; 3 all=7")]
    [InlineData("0 50 40 44", "correction", "1 all=0; 2 all=50; 4 all=4")]
    [InlineData("0 50 6 70 75", "correction", "1 all=0; 2 all=50; 5 all=5")]
    [InlineData("0 <5 9", "no exact total", "1 all=0; 2..3 all=9")]
    public void A_rise_that_is_not_known_is_left_out(string counts, string note, string rows) =>
        Stream(Daily(counts), Cumulative).AssertWarns(note).AssertRows(rows);

    [Fact]
    public void Each_age_has_its_own_running_total() =>
        Stream("day,age,count|2,65+,9|1,0-14,0|1,65+,0|3,0-14,4|3,65+,10", Cumulative)
            .AssertRows("1 0-14=0; 1 65+=0; 2 65+=9; 2..3 0-14=4; 3 65+=1");

    [Theory]
    [InlineData("20 25 - - 70 22", SinceLast)]
    [InlineData("20 25 NA NA 70 22", SinceLast)]
    [InlineData("20 25 0 0 70 22 0", SinceLast + ", missing = { count = [0] }")]
    public void A_count_may_cover_the_days_since_the_last(string counts, string settings) =>
        Stream(Daily(counts), settings).AssertWarns("no count before it").AssertRows("2 all=25; 3..5 all=70; 6 all=22");

    [Theory]
    [InlineData(Cumulative)]
    [InlineData(SinceLast)]
    [InlineData("absent = 'zero'")]
    public void A_new_row_leaves_the_earlier_ones_as_they_were(string settings)
    {
        string[] lines = "day,age,count|1,65+,2|2,65+,5|5,65+,4|6,0-14,1|13,65+,30|14,0-14,3".Split('|');
        for (int count = 2; count < lines.Length; count++)
        {
            string yesterday = Stream(string.Join('|', lines[..count]), settings).Rows();
            Assert.StartsWith(yesterday, Stream(string.Join('|', lines[..(count + 1)]), settings).Rows());
        }
    }

    [Fact]
    public void Absent_rows_may_be_zeros()
    {
        const string Zero = "absent = 'zero'";
        Stream(Daily("2 - - 1"), Zero).AssertQuiet().AssertRows("1 all=2; 2 all=0; 3 all=0; 4 all=1");
        Stream(Daily("2 NA 1"), Zero).AssertRows("1 all=2; 3 all=1");
        Stream("week,count|1,3|4,1", Zero).AssertRows("1..7 all=3; 8..14 all=0; 15..21 all=0; 22..28 all=1");
        Stream("day,age,count|1,0-4,2|1,10-14,1|1,65+,1", Zero)
            .AssertWarns("'15-64'")
            .AssertRows("1 0-14=3; 1 15-64=0; 1 65+=1");
        Stream(Daily("1"), $"{Zero}, {Cumulative}").AssertRefused("none is absent");
    }

    [Theory]
    [InlineData("9 22 31 47 60 79 93 116 135 163 188 222 251 290 333 371 421 470", "counts = \"cumulative\"")]
    [InlineData("20 26 19 30 - - - - - - 260 - - - - - - 410", "from day 11 they come a week apart")]
    [InlineData("300 900 2500 7000 16000 31000 42000 50000 54000 57500 59000 60900 61700 62600", "running totals")]
    [InlineData("20 26 19 30 - - - - - - 260", "a week apart")]
    [InlineData("31 66 107 140 176 224 281 330 383 452 530 601 675 768", "running totals")]
    [InlineData("20 26 19 30 22 27 24 - - 80 - - - 110 - - 95", "from day 10 they come days apart")]
    [InlineData("30 NA NA NA NA NA NA 80 NA NA NA NA NA NA 60", "one day a week")]
    [InlineData("30 0 0 0 0 0 0 80 0 0 0 0 0 0 60", "missing = { count = [0] }")]
    [InlineData("20 24 19 22 - - 70 25 21 28 24 - - 81 30 26", "hold the weekend")]
    [InlineData("20 24 19 22 0 0 70 25 21 28 24 0 0 81 30 26", "missing = { count = [0] }")]
    [InlineData("1 - - 2 1 - 1 - 3 5 4", "absent = \"zero\"")]
    public void A_pattern_is_named_until_the_model_file_answers(string counts, string note)
    {
        Stream(Daily(counts)).AssertWarns(note);
        Stream(Daily(counts), "counts = 'new', absent = 'unobserved'").AssertQuiet();
    }

    [Theory]
    [InlineData("50 55 61 67 75 82 91 101 111 123 136 150 166 183 203 224 248 274 302 334 369 408")]
    [InlineData("20 24 19 22 - - 23 25 21 28 24 - - 27 30 26")]
    [InlineData("1 0 0 0 0 0 0 2 0 0 0 0 0 0 1 0 3")]
    [InlineData("20 26 19 30 22 27 24 - - 31 - - - 28 - - 35")]
    [InlineData("7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7 7")]
    public void Ordinary_counts_draw_no_note(string counts) => Stream(Daily(counts)).AssertQuiet();

    [Theory]
    [InlineData(2, 0.1, 0.8)]
    [InlineData(30, 0.05, 0.8)]
    [InlineData(30, 0.2, 0.6)]
    [InlineData(500, 0.1, 0.8)]
    public void Growth_is_seldom_taken_for_a_running_total_and_a_running_total_mostly_is(
        double first,
        double rate,
        double power
    )
    {
        const int Epidemics = 200;
        const int Days = 30;
        var random = new Random(1);
        int falseAlarms = 0;
        int caught = 0;
        for (int epidemic = 0; epidemic < Epidemics; epidemic++)
        {
            double[] counts =
            [
                .. Enumerable
                    .Range(0, Days)
                    .Select(day => (double)Poisson.Sample(random, first * Math.Exp(rate * day))),
            ];
            double[] totals = [.. counts.Select((_, day) => counts.Take(day + 1).Sum())];
            falseAlarms += Enumerable.Range(1, Days).Any(day => RunningTotals.AreLikely([counts[..day]], "count"))
                ? 1
                : 0;
            caught += RunningTotals.AreLikely([totals], "count") ? 1 : 0;
        }

        Assert.InRange(falseAlarms, 0, 0.02 * Epidemics);
        Assert.InRange(caught, power * Epidemics, Epidemics);
    }

    [Theory]
    [InlineData(1, 14, 20, 0.25)]
    [InlineData(1, 14, 10, 0.1)]
    [InlineData(3, 8, 10, 0.1)]
    [InlineData(3, 10, 20, 0.25)]
    public void Short_running_totals_are_told_from_growth(int groups, int steps, double first, double rate)
    {
        const int Epidemics = 200;
        var random = new Random(1);
        double Draw(int step) => Poisson.Sample(random, Gamma.Sample(random, 2 * first * Math.Exp(rate * step), 2));
        int falseAlarms = 0;
        int caught = 0;
        for (int epidemic = 0; epidemic < Epidemics; epidemic++)
        {
            double[][] counts =
            [
                .. Enumerable.Range(0, groups).Select(_ => Enumerable.Range(0, steps).Select(Draw).ToArray()),
            ];
            var totals = counts.Select(own => own.Select((_, step) => own[..(step + 1)].Sum()).ToArray());
            falseAlarms += RunningTotals.AreLikely(counts, "count") ? 1 : 0;
            caught += RunningTotals.AreLikely(totals, "count") ? 1 : 0;
        }

        Assert.InRange(falseAlarms, 0, 0.02 * Epidemics);
        Assert.InRange(caught, 0.7 * Epidemics, Epidemics);
    }

    [Fact]
    public void Rolling_sums_are_named()
    {
        int[] counts = [.. Poisson.Samples(new Random(1), 30).Take(50)];
        var sums = Enumerable.Range(0, 44).Select(day => counts[day..(day + 7)].Sum());
        Stream(Daily(string.Join(' ', sums))).AssertWarns("rolling sums");
        Stream(Daily(string.Join(' ', counts))).AssertQuiet();
    }

    [Fact]
    public void Monthly_totals_are_named() =>
        Stream("date,count|2025-01-01,90|2025-02-01,70|2025-03-01,95").AssertWarns("a month apart", "first_day");

    [Fact]
    public void Running_totals_of_tests_are_named()
    {
        int[] positives = [31, 66, 107, 140, 176, 224, 281, 330, 383, 452, 530, 601, 675, 768];
        Sample Tests(int rise) =>
            Stream(
                    "day,tested,positive|"
                        + string.Join('|', positives.Select((count, day) => $"{day + 1},{900 + (rise * day)},{count}"))
                )
                .Edit("streams.confirmed", "streams.serology")
                .Edit("share = 0.5", "");
        Tests(rise: 800).AssertWarns("running totals");
        Tests(rise: 0).AssertQuiet();
    }

    [Fact]
    public void New_counts_that_are_called_running_totals_are_named() =>
        Stream(Daily("0 9 4 7 3 8 2 6"), Cumulative).AssertWarns("suggest new counts");

    [Fact]
    public void A_suppressed_count_is_offered_a_range()
    {
        Stream(Daily("* 9 7")).AssertRefused("'*' in row 2", "1-4", "missing = [\"*\"]");
        Stream(Daily("* 9"), "missing = ['*']").AssertRows("2 all=9");
    }

    [Fact]
    public void A_censored_count_keeps_its_range()
    {
        Stream(Daily("<5 1-2 9 100+"))
            .AssertQuiet()
            .AssertRows("1 all=0 to 4; 2 all=1 to 2; 3 all=9; 4 all=100 or more");
        Stream("day,age,count|1,0-4,<5|1,5-14,7").AssertRows("1 0-14=7 to 11");
        Stream("day,tested,positive|1,3,<5|2,<5,<5")
            .Edit("streams.confirmed", "streams.serology")
            .Edit("share = 0.5", "")
            .AssertWarns("number tested must be exact")
            .AssertRows("1 all=0 to 3");
    }

    [Fact]
    public void A_negative_correction_is_left_out_and_named()
    {
        Stream(Daily("9 -2 4")).AssertWarns("'-2' in row 3", "unobserved", "2 too many").AssertRows("1 all=9; 3 all=4");
        Stream(Daily("9 -99 4")).AssertRefused("'-99' in row 3", "missing = [-99]");
    }

    [Fact]
    public void More_reports_than_people_are_named() =>
        Stream("day,age,count|1,65+,900|2,65+,800")
            .Edit("people.csv", "1500000", "1500")
            .AssertWarns("1,700 among 1,500", "thousands", "unit = 1000");
}
