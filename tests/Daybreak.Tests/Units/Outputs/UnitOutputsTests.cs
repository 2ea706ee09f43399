using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Outputs;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Outputs;

public class UnitOutputsTests
{
    /// <summary>Four standard errors of the difference of two shares of 4,000 draws.</summary>
    private const double Noise = 0.045;

    public static TheoryData<Features> Kinds =>
        [
            Features.NotifiedStage | Features.Covariates | Features.Culls,
            Features.Spark | Features.RandomLatent | Features.Groups | Features.Tests,
            Features.Start | Features.ProbabilityForm | Features.Network | Features.PoissonPeriod | Features.ByAge,
        ];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Risks_and_forecasts_match_the_exact_posterior_run_forward_plainly(Features features)
    {
        var cloud = Cloud(features);
        var risk = Results(cloud)["risk"].Rows.ToDictionary(row => row.Text("id"));
        var futures = cloud.Futures(7).ToArray();
        foreach (var (unit, id) in cloud.Model.Units.Ids.Index())
        {
            Assert.Equal(cloud.Exact.Infected(unit), risk[id].Number("p_infected"), 0.01);
            Assert.Equal(
                futures.Average(future =>
                    future.History.Count(infection => infection.Unit == unit && infection.Day > cloud.Day)
                ),
                risk[id].Number("p_infected_7d"),
                Noise
            );
            Assert.Equal(
                futures.Average(future => future.Events[unit].Notified - cloud.Day is > 0 and <= 7 ? 1 : 0),
                risk[id].Number("p_notified_7d"),
                Noise
            );
        }

        var forecast = cloud.Outlook.Forecast(cloud.Posterior(), new ForecastRequest(7, Weekly: true))[0];
        Dictionary<string, int[]> counts = new()
        {
            ["notified"] =
            [
                .. futures.Select(future => future.Events.Count(events => events.Notified - cloud.Day is > 0 and <= 7)),
            ],
            ["infections"] =
            [
                .. futures.Select(future => future.History.Count(infection => infection.Day > cloud.Day)),
            ],
            ["undetected"] =
            [
                .. futures.Select(future =>
                    future.History.Count(infection =>
                        future.Events[infection.Unit] is var events
                        && Math.Min(events.Notified, events.Removed) > cloud.Day + 7
                    )
                ),
            ],
        };
        Assert.Equal(5 * 23, forecast.Rows.Count);
        foreach (var row in forecast.Rows)
        {
            int[] plain = counts[row.Text("target").Replace("cumulative_", "", StringComparison.Ordinal)];
            Assert.InRange(
                row.Number("output_type_id"),
                plain.Average(count => count < row.Number("value") ? 1 : 0) - Noise,
                plain.Average(count => count <= row.Number("value") ? 1 : 0) + Noise
            );
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Sources_and_beginnings_match_the_exact_posterior(Features features)
    {
        var cloud = Cloud(features);
        var (tables, ids) = (Results(cloud), cloud.Model.Units.Ids.ToList());
        double Share(Infection[] history, int unit, Func<int, bool> counts)
        {
            int day = history.Single(infection => infection.Unit == unit).Day - 1;
            double Pressure(IEnumerable<Infection> sources) =>
                cloud.Density.Transmission.Pressure([.. sources], cloud.Density.Events, unit, day);
            return day < cloud.Model.Start || Pressure(history) == 0
                ? 0
                : (Pressure(history.Where(source => counts(source.Unit))) - Pressure([])) / Pressure(history);
        }

        foreach (var row in tables["sources"].Rows)
        {
            int unit = ids.IndexOf(row.Text("id"));
            double exact = cloud.Exact.Mean(
                (_, history) =>
                    row.Text("kind") switch
                    {
                        "unit" => Share(history, unit, source => ids[source] == row.Text("source")),
                        "hidden" => Share(history, unit, source => !cloud.Density.Events[source].IsCase),
                        _ => 1 - Share(history, unit, _ => true),
                    }
            );
            Assert.Equal(exact, row.Number("probability"), 0.01);
        }

        Assert.Equal(
            cloud.Density.Events.Count(events => events.IsCase),
            tables["sources"].Rows.Sum(row => row.Number("probability")),
            0.05
        );
        Assert.Equal(1, tables["introduction"].Rows.Sum(row => row.Number("probability")), 9);
        Assert.All(tables["introduction"].Rows, row =>
            Assert.Equal(
                cloud.Exact.Mean((_, history) => history.Min(one => one.Day) == row.Number("day") ? 1 : 0),
                row.Number("probability"),
                0.01
            )
        );
        Assert.All(tables["first_case"].Rows, row =>
            Assert.Equal(
                cloud.Exact.Mean(
                    (_, history) =>
                        history
                            .GroupBy(one => one.Day)
                            .MinBy(same => same.Key)
                            .Average(one => ids[one.Unit] == row.Text("id") ? 1 : 0)
                ),
                row.Number("probability"),
                0.01
            )
        );
        Assert.Equal(cloud.Exact.Undetected, tables["epidemic"].Rows[^1].Number("mean"), 0.02);
        Assert.Equal(1, tables["routes"].Rows.Sum(row => row.Number("mean")), 9);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_next_days_count_is_placed_in_its_predictive_distribution(Features features)
    {
        var cloud = Cloud(features);
        int observed = cloud.Model.Observed.Records.Count(record => record.Notified == cloud.Day + 1);
        int[] plain =
        [
            .. cloud.Futures(1).Select(future => future.Events.Count(events => events.Notified == cloud.Day + 1)),
        ];
        var prediction = cloud.Outlook.Predict(
            new Cloud(cloud.Sampler, cloud.Particles, new Workers(2)),
            cloud.Day + 1,
            default
        )[0];
        Assert.Equal(observed, prediction.Observed);
        Assert.Equal(plain.Average(), prediction.Expected, 1.5 * Noise);
        Assert.Equal(plain.Average(count => count < observed ? 1 : 0), prediction.Below, Noise);
        Assert.Equal(plain.Average(count => count == observed ? 1 : 0), prediction.At, Noise);
    }

    [Fact]
    public void A_lone_case_has_the_onward_infections_and_reproduction_number_worked_out_by_hand()
    {
        // One given case among 41 people, infectious for three more days, with a daily hazard of 0.02 on each of the
        // others.
        var model = new UnitModel
        {
            Parameters = new ParameterSpace([]),
            Units = new UnitPopulation([.. Enumerable.Range(10, 41).Select(number => $"p{number}")]),
            Observed = new Observations(
                [
                    new UnitRecord(0)
                    {
                        Earliest = 0,
                        Latest = 0,
                        BoundsKnown = 0,
                    },
                ],
                []
            ),
            Routes = [new Route("all") { Infectivity = 0.02 }],
            ToRemoval = new FixedPeriod(3),
            Start = 0,
        };
        var cloud = new ExactCloud(new RandomOutbreak(model, [], [], 0, 0), 0);
        var tables = Results(cloud);
        double expected = 40 * (1 - Math.Exp(-0.06)),
            error = 4 * Math.Sqrt(expected / ExactCloud.Size);
        Assert.Equal(
            expected,
            tables["risk"].Rows.Single(row => row.Text("status") == "notified").Number("onward_infections"),
            error
        );
        Assert.Equal(expected, tables["reproduction"].Rows.Single().Number("mean"), error);
        Assert.Equal(
            40 * (1 - Math.Exp(-0.02)),
            cloud
                .Outlook.Predict(new Cloud(cloud.Sampler, cloud.Particles, new Workers(1)), 1, RandomKey.FromSeed(1))[0]
                .Expected,
            error
        );
    }

    [Fact]
    public void Every_table_is_the_same_for_any_number_of_threads()
    {
        var cloud = Cloud(Features.Spark | Features.Covariates | Features.Groups | Features.NotifiedStage);
        string[] Text(int threads) =>
            [
                .. cloud
                    .Outlook.Results(cloud.Posterior(threads))
                    .Concat(cloud.Outlook.Forecast(cloud.Posterior(threads), new()))
                    .SelectMany(table => table.Rows)
                    .Select(row => string.Join(',', row.Cells)),
            ];
        Assert.Equal(Text(1), Text(3));
    }

    [Fact]
    public void A_sample_of_particles_stands_for_those_that_have_a_unit_infected_and_for_the_rest()
    {
        var cloud = Cloud(Features.NotifiedStage | Features.Covariates | Features.Culls);
        var posterior = cloud.Posterior();
        Particle[] many = [.. Enumerable.Repeat(posterior.Particles, 100).SelectMany(copy => copy)];
        var futures = new SimulatedFutures(cloud.Outlook.Setup, posterior with { Particles = many });
        int units = cloud.Model.Units.Count;
        Assert.False(WeighingSchedule.CoversAll(futures));

        var schedule = new WeighingSchedule(futures, new double[units]);
        foreach (int unit in Enumerable.Range(0, units).Except(futures.Situation.KnownCases))
        {
            bool IsInfected(int index) =>
                ((UnitParticle)many[index]).Infections.ToArray().Any(infection => infection.Unit == unit);
            double Weight(int index) =>
                schedule[index].Where(weighing => weighing.Unit == unit).Sum(weighing => weighing.Weight);

            foreach (var stratum in Enumerable.Range(0, many.Length).GroupBy(IsInfected))
            {
                Assert.Equal(stratum.Count(), stratum.Sum(Weight), 1e-3);
            }
        }
    }

    private static ExactCloud Cloud(Features features) =>
        RandomOutbreak.Draw(4, features, units: 5, free: null) is var outbreak
            ? new(outbreak, outbreak.FirstDay + 1)
            : null;

    private static Dictionary<string, ResultTable> Results(ExactCloud cloud) =>
        cloud.Outlook.Results(cloud.Posterior()).ToDictionary(table => table.Name);
}
