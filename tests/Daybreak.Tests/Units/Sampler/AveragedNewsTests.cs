using Daybreak.Inference;
using Daybreak.Models.Units;
using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Commands;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>
/// A case that is far likelier if the unit between it and the first case is occult, which it seldom is.
/// </summary>
public class AveragedNewsTests
{
    private const int Day = 5;

    private static readonly RandomKey Key = RandomKey.FromSeed(1);

    [Fact]
    public void Averaging_keeps_the_mean_weight_and_cuts_its_variance()
    {
        var sampler = new UnitSampler(Line());
        var cloud = Yesterday(sampler);
        var news = new DayNews(sampler.Model, Day);
        var data = new ConditioningData(
            sampler.Model,
            Day - 1,
            [.. news.Yesterday.Known, news.Notifications[0].Before]
        );
        var (target, editors) = (new TargetDensity(data), sampler.Engines.Direct(data, cloud.Workers, inDouble: true));
        var batch = new NewsBatch(news.Notifications, [0], null);
        double[] plain = ObservationUpdate.RunAhead(cloud, editors, target, batch, Key).LogWeightsOfNews(0);
        double[] averaged = AveragedNews
            .For(news.Notifications[0], plain, cloud, data)
            .Absorb(cloud, editors, target, Key);

        static double Variance(double[] logWeights) => (logWeights.Length / LogSpace.EffectiveSize(logWeights)) - 1;
        Assert.InRange(Variance(plain), 10, 25);
        Assert.InRange(Variance(averaged), 0, Variance(plain) / 3);

        // The plain mean has a relative variance of at most 25 / N.
        Assert.Equal(LogSpace.LogSumExp(plain), LogSpace.LogSumExp(averaged), 4 * Math.Sqrt(25.0 / cloud.Count));
    }

    /// <summary>With no sweeps, nothing can mend a wrong weight or a wrong choice among the chain's states.</summary>
    [Fact]
    public void The_step_alone_gives_the_exact_posterior_and_score()
    {
        var sampler = new UnitSampler(Line());
        var (cloud, step) = Smc.Step(sampler, Yesterday(sampler), Day, new SamplerSettings { FixedSweeps = 0 }, Key);
        var exact = Enumeration.OverPrior(sampler.Model, Day);
        double score = exact.LogEvidence - Enumeration.OverPrior(sampler.Model, Day - 1).LogEvidence;
        Agreement.Assert(sampler.Model, exact, cloud);
        Assert.Equal(score, step.LogPredictive.Value, 4.5 * Math.Sqrt(2.0 / Agreement.Particles));
    }

    private static Cloud Yesterday(UnitSampler sampler) =>
        Smc.FirstFit(sampler, Day - 1, Agreement.Particles, new Workers(1), null, Key).Cloud;

    private static UnitModel Line()
    {
        using var desk = new Desk()
            .Write("units.csv", "id,x,y,infected,notified\nfirst,0,0,0,3\nlink,2,0,,\nfar,3,0,,5\nbeyond,4,0,,\n")
            .Write(
                "model.toml",
                """
                data = { units = "units.csv", start = 0 }
                transmission = { infectivity = "beta", kernel = "exp(-2 * d)" }
                periods.to_notification = "1 + poisson(3)"
                parameters.beta = "lognormal(meanlog = 0.3, sdlog = 0.2)"
                """
            );
        return ((UnitOutbreak)Outbreak.Load(desk["model.toml"]).Model).Model;
    }
}
