using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Populations;

/// <summary>Delays in reporting that are learnt from triangles and versions, and the nowcast.</summary>
public class LearntDelayTests
{
    private const string Counts = "kind = 'confirmed'\nshare = 1";
    private const string FromVersions = Counts + "\nreporting_delay = { from = 'versions' }";

    /// <summary>Weeks of 7,000 reports, of which 60% are on time and 30% a week late.</summary>
    private static string Triangle(int weeks, Func<int, int, int, int> change = null)
    {
        int[] added = [4200, 2100, 700, 0];
        string Cell(int week, int delay) =>
            week + delay > weeks ? "" : $"{change?.Invoke(week, delay, added[delay]) ?? added[delay]}";
        var rows = Enumerable
            .Range(1, weeks)
            .Select(week => $"{week}," + string.Join(',', added.Select((_, delay) => Cell(week, delay))));
        return "week,value_0w,value_1w,value_2w,value_3w|" + string.Join('|', rows);
    }

    /// <summary>Each week comes out 7 days after it ends, and is revised to 7,000 a week later.</summary>
    private static string Versions(int weeks, Func<int, int> first) =>
        "week,count,as_of|"
        + string.Join(
            '|',
            Enumerable
                .Range(1, weeks)
                .Select(week => $"{week},{first(week)},{7 * (week + 1)}|{week},7000,{7 * (week + 2)}")
        );

    private static double[] Shares(Steady steady, int today) =>
        [.. steady.On(today).File.Model.Rows.Select(row => row.Learnt?.Share ?? 1)];

    [Fact]
    public void A_count_that_is_still_filling_in_is_no_outcome()
    {
        using var steady = new Steady(Counts, Triangle(20));
        var outcomes = StreamOutcomes.Complete(steady.On(140).File, 140).Single().Values;
        Assert.Equal(Enumerable.Repeat(7000.0, 18), outcomes.Select(outcome => outcome.Value));
    }

    [Fact]
    public void A_group_that_is_published_a_week_late_does_not_make_the_other_look_short()
    {
        static Arrivals Whole(int day) => new([(day, 500)]);
        int[] ends = [.. Enumerable.Range(1, 12).Select(week => 7 * week)];
        var periods = ends.Select(end => (new DayRange(end - 6, end), new[] { Whole(end), Whole(end + 7) }));
        var history = new ReportingHistory(HistorySource.Versions, [.. periods], ends) { Recent = 8, Within = 28 };
        var delay = history.Learn(84);
        Assert.True(delay.HasEvidence);
        Assert.Equal(1, delay.Read(new Observation(0, new(78, 84), [0], 500)).Learnt?.Share ?? 1, 1e-9);
    }

    [Fact]
    public void A_triangle_gives_the_counts_and_shares_of_a_past_day()
    {
        using var steady = new Steady(Counts, Triangle(20));
        var rows = steady.On(87).File.Model.Rows;
        Assert.Equal([7000, 6300, 4200], rows.TakeLast(3).Select(row => row.Count));
        Assert.Equal([1, 0.9, 0.6], Shares(steady, 87)[^3..], (a, b) => Math.Abs(a - b) < 0.005);
        Assert.Empty(steady.On(87).Warnings);
    }

    [Fact]
    public void Later_cells_change_nothing()
    {
        using var whole = new Steady(
            Counts,
            Triangle(20, (week, delay, added) => week + delay > 12 ? added + 999 : added)
        );
        using var then = new Steady(Counts, Triangle(12));
        Assert.Equal(then.On(84).Facts(), whole.On(84).Facts());
    }

    [Fact]
    public void A_new_estimate_changes_only_the_rows_that_are_filling_in()
    {
        using var steady = new Steady(
            Counts,
            Triangle(13, (week, delay, added) => delay == 0 ? added + (50 * week) : added)
        );
        var changed = steady.On(91).Facts().Except(steady.On(84).Facts());
        Assert.Equal([77, 84, 91], changed.Select(fact => fact.Day).Order());
    }

    [Fact]
    public void A_holiday_of_zeros_is_no_issue()
    {
        using var steady = new Steady(Counts, Triangle(12, (week, delay, added) => week + delay == 12 ? 0 : added));
        Assert.Equal(steady.On(77).Facts(), steady.On(84).Facts());
        Assert.Contains(steady.On(84).Describe(), line => line.Text.Contains("only zeros on day 84"));
    }

    [Fact]
    public void Another_table_can_give_the_delay()
    {
        using var steady = new Steady(
            Counts + "\nreporting_delay = { triangle = 'late.csv' }",
            "week,count|11,6000|12,4000"
        );
        steady.Desk.Write("late.csv", Triangle(20).Replace('|', '\n'));
        Assert.Equal([0.9, 0.6], Shares(steady, 84), (a, b) => Math.Abs(a - b) < 0.005);
    }

    [Theory]
    [InlineData(6580, 0.94)]
    [InlineData(7700, 1.1)]
    public void Versions_give_the_share_despite_an_outlier(int first, double share)
    {
        using var steady = new Steady(FromVersions, Versions(30, week => week == 15 ? 70 : first), ", as_of = 147");
        double[] shares = Shares(steady, 147);
        Assert.Equal(20, shares.Length);
        Assert.Equal(share, shares[^1], 0.012);
        Assert.All(shares[..^1], earlier => Assert.Equal(1, earlier));
    }

    [Fact]
    public void Only_the_recent_periods_count()
    {
        string recent = FromVersions.Replace("'versions'", "'versions', recent = 4");
        using var steady = new Steady(recent, Versions(20, week => week < 15 ? 3500 : 6300), ", as_of = 147");
        Assert.Equal(0.9, Shares(steady, 147)[^1], 0.005);
    }

    [Fact]
    public void With_one_version_counts_are_complete_and_a_note_says_so()
    {
        using var steady = new Steady(FromVersions, Versions(5, _ => 3500), ", as_of = 14");
        Assert.Equal([1.0], Shares(steady, 14));
        Assert.Contains("taken as complete", Assert.Single(steady.On(14).Unused(14)));
    }

    [Fact]
    public void Shares_that_vary_widen_the_latest_row()
    {
        // The shares are 0.4 and 0.6 by turns, so their variance over the squared mean is 0.04.
        using var steady = new Steady(FromVersions, Versions(21, week => week % 2 == 0 ? 2800 : 4200), ", as_of = 154");
        var (share, variance) = steady.On(154).File.Model.Rows[^1].Learnt.Value;
        Assert.Equal(0.5, share, 0.005);
        Assert.InRange(variance, 0.04, 0.06);

        double p = 1 / (1 + (7000 * share * variance));
        steady.AssertLogLikelihood(
            (20 * Poisson.PMFLn(7000, 7000)) + NegativeBinomial.PMFLn(1 / variance, p, 4200),
            154,
            0.02
        );

        // The epidemic is known exactly, so a large count shows an early week, and not a busy one.
        var nowcast = Assert.Single(
            steady.On(154).Results(steady.Posterior(154)).Single(table => table.Name == "nowcast").Rows
        );
        Assert.Equal(4200, nowcast.Number("reported"));
        Assert.Equal(7000, nowcast.Number("mean"), 30.0);
    }

    [Fact]
    public void The_nowcast_of_a_known_share_is_that_of_Bayes_rule()
    {
        const int Arrived = 14;
        const int Draws = 20_000;
        double[] weights =
        [
            .. Enumerable
                .Range(Arrived, 300)
                .Select(final => NegativeBinomial.PMF(20 / 3.0, 0.25, final) * Binomial.PMF(0.4, final, Arrived)),
        ];
        double Moment(int power) =>
            weights.Select((weight, late) => weight * Math.Pow(Arrived + late, power)).Sum() / weights.Sum();
        double variance = Moment(2) - Math.Pow(Moment(1), 2);

        var rng = RandomKey.FromSeed(1).Stream();
        var row = new Observation(0, new(1, 1), [0], Arrived);
        double[] finals =
        [
            .. Enumerable.Range(0, Draws).Select(_ => Nowcast.DrawFinal(row, 0.4, new Expectation(20, 3), rng)),
        ];
        Assert.Equal(Moment(1), finals.Mean(), 4 * Math.Sqrt(variance / Draws));
        Assert.Equal(1, finals.Variance() / variance, 4 * Math.Sqrt(2.5 / Draws));
    }

    [Theory]
    [InlineData(FromVersions, "week,count|1,5", "as_of")]
    [InlineData(Counts + "\nreporting_delay = { recent = 3 }", "week,count|1,5", "give either")]
    [InlineData(Counts + "\nreporting_delay = { triangle = 'seen.csv' }", "week,count|1,5", "each delay")]
    [InlineData(Counts + "\nreporting_delay = [1]", "week,w0,w1|1,5,1", "is a triangle")]
    [InlineData(Counts, "week,w0,w1,w3|1,5,1,1", "each delay")]
    [InlineData(Counts, "week,w0,w1,w2|1,50,70,72", "differences")]
    public void Slips_are_named(string stream, string table, string words)
    {
        using var steady = new Steady(stream, table);
        Assert.Contains(words, Assert.Throws<DaybreakException>(() => steady.On(7)).Message);
    }
}
