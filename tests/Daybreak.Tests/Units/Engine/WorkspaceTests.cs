using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Tests.Units.Engine;

/// <summary>The vector engine against the plain scalar density, in both precisions and both vector widths.</summary>
public class WorkspaceTests
{
    public static TheoryData<int, Features> Outbreaks => FeatureSets.With(mixtures: 40);

    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void LikelihoodMatchesThePlainOne(int seed, Features features)
    {
        var outbreak = RandomOutbreak.Draw(seed, features, units: 5 + (seed * 7 % 60), days: 12, free: "*");
        var rng = RandomKey.FromSeed(seed).Stream();
        foreach (var (space, tolerance) in Workspaces(outbreak))
        {
            for (int day = outbreak.FirstDay; day <= outbreak.LastDay; day += 2)
            {
                double[] values = outbreak.Model.Parameters.ToValues([.. outbreak.Position.Select(coordinate => coordinate + (0.1 * rng.Normal()))]);
                double plain = new PlainDensity(outbreak.Model, values, day).LogExposure(outbreak.TruthOn(day));
                space.Load(outbreak.TruthOn(day), Knowledge.On(outbreak.Model, day));
                AssertClose(plain, space.Evaluate(values)?.LogLikelihood() ?? double.NegativeInfinity, tolerance);
            }
        }
    }

    /// <summary>Each draw is applied, so later units are weighed on pressures that have been updated many times.</summary>
    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void EveryOptionWeighsAsThePlainDensityDoes(int seed, Features features)
    {
        var outbreak = RandomOutbreak.Draw(seed, features & ~Features.NothingHidden, units: 5 + (seed * 7 % 36), days: 8, free: "*");
        var (model, day, rng) = (outbreak.Model, Math.Max(outbreak.FirstDay, 7), RandomKey.FromSeed(seed).Stream());
        var (knowledge, plain) = (Knowledge.On(model, day), new PlainDensity(model, outbreak.Values, day));
        foreach (var (space, tolerance) in Workspaces(outbreak))
        {
            space.Load(outbreak.TruthOn(day), knowledge, model.Units.Count);
            space.Evaluate(outbreak.Values).LogLikelihood();
            space.Accept();
            space.Prepare(outbreak.Values);
            for (int step = 0; step < 12; step++)
            {
                int unit = rng.Next(model.Units.Count);
                var window = space.Periods.WindowOf(knowledge[unit], Depth.Usual);
                window = space.SlotOf(unit) is >= 0 and var slot ? window.With(space.Infections[slot]) : window;
                if (!window.IsEmpty)
                {
                    space.Options.Survey(unit, window);
                    space.Options.Weigh(knowledge[unit], window);
                    AssertOptions(space.Options, [.. space.Infections.ToArray().Where(other => other.Unit != unit)], unit, window, plain, 10 * tolerance);
                    space.Options.Apply(rng.NextDouble() < space.Options.ChanceInfected ? space.Options.Draw(rng) : null);
                }
            }
        }
    }

    private static void AssertOptions(IOptions options, Infection[] others, int unit, Window window, PlainDensity plain, double tolerance)
    {
        Infection[] all =
        [
            .. from day in Enumerable.Range(window.FirstDay, window.LastDay - window.FirstDay + 1)
               from latent in Enumerable.Range(0, window.MostLatent + 1)
               where window.Holds(new Infection(unit, day, day + latent))
               select new Infection(unit, day, day + latent),
        ];
        double[] exact = LogWeights.Normalise([.. all.Select(option => plain.Log([.. others, option])), plain.Log(others)]);
        var found = Enumerable.Range(0, options.Count).Select(index => options[index]).ToDictionary(option => option.Infection, option => option.Share * options.ChanceInfected);
        Assert.All(all.Zip(exact), option => Assert.Equal(option.Second, found.GetValueOrDefault(option.First), tolerance));
        Assert.Equal(exact[^1], 1 - options.ChanceInfected, tolerance);
    }

    private static IEnumerable<(IWorkspace Space, double Tolerance)> Workspaces(RandomOutbreak outbreak) =>
        from careful in (bool[])[true, false]
        from wide in (bool[])[false, true]
        where !wide || Simd.IsWide
        select (UnitEngine.For(new ModelLayout(outbreak.Model), careful, wide).Workspaces(Knowledge.On(outbreak.Model, outbreak.LastDay), [])(), careful ? 1e-10 : 2e-5);

    private static void AssertClose(double expected, double found, double share) => Assert.Equal(expected, found, double.IsFinite(expected) ? share * (1 + Math.Abs(expected)) : 0);
}
