using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.WeldingNeal;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Studies.UnitMethods;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.WeldingNeal;

public class PublishedSamplerTests
{
    private static readonly Workers OneThread = new(1);
    private static readonly RandomKey Seed = RandomKey.FromSeed(1);

    [Theory]
    [InlineData(Features.Culls | Features.Tests, "beta")]
    [InlineData(Features.CleanCulls | Features.NotifiedStage, "kappa")]
    [InlineData(Features.RandomLatent | Features.Start | Features.DayBounds, "latency")]
    [InlineData(Features.PoissonPeriod | Features.Spark | Features.OnsetTests, "period")]
    public void The_published_MCMC_agrees_with_enumeration(Features features, string free)
    {
        const int Draws = 2000;
        var outbreak = RandomOutbreak.Draw(1, features, units: 3, days: 4, free);
        var (model, exact) = (outbreak.Model, Enumeration.OverPrior(outbreak.Model, outbreak.LastDay));
        var fit = Fit.ByMcmc(Fit.Method(model, "moves=published"), outbreak.LastDay, Draws, OneThread, Seed);
        Func<double[], Infection[], double>[] quantities =
        [
            (values, _) => Math.Log(values[model.Parameters.ValueIndices[0]]),
            (_, history) => history.Length,
            (_, history) => history.Average(infection => infection.Day),
        ];
        foreach (var quantity in quantities)
        {
            double found = fit.Particles.Average(particle =>
                quantity(model.Parameters.ToValues(particle.Position), particle.Infections.ToArray())
            );
            Assert.Equal(exact.Mean(quantity), found, (4 * exact.Sd(quantity) / Math.Sqrt(0.7 * Draws)) + 1e-9);
        }
    }

    /// <summary>
    /// Units 0 and 1 are notified on day 3. The particle has neither, but three hidden cases whose hazards are 1/2, 1/5
    /// and 0. Only the first two can be swapped with any weight.
    /// </summary>
    [Theory]
    [InlineData("Uniform", 3 * 0.5 * 0.2, 3 * 0.5 * 0.2, 1.0 / 3)]
    [InlineData("Hazard", 0.7 * 0.2, 0.7 * 0.5, 1)]
    public void A_swap_has_the_weight_worked_out_by_hand(string kind, double least, double most, double alive)
    {
        const int Tries = 2000;
        var model = new UnitModel
        {
            Parameters = new ParameterSpace([]),
            Units = new UnitPopulation(["a", "b", "c", "d", "e", "f"]),
            Observed = new Observations(
                [
                    new(0) { Notified = 3, Removed = 3 },
                    new(1) { Notified = 3, Removed = 3 },
                    new(5) { Notified = 2, Removed = 2 },
                ],
                []
            ),
            Routes = [new Route("all") { Infectivity = 0.1 }],
            ToNotification = new TablePeriod(2, [0.2, 0.4, 0.4]),
        };
        var particle = new UnitParticle([], [new(5, -1, -1), new(2, 0, 0), new(3, 1, 1), new(4, 2, 2)]);
        var adjustment = new Adjustment(
            Enum.Parse<SwapKind>(kind),
            new DayNews(model, 3),
            new UnitEngines(model).Direct(ConditioningData.On(model, 3), OneThread, inDouble: true)[0],
            0
        );
        double[] weights =
        [
            .. Enumerable
                .Range(0, Tries)
                .Select(i => Math.Exp(adjustment.Try(particle, Seed.With(i).Stream())))
                .Where(weight => weight > 0),
        ];
        Assert.Equal(least, weights.Min(), 12);
        Assert.Equal(most, weights.Max(), 12);
        Assert.Equal(alive, (double)weights.Length / Tries, 0.04);

        // Either way the mean is the chance of the two notifications, times the ways of assigning them as each weight
        // counts those.
        Assert.Equal(kind == "Hazard" ? 0.2 : 0.1, weights.Sum() / Tries, 0.012);
    }

    [Fact]
    public void Threads_change_nothing()
    {
        var outbreak = RandomOutbreak.Draw(1, Features.Culls | Features.NotifiedStage, units: 12, free: "*");
        var method = Fit.Method(outbreak.Model, "method=hazard-swap moves=published sweeps=2 duplicates=3");
        double[] Run(Workers workers) =>
            [
                .. Fit.ByMcmc(method, outbreak.FirstDay, 100, workers, Seed)
                    .Follow(method, outbreak.LastDay, workers, Seed)
                    .Last()
                    .Particles.SelectMany(particle =>
                        particle.Position.Concat(particle.LatentState().Select(part => (double)part))
                    ),
            ];
        Assert.Equal(Run(OneThread), Run(new Workers(3)));
    }

    [Theory]
    [InlineData(Features.Tests, "method=uniform-swap", "tests")]
    [InlineData(Features.CleanCulls, "method=unadjusted", "known to be clean")]
    [InlineData(Features.NothingHidden, "moves=published", "to_notification")]
    [InlineData(Features.None, "duplicates=5", "hazard-swap or uniform-swap")]
    [InlineData(Features.Stays, "method=hazard-swap", "closed population")]
    [InlineData(Features.Share, "moves=published", "closed population")]
    public void What_a_published_method_cannot_do_is_refused(Features features, string options, string cause)
    {
        var error = Assert.Throws<DaybreakException>(() => Fit.Method(RandomOutbreak.Draw(1, features).Model, options));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }
}
