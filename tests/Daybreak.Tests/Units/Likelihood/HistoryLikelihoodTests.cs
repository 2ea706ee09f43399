using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>The vector engine against the plain scalar density, in both precisions and both vector widths.</summary>
public class HistoryLikelihoodTests
{
    public static TheoryData<int, Features> Outbreaks => FeatureSets.With(mixtures: 40);

    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void LikelihoodMatchesThePlainOne(int seed, Features features)
    {
        var outbreak = RandomOutbreak.Draw(seed, features, units: 5 + (seed * 7 % 60), days: 12, free: "*");
        var rng = RandomKey.FromSeed(seed).Stream();
        foreach (var (likelihood, tolerance) in Workspaces(outbreak.Model, outbreak.LastDay))
        {
            for (int day = outbreak.FirstDay; day <= outbreak.LastDay; day += 2)
            {
                double[] values = outbreak.Model.Parameters.ToValues([
                    .. outbreak.Position.Select(coordinate => coordinate + (0.1 * rng.Normal())),
                ]);
                double plain = new PlainDensity(outbreak.Model, values, day).LogExposure(outbreak.TruthOn(day));
                likelihood.Load(outbreak.TruthOn(day), new TargetDensity(ConditioningData.On(outbreak.Model, day)));
                AssertClose(plain, likelihood.Evaluate(values)?.LogLikelihood() ?? double.NegativeInfinity, tolerance);
            }
        }
    }

    /// <summary>
    /// Each draw is applied, so later units are weighed on pressures that have been updated many times.
    /// </summary>
    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void EveryOptionWeighsAsThePlainDensityDoes(int seed, Features features)
    {
        var outbreak = RandomOutbreak.Draw(
            seed,
            features & ~Features.NothingHidden,
            units: 5 + (seed * 7 % 36),
            days: 8,
            free: "*"
        );
        var (model, day, rng) = (outbreak.Model, Math.Max(outbreak.FirstDay, 7), RandomKey.FromSeed(seed).Stream());
        var (data, plain) = (ConditioningData.On(model, day), new PlainDensity(model, outbreak.Values, day));
        foreach (var (likelihood, tolerance) in Workspaces(outbreak.Model, outbreak.LastDay))
        {
            likelihood.Load(outbreak.TruthOn(day), new TargetDensity(data), model.Units.Count);
            likelihood.Evaluate(outbreak.Values).LogLikelihood();
            likelihood.Accept();
            likelihood.Prepare(outbreak.Values);
            for (int step = 0; step < 12; step++)
            {
                int unit = rng.Next(model.Units.Count);
                var window = likelihood.Periods.WindowOf(unit, data[unit], TailDepth.Usual);
                window = likelihood.InfectionOf(unit) is { } present ? window.With(present) : window;
                if (!window.IsEmpty)
                {
                    likelihood.Conditional.Survey(unit, window);
                    likelihood.Conditional.Weigh(data[unit], window);
                    AssertOptions(
                        likelihood.Conditional,
                        [.. likelihood.Infections.ToArray().Where(other => other.Unit != unit)],
                        unit,
                        window,
                        plain,
                        10 * tolerance
                    );
                    likelihood.Conditional.Apply(
                        rng.NextDouble() < likelihood.Conditional.ChanceInfected
                            ? likelihood.Conditional.Draw(rng)
                            : null
                    );
                }
            }
        }
    }

    private static void AssertOptions(
        IUnitConditional conditional,
        Infection[] others,
        int unit,
        InfectionWindow window,
        PlainDensity plain,
        double tolerance
    )
    {
        Infection[] all =
        [
            .. from day in Enumerable.Range(window.FirstDay, window.LastDay - window.FirstDay + 1)
            from latent in Enumerable.Range(0, window.MostLatent + 1)
            where window.Holds(new Infection(unit, day, day + latent))
            select new Infection(unit, day, day + latent),
        ];
        double[] exact = LogSpace.Normalise([
            .. all.Select(option => plain.Log([.. others, option])),
            plain.Log(others),
        ]);
        var found = conditional
            .Possible()
            .ToDictionary(option => option.Infection, option => option.Share * conditional.ChanceInfected);
        Assert.All(all.Zip(exact), option =>
            Assert.Equal(option.Second, found.GetValueOrDefault(option.First), tolerance)
        );
        Assert.Equal(exact[^1], 1 - conditional.ChanceInfected, tolerance);
    }

    internal static IEnumerable<(IHistoryLikelihood Space, double Tolerance)> Workspaces(
        UnitModel model,
        int lastDay
    ) =>
        from careful in (bool[])[true, false]
        from wide in (bool[])[false, true]
        where !wide || Simd.IsWide
        select (
            UnitEngine
                .For(new ModelStructure(model), careful, wide)
                .Likelihoods(ConditioningData.On(model, lastDay), [])(),
            careful ? 1e-10 : 2e-5
        );

    internal static void AssertClose(double expected, double found, double share) =>
        Assert.Equal(expected, found, double.IsFinite(expected) ? share * (1 + Math.Abs(expected)) : 0);
}
