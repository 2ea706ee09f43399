using Daybreak.Models;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Populations;

/// <summary>
/// Sizes, prevalences, concentrations and drifting forecasts, against the closed forms of a steady epidemic.
/// </summary>
public class StreamKindTests
{
    private const string Counts = "kind = 'confirmed'\nshare = 0.1\ndispersion = 2\nsize = 20";
    private const string Beds =
        "kind = 'prevalence'\nshare = 0.01\ndelay = { mean = 3, sd = 1 }\nduration = { mean = 5, sd = 2 }";

    /// <summary>Its median is 1e9 * 1000 / 1e10 + 20 = 120.</summary>
    private const string Water =
        "kind = 'concentration'\nscale = 1e9\nbackground = 20\nsd = 0.5\nshedding = { mean = 4, sd = 2 }";

    /// <summary>The variance of a week of <see cref="Counts"/>, whose mean is 700.</summary>
    private const double WeekVariance = (700 * 3) + (700 * 700 / 20);

    [Theory]
    [InlineData("650", 650, 650)]
    [InlineData("600-610", 600, 610)]
    [InlineData("<500", 0, 499)]
    [InlineData(">=900", 900, 5000)]
    public void A_size_acts_on_the_total_of_a_row(string cell, int least, int most)
    {
        using var steady = new Steady(Counts, $"week,count|2,{cell}");
        double p = 700 / WeekVariance;
        double probability = Enumerable
            .Range(least, most - least + 1)
            .Sum(y => NegativeBinomial.PMF(700 * p / (1 - p), p, y));
        steady.AssertLogLikelihood(Math.Log(probability), 14);
    }

    [Fact]
    public void A_week_is_forecast_as_a_weekly_row_and_an_unreported_one_has_horizon_0()
    {
        using var steady = new Steady(Counts, "week,count|1,700|2,650");
        double[] futures = steady.Futures(21, "seen", horizon: 0, new() { ObservedOnly = true });
        Assert.Equal(1000, futures.Length);
        Assert.Equal(700, futures.Mean(), 4 * Math.Sqrt(WeekVariance / 1000));
        Assert.Equal(1, futures.Variance() / WeekVariance, 4 * Math.Sqrt(2.3 / 1000));
    }

    [Fact]
    public void A_week_of_daily_concentrations_is_the_mean_of_seven_readings()
    {
        using var steady = new Steady(Water, "day,value|55,120|56,120");
        double[] day = steady.Futures(56, "seen", horizon: 1);
        double[] week = steady.Futures(56, "seen", horizon: 1, new() { Weekly = true });

        // A log-normal reading with sd 0.5 varies by 0.53 of its mean.
        Assert.Equal(1, week.Mean() / day.Mean(), 4 * 0.57 / Math.Sqrt(1000));
        Assert.Equal(0.533 / Math.Sqrt(7), week.StandardDeviation() / week.Mean(), 4 * 0.2 * Math.Sqrt(0.7 / 1000));
    }

    [Fact]
    public void A_forecast_goes_on_drifting_from_one_particle()
    {
        const string Drift = "kind = 'confirmed'\nshare = '100 * exp(wobble)'\n[drift.wobble]\nsd = 0.1";
        using var steady = new Steady(Drift, "day,count|14,100000");

        // Day 42 is four steps of a random walk past the last knot that has acted, which is at 0.
        double[] logs = Array.ConvertAll(steady.Futures(14, "seen", horizon: 28), count => Math.Log(count / 1e5));
        Assert.Equal(0, logs.Mean(), 4 * 0.2 / Math.Sqrt(1000));
        Assert.Equal(0.2, logs.StandardDeviation(), 4 * 0.2 / Math.Sqrt(2000));
    }

    [Fact]
    public void Policies_share_each_futures_drift()
    {
        const string Drift = "\n[drift.wobble]\nsd = 0.2\n[contacts.all]\nmultiplier = 'exp(wobble)'";
        using var steady = new Steady(Counts + Drift, "week,count|1,700|2,650");
        steady.Desk.Write("policies.toml", "[[policy]]\nname = 'idle'\ncontacts = { factor = 1 }");
        var request = new ForecastRequest(Policies: steady.Desk["policies.toml"]);
        var rows = steady.On(14).Forecast(steady.Posterior(14), request).Single(table => table.Name == "policies").Rows;
        var infections = rows.Where(row => row.Text("outcome") == "infections").ToList();
        Assert.True(infections[0].Number("sd") > 1000);
        Assert.Equal(infections[0].Number("mean"), infections[1].Number("mean"));
    }

    [Theory]
    [InlineData("day,count|50,46", 46)]
    [InlineData("first_day,last_day,count|44,50,45.7", 46)]
    public void Beds_hold_admissions_times_the_mean_stay(string table, int count)
    {
        using var steady = new Steady(Beds, table);
        steady.AssertLogLikelihood(Poisson.PMFLn(0.01 * Steady.Infections * 5, count), 50, tolerance: 0.002);
        Assert.Equal(50, steady.Futures(50, "seen", 1, new(Weekly: true)).Mean(), 4 * Math.Sqrt(50.0 / 1000));
    }

    [Fact]
    public void A_fixed_stay_ends_on_time()
    {
        // Those infected from day 1 enter from day 3 and stay 4 days, so the beds fill on days 3 to 6.
        const string Fixed =
            "kind = 'prevalence'\nshare = 0.01\ndelay = { mean = 2, sd = 0 }\nduration = { mean = 4, sd = 0 }";
        using var steady = new Steady(Fixed, "day,count|2,0|3,9|5,33|9,41");
        steady.AssertLogLikelihood(Poisson.PMFLn(10, 9) + Poisson.PMFLn(30, 33) + Poisson.PMFLn(40, 41), 9);
    }

    [Fact]
    public void A_survey_finds_the_prevalence_through_its_test()
    {
        const string Survey =
            "kind = 'prevalence'\nduration = { mean = 5, sd = 0 }\nsensitivity = 0.8\nspecificity = 0.9999999";
        using var steady = new Steady(Survey, "day,tested,positive|20,10000000,4");
        const double Prevalence = 5 * Steady.Infections / Steady.People;
        steady.AssertLogLikelihood(Binomial.PMFLn((0.8 * Prevalence) + (1e-7 * (1 - Prevalence)), 10_000_000, 4), 20);
    }

    [Fact]
    public void A_concentration_is_log_normal_and_may_be_below_a_limit()
    {
        using var steady = new Steady(
            Water + "\ndetection_limit = 50",
            "day,value|40,151.5|41,<100|42,0|43,ND|44,|45,12"
        );
        var law = new LogNormal(Math.Log(120), 0.5);
        double below = Math.Log(law.CumulativeDistribution(100)) + (3 * Math.Log(law.CumulativeDistribution(50)));
        steady.AssertLogLikelihood(law.DensityLn(151.5) + below, 45);

        double[] logs = Array.ConvertAll(steady.Futures(45, "seen", horizon: 3), Math.Log);
        Assert.Equal(Math.Log(120), logs.Mean(), 4 * 0.5 / Math.Sqrt(1000));
        Assert.Equal(0.5, logs.StandardDeviation(), 4 * 0.5 / Math.Sqrt(2000));
    }

    [Fact]
    public void Concentrations_are_simulated_fitted_and_checked()
    {
        string free =
            Water.Replace("1e9", "'copies'")
            + "\ndetection_limit = 80\n[parameters]\ncopies = 'lognormal(meanlog = 20, sdlog = 1)'";
        using var steady = new Steady(
            free,
            "day,value|" + string.Join('|', Enumerable.Range(20, 40).Select(day => $"{day},"))
        );
        steady.Desk.Run("simulate ~model.toml --set copies=1e9 --out ~drawn");
        steady.Desk.Run("update ~drawn/model.toml --particles 200 --threads 1 --out ~fit");

        var fit = steady.Desk.Rows("fit/fit.csv");
        Assert.Contains(fit, row => row["observed"] == "" && row["at_most"] == "80");
        double[] logs = Array.ConvertAll(steady.Desk.Numbers("fit/draws.csv", "copies"), Math.Log);
        Assert.InRange(logs.StandardDeviation(), 0.07, 0.14);
        Assert.Equal(Math.Log(1e9), logs.Mean(), 0.4);
        Assert.Equal(0.5, steady.Desk.Numbers("fit/checks.csv", "pit").Average(), 4 * Math.Sqrt(1.0 / 12 / 39));
    }

    [Theory]
    [InlineData(Water, "day,value|4,0", "detection_limit")]
    [InlineData(Water, "day,value|4,-2.5", "logarithm")]
    [InlineData(Water, "day,value|4,<x", "limit above 0")]
    [InlineData(Water, "day,value|4,5|4,6", "Average them")]
    [InlineData(Beds, "day,count|4,2.5", "whole number")]
    [InlineData(Beds + "\nsensitivity = 0.9", "day,count|4,2", "for a survey")]
    [InlineData(Beds + "\nsize = 9", "day,tested,positive|4,9,2", "for counts")]
    [InlineData("kind = 'prevalence'\nshare = 1", "day,count|4,2", "duration")]
    [InlineData("kind = 'confirmed'\nshare = 1\nsize = 0", "day,count|4,2", "size")]
    public void Slips_are_named(string stream, string table, string words)
    {
        using var steady = new Steady(stream, table);
        Assert.Contains(words, Assert.Throws<DaybreakException>(() => steady.On(4)).Message);
    }
}
