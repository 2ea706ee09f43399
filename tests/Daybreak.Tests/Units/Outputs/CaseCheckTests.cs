using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;
using Daybreak.Tests.Units.Oracle;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Units.Outputs;

/// <summary>The checks of where a day's cases fell, and of what type they were.</summary>
public class CaseCheckTests
{
    /// <summary>Forty units in a row, of which every fourth keeps pigs.</summary>
    private static readonly UnitPopulation Row = new([.. Enumerable.Range(0, 40).Select(unit => $"u{unit}")])
    {
        X = [.. Enumerable.Range(0, 40).Select(unit => (double)unit)],
        Y = new double[40],
        Covariates = [new("pigs", [.. Enumerable.Range(0, 40).Select(unit => unit % 4 == 0 ? 1.0 : 0)])],
    };

    [Theory]
    [InlineData(Features.NotifiedStage | Features.Covariates | Features.Culls | Features.ByDay)]
    [InlineData(Features.Spark | Features.SparkPerCase | Features.RandomLatent | Features.Groups)]
    [InlineData(Features.Start | Features.Network | Features.DatedNetwork | Features.PoissonPeriod | Features.ByAge)]
    public void The_pressure_that_falls_due_is_the_plain_sum_over_days(Features features)
    {
        var outbreak = RandomOutbreak.Draw(4, features, units: 5, free: null);
        var cloud = new ExactCloud(outbreak, outbreak.FirstDay + 1);
        var (model, today) = (cloud.Model, cloud.Day);
        var setup = new SimulationSetup(model, new UnitGrid(model.Units));
        var due = new DuePressure(new KnownSituation(setup, model.Observed.AsOf(today), today));
        PlainPeriod latent = new(model.Latent, cloud.Values),
            wait = new(model.ToNotification, cloud.Values);
        double Due(int lag) =>
            Enumerable.Range(0, lag + 1).Sum(days => latent.Exactly(days) * wait.Exactly(lag - days));

        double total = 0;
        foreach (var particle in cloud.Particles.Take(20))
        {
            double[] found = due.Of(particle);
            Infection[] history = [.. particle.Infections];
            int first = model.Start ?? history.Min(infection => infection.Day);
            foreach (int unit in Enumerable.Range(0, 5).Except(history.Select(infection => infection.Unit)))
            {
                double On(int day) => cloud.Density.Transmission.Pressure(history, cloud.Density.Events, unit, day);
                double plain = Enumerable.Range(first, today + 1 - first).Sum(day => On(day) * Due(today - day));
                Assert.Equal(plain, found[setup.Grid.PlaceOf[unit]], 1e-5 * (1 + plain));
                total += plain;
            }
        }

        Assert.True(total > 0);
    }

    [Fact]
    public void Where_cases_fall_independently_the_count_of_a_type_is_binomial()
    {
        var pigs = Groups([Candidates(0, 40)], cases: [0, 4, 8, 12, 16, 17])["pigs"];

        Assert.Equal((5, 1.5), (pigs.Observed, Math.Round(pigs.Expected, 9)));
        Assert.Equal(Binomial.CDF(0.25, 6, 4), pigs.Below, 1e-12);
        Assert.Equal(Binomial.PMF(0.25, 6, 5), pigs.At, 1e-12);
    }

    [Fact]
    public void Cases_all_on_one_side_surprise_only_a_cloud_that_expects_no_clusters()
    {
        int[] eastern = [.. Enumerable.Range(25, 12)];
        Assert.Equal(Math.Pow(0.5, 12), Groups([Candidates(0, 40)], eastern)["east"].At, 1e-12);

        // Half of the weight has every case in the east.
        Assert.Equal(0.5, Groups([Candidates(0, 20), Candidates(20, 20)], eastern)["east"].At, 0.02);
    }

    [Fact]
    public void A_trait_that_all_units_share_is_not_checked() =>
        Assert.Equal(["east", "pigs"], Groups([Candidates(0, 40)], [3]).Keys);

    [Fact]
    public void A_remote_case_takes_the_greater_of_the_summed_and_the_counted_tail()
    {
        double[] risk = [0.6, 0.399, 0.0006, 0.0004];
        double Chance(params Candidate[] candidates) =>
            new UnlikelyCases(new ExpectedCases(4, [1], [candidates]), risk, [true, true, true, true])
                .Predict([0, 2], Row.Ids, "notified")
                .Single(one => one.Subject == "u2")
                .At;

        Assert.Equal(1 - (0.999 * 0.999), Chance(new Candidate(0, 0.5)), 1e-12);
        Assert.Equal(1 - (0.9 * 0.9), Chance(new(0, 0.45), new(3, 0.05)), 1e-12);
    }

    private static Candidate[] Candidates(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(unit => new Candidate(unit, 0.2))];

    private static Dictionary<string, Prediction> Groups(Candidate[][] particles, int[] cases)
    {
        var coming = new ExpectedCases(Row.Count, [.. particles.Select(_ => 1.0)], particles);
        var predictions = new CaseGroups(coming, cases, "notified").Predict(Row, new double[Row.Count]);
        return predictions.Where(one => one.Subject is not null).ToDictionary(one => one.Subject);
    }
}
