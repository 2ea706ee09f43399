using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Tests.Forecasting;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Outputs;

/// <summary>The results of open outbreaks, from particles of the enumerated posterior.</summary>
public class OpenOutputsTests
{
    private const int Day = 4;

    /// <summary>The particles are a systematic sample of 4,000, whose errors are far below this.</summary>
    private const double Exact = 0.01;

    public static TheoryData<Features> Kinds =>
        [
            Features.RepeatStays | Features.Imports | Features.Movements | Features.NotifiedStage,
            Features.Start
                | Features.ShareByColumn
                | Features.Effort
                | Features.Recovery
                | Features.IntroducedCases
                | Features.Tests,
            Features.Stays | Features.PeriodsByKind | Features.SmoothKernel | Features.Spark | Features.Share,
        ];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Risks_sources_routes_and_curves_match_the_exact_posterior(Features features)
    {
        var outbreak = RandomOutbreak.Draw(4, features, free: null);
        var cloud = new ExactCloud(outbreak with { Model = outbreak.Model.AsOf(outbreak.LastDay) }, outbreak.LastDay);
        var tables = cloud.Outlook.Results(cloud.Posterior()).ToDictionary(table => table.Name);
        var (ids, density) = (cloud.Model.Units.Ids.ToList(), cloud.Density);
        double Mean(Func<Infection, bool> counts) => cloud.Exact.Mean((_, history) => history.Count(counts));

        var risk = tables["risk"];
        Assert.Equal(risk.Rows.Count, risk.Rows.DistinctBy(row => row.Text("id")).Count());
        foreach (string id in ids.Distinct())
        {
            var (row, unit) = (risk.Rows.Single(row => row.Text("id") == id), ids.LastIndexOf(id));
            Assert.Equal(cloud.Exact.Infected(unit), row.Number("p_infected"), Exact);
            Assert.Equal(density.Events[unit].Left, row["status"] is "left");
            if (features.HasFlag(Features.Recovery))
            {
                Assert.Equal(
                    Mean(one => one.Unit == unit && density.IsUndetected(one)),
                    row.Number("p_undetected"),
                    Exact
                );
            }
        }

        var epidemic = tables["epidemic"].Rows.ToLookup(row => row.Text("variable"), row => row.Number("mean"));
        Assert.Equal(cloud.Exact.Undetected, epidemic["undetected"].Last(), 2 * Exact);
        Assert.Equal(Mean(density.IsImported), epidemic["imported"].Sum(), 2 * Exact);
        Assert.Equal(Mean(_ => true), epidemic["cumulative_infections"].Last(), 2 * Exact);

        var routes = tables["routes"].Rows.ToDictionary(row => row.Text("route"), row => row.Number("mean"));
        Assert.Equal(1, routes.Values.Sum(), 9);
        Assert.Equal(cloud.Model.HasImports, routes.ContainsKey("imported"));
        AssertSources(cloud, tables["sources"]);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_expected_notifications_are_the_exact_ones_whatever_arrives_later(Features features)
    {
        var outbreak = RandomOutbreak.Draw(4, features, free: null);
        var courses = PlainCourse.OfEach(outbreak.Model, outbreak.Values, outbreak.Model.ToNotification);
        double total = 0;
        for (int day = 1; day < Day; day++)
        {
            var cloud = new ExactCloud(outbreak, day);
            double Chance(Infection infection)
            {
                var (course, events) = (courses[infection.Unit], cloud.Density.Events[infection.Unit]);
                double silent = 1 - course.Share + (course.Share * course.SilentUntil(infection.Onset, day));
                bool awaits = events is { Notified: Observations.Never, Removed: Observations.Never };
                return awaits ? course.Share * course.NotifiedOn(infection.Onset, day + 1) / silent : 0;
            }

            var predictions = Predict(cloud, outbreak.Model);
            double exact = cloud.Particles.Average(particle => particle.Infections.ToArray().Sum(Chance));
            Assert.Equal(exact, predictions[0].Expected, 1e-9);
            Assert.Equal(Predict(cloud, outbreak.Model.AsOf(day + 1)), predictions);
            total += exact;
        }

        Assert.True(total > 0);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_risk_that_falls_due_is_the_plain_sum_over_days_of_infection(Features features)
    {
        var outbreak = RandomOutbreak.Draw(4, features, free: null);
        Assert.True(Enumerable.Range(1, Day).Sum(today => CheckedRiskDue(outbreak, today)) > 0);
    }

    [Theory]
    [InlineData(Features.NeverNotified | Features.Stays | Features.Imports | Features.EstimatedAccuracy)]
    [InlineData(Features.NeverNotified | Features.LastingTests | Features.OnsetTests | Features.RandomLatent)]
    public void The_expected_positive_tests_are_those_that_the_evidence_implies(Features features)
    {
        var outbreak = RandomOutbreak.Draw(4, features, free: null);
        var model = outbreak.Model;
        foreach (var tests in model.Observed.Tests.Where(test => test.Day > 0).GroupBy(test => test.Day))
        {
            var before = model.Observed.AsOf(tests.Key - 1);
            double Evidence(FieldTest test)
            {
                FieldTest[] all = [.. before.Tests.Append(test).OrderBy(one => (one.Unit, one.Day))];
                var withTest = model with { Observed = model.Observed with { Tests = all } };
                return Math.Exp(Enumeration.At(withTest, outbreak.Values, test.Day).LogEvidence);
            }

            double Chance(FieldTest test) =>
                1 / (1 + (Evidence(test with { Positive = false }) / Evidence(test with { Positive = true })));

            var prediction = Assert.Single(Predict(new ExactCloud(outbreak, tests.Key - 1), model));
            Assert.Equal(
                ("positive_tests", tests.Count(test => test.Positive)),
                (prediction.Target, prediction.Observed)
            );

            // A count of n results has a standard deviation of n / 2 at most.
            Assert.Equal(tests.Sum(Chance), prediction.Expected, 4 * tests.Count() / 2.0 / Math.Sqrt(ExactCloud.Size));
        }
    }

    /// <summary>The sum of the risks that were compared.</summary>
    private static double CheckedRiskDue(RandomOutbreak outbreak, int today)
    {
        var cloud = new ExactCloud(outbreak, today);
        var model = outbreak.Model.AsOf(today + 1);
        var setup = new SimulationSetup(model, new UnitGrid(model.Units));
        var due = new OpenDuePressure(
            new KnownSituation(setup, model.Observed.AsOf(today), today),
            new OwnClasses(model)
        );
        var courses = PlainCourse.OfEach(model, cloud.Values, model.ToNotification);
        double total = 0;
        foreach (var particle in cloud.Particles.Take(20))
        {
            double[] found = due.Of(particle);
            Infection[] history = [.. particle.Infections];
            var susceptible = Enumerable.Range(0, model.Units.Count).Except(history.Select(one => one.Unit));
            foreach (int unit in susceptible.Where(unit => cloud.Density.Events[unit].Removed > today))
            {
                var course = courses[unit];
                double DueIfInfected(int day) =>
                    Enumerable
                        .Range(0, today + 2)
                        .Sum(latent =>
                            course.Latent.Exactly(latent) * course.Share * course.NotifiedOn(day + latent, today + 1)
                        );

                double plain = course.Imported * DueIfInfected(model.EntryOf(unit));
                double most = plain;
                double escaped = 1 - course.Imported;
                for (int day = model.EntryOf(unit); day <= today; day++)
                {
                    double chance =
                        1 - Math.Exp(-cloud.Density.Transmission.Pressure(history, cloud.Density.Events, unit, day));
                    plain += escaped * chance * DueIfInfected(day + 1);
                    most += (1 - course.Imported) * chance * DueIfInfected(day + 1);
                    escaped *= 1 - chance;
                }

                // Pressure that is too old to fall due may be left out of the chance of escape.
                Assert.InRange(found[setup.Grid.PlaceOf[unit]], plain - 1e-6, most + 1e-6);
                total += plain;
            }
        }

        return total;
    }

    private static IReadOnlyList<Prediction> Predict(ExactCloud cloud, UnitModel model)
    {
        var sampler = new UnitSampler(model);
        var particles = new Cloud(sampler, cloud.Particles, new Workers(1));
        return new UnitOutputs(sampler, new NumberedDays()).Predict(particles, cloud.Day + 1, RandomKey.FromSeed(1));
    }

    private static void AssertSources(ExactCloud cloud, ResultTable sources)
    {
        var (model, density) = (cloud.Model, cloud.Density);
        int UnitOf(ResultRow row, string id, string entered) =>
            Enumerable
                .Range(0, model.Units.Count)
                .Single(unit =>
                    model.Units.Ids[unit] == row.Text(id)
                    && (!sources.Has(entered) || model.EntryOf(unit) == Math.Max(0, (int?)row[entered] ?? 0))
                );

        double Share(Infection[] history, int unit, ResultRow row)
        {
            var infection = history.Single(one => one.Unit == unit);
            string without = density switch
            {
                _ when density.Events[unit].Index != IndexCase.No => "index",
                _ when density.IsGiven(unit) => "outside",
                _ => density.IsImported(infection) ? "imported" : null,
            };
            if (without is not null)
            {
                return row.Text("kind") == without ? 1 : 0;
            }

            double Pressure(Func<int, bool> counts) =>
                density.Transmission.Pressure(
                    [.. history.Where(one => counts(one.Unit))],
                    density.Events,
                    unit,
                    infection.Day - 1
                );
            bool IsCase(int source) => sources.Rows.Any(other => UnitOf(other, "id", "entered") == source);
            double spark = Pressure(_ => false);
            return row.Text("kind") switch
                {
                    "unit" => Pressure(source => source == UnitOf(row, "source", "source_entered")) - spark,
                    "hidden" => Pressure(source => !IsCase(source)) - spark,
                    "outside" => spark,
                    _ => 0,
                } / Pressure(_ => true);
        }

        Assert.NotEmpty(sources.Rows);
        foreach (var ofCase in sources.Rows.GroupBy(row => UnitOf(row, "id", "entered")))
        {
            Assert.Equal(1, ofCase.Sum(row => row.Number("probability")), 4 * Exact);
            Assert.All(ofCase, row =>
                Assert.Equal(
                    cloud.Exact.Mean((_, history) => Share(history, ofCase.Key, row)),
                    row.Number("probability"),
                    Exact
                )
            );
        }
    }
}
