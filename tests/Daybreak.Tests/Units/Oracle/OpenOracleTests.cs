using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Studies.UnitMethods;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>The oracle's open features, against answers from elsewhere and against its own simulator.</summary>
public class OpenOracleTests
{
    /// <summary>The cases' tolerances are for Monte Carlo error, and here there is only that of the quadrature.</summary>
    [Theory]
    [InlineData("open-detection")]
    [InlineData("open-stays")]
    [InlineData("open-swabs")]
    [InlineData("open-unreported")]
    public void The_reference_cases_are_reproduced(string name) =>
        Assert.All(Judge(name, nodes: 7, lastDay: 3), one => Assert.InRange(one.Tolerances, 0, 0.25));

    [Theory]
    [InlineData(Features.Movements | Features.Imports | Features.RandomLatent | Features.RepeatStays)]
    [InlineData(Features.ShareByColumn | Features.Effort | Features.CertainImports | Features.EmptyStays)]
    [InlineData(Features.EffortByColumn | Features.PeriodsBySize | Features.PoissonPeriod | Features.IntroducedCases)]
    [InlineData(Features.RecruitedCases | Features.Share | Features.RandomLatent | Features.DatedChange)]
    public void The_evidence_of_a_data_set_is_how_often_it_is_simulated(Features features)
    {
        const int Runs = 20_000,
            Day = 5;
        var rng = RandomKey.FromSeed(2).Stream();
        var (model, values, departures, seeds) = new RandomOpenModel(features, 3, Day - 1, rng).Draw(_ => false);
        values[RandomModel.Place("beta")] = 1.5;
        var simulator = new PlainSimulator(model, values) { Departures = departures };
        Observations Simulate()
        {
            var (history, events) = simulator.RunFrom(seeds, [.. departures.Select(_ => Observations.Never)], Day, rng);
            foreach (var (seed, infection) in seeds.Zip(history))
            {
                events[seed.Unit] = RandomOpenData.Given(events[seed.Unit], infection, seed.Index);
            }

            return new Observations(events, []).AsOf(Day);
        }

        var seen = Enumerable
            .Range(0, Runs)
            .Select(_ => Simulate())
            .GroupBy(data => string.Join(' ', data.Records.Select(record => record.Notified + "/" + record.Unit)));
        var common = seen.Where(same => same.Count() > 50).ToArray();
        Assert.True(common.Length > 2);
        foreach (var same in common)
        {
            double expected =
                Runs * Math.Exp(Enumeration.At(model with { Observed = same.First() }, values, Day).LogEvidence);
            Assert.Equal(expected, same.Count(), 4 * Math.Sqrt(expected));
        }
    }

    [Fact]
    public void Any_mixture_of_features_gives_a_possible_outbreak()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var outbreak = RandomOutbreak.Draw(seed, RandomOutbreak.OpenMixture(seed), units: 4 + (seed % 9));
            foreach (int day in (int[])[outbreak.FirstDay, outbreak.LastDay])
            {
                double whole = new PlainDensity(outbreak.Model, outbreak.Values, day).Log(outbreak.TruthOn(day));
                double soFar = new PlainDensity(outbreak.Model.AsOf(day), outbreak.Values, day).Log(
                    outbreak.TruthOn(day)
                );
                Assert.True(double.IsFinite(whole) && whole == soFar, $"seed {seed}, day {day}: {whole} and {soFar}");
            }
        }
    }

    /// <summary>A reference case's known values up to a day, each beside the enumerated one.</summary>
    internal static IEnumerable<Verdict> Judge(string name, int nodes, int lastDay)
    {
        var known = new KnownCase(Checkout.Path($"tests/cases/{name}"));
        var model = known.Model;
        Func<double[], Infection[], double> Parameter(string variable)
        {
            int place = model.Parameters.All.Index().Single(one => one.Item.Name == variable).Index;
            return (values, _) => values[place];
        }

        double before = double.NaN;
        foreach (var day in known.Expected.Where(one => one.Day <= lastDay).GroupBy(one => one.Day))
        {
            var exact = Enumeration.OverPriors(model, day.Key, nodes);
            foreach (var one in day)
            {
                double found = (one.Statistic, one.Variable) switch
                {
                    ("mean", "undetected") => exact.Undetected,
                    ("mean", _) => exact.Mean(Parameter(one.Variable)),
                    ("sd", _) => exact.Sd(Parameter(one.Variable)),
                    ("p_infected", _) => exact.Infected(model.Units.Ids.ToList().IndexOf(one.Variable)),
                    _ => exact.LogEvidence - before,
                };
                yield return one with
                {
                    Found = found,
                };
            }

            before = exact.LogEvidence;
        }
    }
}
