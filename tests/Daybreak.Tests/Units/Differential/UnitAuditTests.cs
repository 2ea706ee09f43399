using Daybreak.Inference;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Studies.Differential;
using Daybreak.Tests.Units.Oracle;
using Fit = Daybreak.Studies.UnitMethods.Fit;

namespace Daybreak.Tests.Units.Differential;

/// <summary>
/// The audit's plain likelihood is right, and the audit sees an engine whose own checks are switched off.
/// </summary>
public class UnitAuditTests
{
    private static readonly Dictionary<string, (Recipe Recipe, ToleranceMultiples Leeway)> Faults = new()
    {
        ["tables"] = (Kind(2, Layout.River, KernelKind.PowerLaw), new ToleranceMultiples(Tables: 500)),
        ["cancellation"] = (
            Kind(4, Layout.Twins, KernelKind.OffsetPowerLaw),
            new ToleranceMultiples(Cancellation: 1e30)
        ),
    };

    public static TheoryData<int, Features> Outbreaks => FeatureSets.With(mixtures: 40);

    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void The_plain_likelihood_is_that_of_the_oracle(int seed, Features features)
    {
        var outbreak = RandomOutbreak.Draw(seed, features, units: 5 + (seed * 7 % 60), days: 12, free: "*");
        var plain = new UnitEngines(outbreak.Model).Plain;
        for (int day = outbreak.FirstDay; day <= outbreak.LastDay; day += 2)
        {
            double expected = new PlainDensity(outbreak.Model, outbreak.Values, day).LogExposure(outbreak.TruthOn(day));
            Assert.Equal(
                expected,
                plain.Of(outbreak.Values, outbreak.TruthOn(day), ConditioningData.On(outbreak.Model, day)),
                1e-8
            );
        }
    }

    [Theory]
    [InlineData("tables")]
    [InlineData("cancellation")]
    public void A_fault_is_caught_and_the_fit_redone_is_exact(string fault)
    {
        var (recipe, multiples) = Faults[fault];
        var outbreak = PlainOutbreak.Draw(recipe);
        Assert.All(FitDaily(outbreak, new ToleranceMultiples()).Days, day => Assert.Null(day.RejectedAuditError));

        var (days, answer) = FitDaily(outbreak, multiples);
        Assert.Contains(days, day => day.RejectedAuditError > Audit.Tolerance);
        Assert.All(days, day => Assert.InRange(day.AuditError.Value, 0, Audit.Tolerance));
        var verdict = Verdict.Compare(outbreak, answer);
        Assert.True(verdict.Passes, $"{verdict}");
    }

    private static (List<DayDiagnostics> Days, Answer Answer) FitDaily(
        PlainOutbreak outbreak,
        ToleranceMultiples multiples
    )
    {
        var (scene, key) = (outbreak.Scene, RandomKey.FromSeed(1));
        var sampler = new UnitSampler(new UnitEngines(new Loaded(outbreak).Model, multiples));
        var (cloud, first) = Smc.FirstFit(sampler, scene.FirstFit, Tolerances.Particles, new Workers(1), null, key);
        List<DayDiagnostics> days = [first];
        for (int day = scene.FirstFit + 1; day <= scene.LastDay; day++)
        {
            (cloud, var step) = Smc.Step(sampler, cloud, day, new SamplerSettings(), key);
            days.Add(step);
        }

        int[] drawn = Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), cloud.Count, key.Stream());
        var fit = new Fit(sampler, cloud.Fetch(drawn), days[^1]);
        var scores = days.Skip(1).ToDictionary(day => day.Day, day => day.LogPredictive.Value);
        return (days, new Answer([.. fit[PlainOutbreak.RateName].Zip(fit[scene.Spread.Free.Name])], scores, null, 0));
    }

    private static Recipe Kind(int seed, Layout layout, KernelKind kernel) =>
        Recipe.Of(seed, layout, kernel) with
        {
            Units = 320,
            ProbabilityForm = false,
        };
}
