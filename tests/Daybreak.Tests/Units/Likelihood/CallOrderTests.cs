using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>A call out of turn would read stale buffers, so the likelihood and its conditional refuse it.</summary>
public class CallOrderTests
{
    private readonly Infection[] history;
    private readonly double[] values;
    private readonly TargetDensity target;
    private readonly IHistoryLikelihood likelihood;
    private readonly Rng rng = RandomKey.FromSeed(1).Stream();

    public CallOrderTests()
    {
        var outbreak = RandomOutbreak.Draw(1, default, units: 20, days: 8, free: "*");
        history = [.. outbreak.TruthOn(outbreak.LastDay)];
        values = outbreak.Values;
        target = new TargetDensity(ConditioningData.On(outbreak.Model, outbreak.LastDay));
        var engine = UnitEngine.For(new ModelStructure(outbreak.Model), inDouble: true);
        likelihood = engine.Likelihoods(target.Data, [])();
    }

    [Fact]
    public void EachStepOfTheLikelihoodNeedsTheOneBefore()
    {
        AssertRefused(() => likelihood.Evaluate(values));

        likelihood.Load(history, target);
        AssertRefused(() => likelihood.DrawInfections(target.Data.LastInfectionDay, 1, rng, []));
        Assert.True(likelihood.Bind(values));
        AssertRefused(likelihood.Accept);

        Assert.NotNull(likelihood.Evaluate(values));
        AssertRefused(() => likelihood.Prepare(values));

        likelihood.Accept();
        AssertRefused(likelihood.Accept);
        AssertRefused(() => likelihood.PressureOn(history[0].Unit));

        likelihood.Load(history, target);
        AssertRefused(() => likelihood.Current.LogLikelihood());
    }

    [Fact]
    public void EachStepOfTheConditionalNeedsTheOneBefore()
    {
        var conditional = likelihood.Conditional;
        var infection = history[0];
        var facts = target.Data[infection.Unit];
        likelihood.Load(history, target);
        likelihood.Evaluate(values);
        likelihood.Accept();
        var window = likelihood.Periods.WindowOf(infection.Unit, facts, TailDepth.Full).With(infection);
        AssertRefused(() => conditional.Survey(infection.Unit, window));

        likelihood.Prepare(values);
        AssertRefused(() => conditional.Weigh(facts, window));

        conditional.SurveyAsTarget(infection.Unit, window);
        AssertRefused(() => conditional.Apply(infection));

        conditional.Survey(infection.Unit, window);
        AssertRefused(() => conditional.Draw(rng));

        conditional.Weigh(facts, window);
        conditional.Apply(conditional.Draw(rng));
        AssertRefused(() => conditional.Apply(infection));
        AssertRefused(() => likelihood.Prepare(values));
    }

    private static void AssertRefused(Action call) => Assert.Throws<InvalidOperationException>(call);
}
