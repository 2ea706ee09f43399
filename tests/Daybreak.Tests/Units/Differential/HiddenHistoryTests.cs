using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Studies.Differential;
using Daybreak.Tests.Units.Oracle;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Units.Differential;

/// <summary>
/// Random waits leave no exact posterior, so here the quick engine with its reach tables is compared with plain code
/// on the true history. The tolerances are absolute, since an error in a log density matters whatever its size.
/// </summary>
public class HiddenHistoryTests
{
    private const double LogTolerance = 0.05,
        ProbabilityTolerance = 0.02;

    /// <summary>Each kernel on a layout that is awkward for it, and then power laws on more.</summary>
    public static TheoryData<int, string, string> Kinds =>
        new()
        {
            { 1, nameof(Layout.Villages), nameof(KernelKind.Exponential) },
            { 2, nameof(Layout.Twins), nameof(KernelKind.PowerLaw) },
            { 3, nameof(Layout.SharedAddresses), nameof(KernelKind.OffsetPowerLaw) },
            { 4, nameof(Layout.Twins), nameof(KernelKind.FixedPowerLaw) },
            { 5, nameof(Layout.Town), nameof(KernelKind.PowerTail) },
            { 6, nameof(Layout.Scatter), nameof(KernelKind.CutOff) },
            { 7, nameof(Layout.Grid), nameof(KernelKind.TiedCutOff) },
            { 8, nameof(Layout.Globe), nameof(KernelKind.Table) },
            { 9, nameof(Layout.Rows), nameof(KernelKind.SamePlot) },
            { 10, nameof(Layout.SharedAddresses), nameof(KernelKind.SizeThreshold) },
            { 11, nameof(Layout.Grid), nameof(KernelKind.PowerLaw) },
            { 12, nameof(Layout.River), nameof(KernelKind.PowerLaw) },
            { 13, nameof(Layout.Villages), nameof(KernelKind.PowerLaw) },
            { 14, nameof(Layout.Town), nameof(KernelKind.OffsetPowerLaw) },
            { 15, nameof(Layout.Globe), nameof(KernelKind.PowerLaw) },
        };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void TheLikelihoodIsThePlainOne(int seed, string layout, string kernel)
    {
        var (outbreak, loaded, likelihood, _) = Prepare(seed, layout, kernel);
        var history = loaded.History(outbreak.Scene.LastDay);
        foreach (var (rate, free) in AroundTheTruth(outbreak, "proposals").Take(12))
        {
            double expected = new PlainPressures(outbreak, rate, free, history).LogLikelihood();
            double found = likelihood.Evaluate(loaded.Values(rate, free))?.LogLikelihood() ?? double.NegativeInfinity;
            Assert.Equal(expected, found, LogTolerance);
        }
    }

    /// <summary>Each draw is applied, so later units are weighed on pressures that have lost large terms.</summary>
    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryOptionWeighsAsInPlainCode(int seed, string layout, string kernel)
    {
        var (outbreak, loaded, likelihood, data) = Prepare(seed, layout, kernel);
        double[] values = loaded.Values(outbreak.Rate, outbreak.Scene.Spread.Free.Truth);
        var parts = likelihood.Evaluate(values);
        Assert.NotNull(parts);
        Assert.True(double.IsFinite(parts.LogLikelihood()), "The truth has no density.");
        likelihood.Accept();
        likelihood.Prepare(values);
        var rng = RandomKey.FromSeed(seed).Stream();
        int weighed = 0;
        foreach (int unit in UnitsToWeigh(outbreak))
        {
            var window = likelihood.Periods.WindowOf(unit, data[unit], TailDepth.Usual);
            window = likelihood.InfectionOf(unit) is { } present ? window.With(present) : window;
            if (window.IsEmpty)
            {
                continue;
            }

            Infection[] others = [.. likelihood.Infections.ToArray().Where(other => other.Unit != unit)];
            var conditional = likelihood.Conditional;
            conditional.Survey(unit, window);
            conditional.Weigh(data[unit], window);
            AssertOptions(conditional, PlainOptions(outbreak, loaded.Model, values, others, unit, window), unit);
            bool infected = rng.NextDouble() < conditional.ChanceInfected;
            conditional.Apply(infected ? conditional.Draw(rng) : null);
            weighed++;
        }

        Assert.InRange(weighed, 8, int.MaxValue);
    }

    private static (PlainOutbreak, Loaded, IHistoryLikelihood, ConditioningData) Prepare(
        int seed,
        string layout,
        string kernel
    )
    {
        var recipe = Recipe.Of(seed, Enum.Parse<Layout>(layout), Enum.Parse<KernelKind>(kernel));
        var outbreak = PlainOutbreak.Draw(recipe with { Delays = Delays.Random, Units = 400, ProbabilityForm = false });
        var loaded = new Loaded(outbreak);
        var data = ConditioningData.On(loaded.Model, outbreak.Scene.LastDay);
        var cloud = AroundTheTruth(outbreak, "cloud").Take(64).Select(draw => loaded.Position(draw.Rate, draw.Free));
        var likelihood = UnitEngine
            .For(new ModelStructure(loaded.Model), inDouble: false)
            .Likelihoods(data, [.. cloud])();
        likelihood.Load(loaded.History(outbreak.Scene.LastDay), new TargetDensity(data), room: outbreak.Fates.Length);
        return (outbreak, loaded, likelihood, data);
    }

    /// <summary>Draws like a posterior's: on the ridge that keeps the hazard at one spacing as it truly is.</summary>
    private static IEnumerable<(double Rate, double Free)> AroundTheTruth(PlainOutbreak outbreak, string purpose)
    {
        var random = outbreak.Scene.Recipe.Stream(purpose);
        var spread = outbreak.Scene.Spread;
        double spacing = outbreak.Scene.Sites.Spacing;
        while (true)
        {
            double free = spread.Free.Truth * LogNormal.Sample(random, 0, 0.06);
            double ridge = spread.Kernel.At(spread.Free.Truth, spacing) / spread.Kernel.At(free, spacing);
            yield return (outbreak.Rate * ridge * LogNormal.Sample(random, 0, 0.1), free);
        }
    }

    /// <summary>
    /// Of cases, hidden cases and the uninfected: those nearest to another infection, and any others.
    /// </summary>
    private static IEnumerable<int> UnitsToWeigh(PlainOutbreak outbreak)
    {
        var (scene, fates) = (outbreak.Scene, outbreak.Fates);
        bool IsInfected(int unit) => fates[unit].Infected <= scene.LastDay;
        int[] units = [.. Enumerable.Range(0, fates.Length).Where(unit => fates[unit].Infected > 0)];
        scene.Recipe.Stream("units").Shuffle(units);
        return units
            .GroupBy(unit => (IsInfected(unit), fates[unit].Notified <= scene.LastDay))
            .SelectMany(kind =>
                kind.OrderBy(unit => scene.Sites.Nearest(unit, IsInfected)).Take(4).Union(kind.Take(2))
            );
    }

    /// <summary>The probability of each infection in the window. What is left is that of none.</summary>
    private static Dictionary<Infection, double> PlainOptions(
        PlainOutbreak outbreak,
        UnitModel model,
        double[] values,
        Infection[] others,
        int unit,
        InfectionWindow window
    )
    {
        var pressures = new PlainPressures(outbreak, outbreak.Rate, outbreak.Scene.Spread.Free.Truth, others);
        var latent = new PlainPeriod(model.Latent, values);
        var wait = new PlainPeriod(model.ToNotification, values);
        var fate = outbreak.Fates[unit];
        int end = Math.Min(outbreak.Scene.LastDay, fate.Removed);
        bool notified = fate.Notified <= end;
        double Periods(Infection option) =>
            latent.Exactly(option.Onset - option.Day)
            * (notified ? wait.Exactly(fate.Notified - option.Onset) : wait.MoreThan(end - option.Onset));
        var logs = (
            from day in Enumerable.Range(1, end)
            from days in Enumerable.Range(0, window.MostLatent + 1)
            select new Infection(unit, day, day + days)
        )
            .Where(window.Holds)
            .ToDictionary(option => option, option => Math.Log(Periods(option)) + pressures.LogLikelihoodWith(option));
        double logNone = notified ? double.NegativeInfinity : pressures.LogLikelihood();
        double peak = logs.Values.Append(logNone).Max();
        double total = logs.Values.Append(logNone).Sum(log => Math.Exp(log - peak));
        return logs.ToDictionary(option => option.Key, option => Math.Exp(option.Value - peak) / total);
    }

    private static void AssertOptions(IUnitConditional conditional, Dictionary<Infection, double> expected, int unit)
    {
        var found = conditional
            .Possible()
            .ToDictionary(option => option.Infection, option => option.Share * conditional.ChanceInfected);
        void AssertClose(double plain, double quick, string what) =>
            Assert.True(Math.Abs(plain - quick) <= ProbabilityTolerance, $"{what}: {quick}, and not {plain}");
        AssertClose(expected.Values.Sum(), conditional.ChanceInfected, $"Unit {unit} infected");
        foreach (var option in expected.Keys.Union(found.Keys))
        {
            AssertClose(expected.GetValueOrDefault(option), found.GetValueOrDefault(option), $"{option}");
        }
    }
}
