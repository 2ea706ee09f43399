using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>The oracle judges the engine, so it is itself held to answers from elsewhere.</summary>
public class OracleTests
{
    public static TheoryData<Features> Each => [.. RandomOutbreak.EachFeature];

    [Theory]
    [MemberData(nameof(Each))]
    public void The_evidence_never_rises_with_more_data_and_holds_the_truth(Features features)
    {
        var outbreak = RandomOutbreak.Draw(1, features);
        double before = Enumeration.At(outbreak.Model, outbreak.Values, outbreak.FirstDay).LogEvidence;
        double after = Enumeration.At(outbreak.Model, outbreak.Values, outbreak.LastDay).LogEvidence;
        Assert.InRange(
            after,
            new PlainDensity(outbreak.Model, outbreak.Values, outbreak.LastDay).Log(outbreak.Truth) - 1e-9,
            before + 1e-6
        );
    }

    [Theory]
    [InlineData(Features.Spark | Features.RandomLatent | Features.ByAge | Features.Groups)]
    [InlineData(Features.Spark | Features.GammaPeriod | Features.ProbabilityForm | Features.DatedNetwork)]
    public void The_evidence_of_a_data_set_is_how_often_it_is_simulated(Features features)
    {
        const int Runs = 40_000,
            Day = 3;
        var rng = RandomKey.FromSeed(2).Stream();
        var (model, values) = new RandomModel(features, 3, rng).Draw(_ => false);
        values[RandomModel.Place("epsilon")] = 0.3;
        var simulator = new PlainSimulator(model, values);
        var seen = Enumerable
            .Range(0, Runs)
            .Select(_ =>
                new Observations(
                    simulator.Run(null, [Observations.Never, 2, Observations.Never], Day, rng).Events,
                    []
                ).AsOf(Day)
            )
            .GroupBy(data => string.Join(' ', data.Records));
        foreach (var same in seen.Where(same => same.Count() > 50))
        {
            double expected =
                Runs * Math.Exp(Enumeration.At(model with { Observed = same.First() }, values, Day).LogEvidence);
            Assert.InRange(same.Count(), expected - (4 * Math.Sqrt(expected)), expected + (4 * Math.Sqrt(expected)));
        }
    }

    [Fact]
    public void Two_units_have_the_evidence_worked_out_by_hand()
    {
        // One unit is notified on day 2, after two infectious days. The other escapes on both, or is infected and not
        // yet due.
        var model = new UnitModel
        {
            Parameters = new ParameterSpace([]),
            Units = new UnitPopulation(["a", "b"]),
            Observed = new Observations([new UnitRecord(0) { Notified = 2, Removed = 2 }], []),
            Routes = [new Route("all") { Infectivity = new Constant(0.3) }],
            ToNotification = new FixedPeriod(2),
        };
        var exact = Enumeration.At(model, [], 2);
        Assert.Equal(0, exact.LogEvidence, 12);
        Assert.Equal(1 - Math.Exp(-0.6), exact.Undetected, 12);
        Assert.Equal(-0.3, Enumeration.At(model, [], 3).LogEvidence, 12);
    }

    [Fact]
    public void Quadrature_integrates_the_prior_to_one()
    {
        var outbreak = RandomOutbreak.Draw(3, Features.Spark);
        Assert.Equal(
            0,
            Enumeration.OverPrior(outbreak.Model with { Observed = new Observations([], []) }, 1).LogEvidence,
            5
        );
    }

    [Fact]
    public void Any_mixture_of_features_gives_a_possible_outbreak()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var outbreak = RandomOutbreak.Draw(seed, RandomOutbreak.Mixture(seed), units: 4 + (seed % 9), free: "*");
            int day = outbreak.FirstDay;
            Assert.True(
                double.IsFinite(
                    new PlainDensity(outbreak.Model, outbreak.Model.Parameters.ToValues(outbreak.Position), day).Log(
                        outbreak.TruthOn(day)
                    )
                ),
                $"seed {seed}"
            );
        }
    }
}
