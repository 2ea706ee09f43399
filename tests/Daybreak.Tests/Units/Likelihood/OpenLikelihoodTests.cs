using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;
using static Daybreak.Tests.Units.Likelihood.HistoryLikelihoodTests;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>The vector engine under the open features, against the plain scalar density.</summary>
public class OpenLikelihoodTests
{
    /// <summary>No latent period of the random models is longer.</summary>
    private const int LongestLatent = 2;

    public static TheoryData<int, Features> Outbreaks => FeatureSets.Open(mixtures: 23);

    /// <summary>So does the audit's slow twin.</summary>
    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void LikelihoodMatchesThePlainOne(int seed, Features features)
    {
        var outbreak = RandomOutbreak.Draw(seed, features, units: 5 + (seed * 7 % 50), days: 9, free: "*");
        var rng = RandomKey.FromSeed(seed).Stream();
        foreach (int day in (int[])[outbreak.FirstDay + 2, outbreak.LastDay])
        {
            var (model, truth) = (outbreak.Model.AsOf(day), outbreak.TruthOn(day));
            var data = ConditioningData.On(model, day);
            double[][] values = [Near(outbreak, rng), Near(outbreak, rng)];
            PlainDensity[] plain = [.. values.Select(one => new PlainDensity(outbreak.Model, one, day))];
            double[] exposure = [.. plain.Select(density => density.LogExposure(truth))];
            double ownChange = plain[1].LogOwn(truth) - plain[0].LogOwn(truth);
            AssertClose(exposure[0], new UnitEngines(model).Plain.Of(values[0], truth, data), 1e-10);
            foreach (var (likelihood, tolerance) in Workspaces(model, day))
            {
                // The engine may leave out the factors that no parameter affects, so only their change is compared.
                var own = new double[2];
                likelihood.Load(truth, new TargetDensity(data));
                for (int i = 0; i < 2; i++)
                {
                    AssertClose(exposure[i], likelihood.Evaluate(values[i]).LogLikelihood(), tolerance);
                    own[i] = likelihood.Periods.LogDensity(likelihood.Infections, data);
                }

                AssertClose(ownChange, own[1] - own[0], 10 * tolerance);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void EveryOptionWeighsAsThePlainDensityDoes(int seed, Features features)
    {
        const int Day = 7;
        var outbreak = RandomOutbreak.Draw(seed, features & ~Features.NothingHidden, 5 + (seed * 7 % 20), Day + 1, "*");
        var rng = RandomKey.FromSeed(seed).Stream();
        var plain = new PlainDensity(outbreak.Model, outbreak.Values, Day);
        foreach (var (likelihood, tolerance) in Workspaces(outbreak.Model.AsOf(Day), Day))
        {
            AssertConditionals(likelihood, outbreak, Day, plain, units: 8, 10 * tolerance, rng);
        }
    }

    /// <summary>Single precision and tables serve only large populations, where enumeration cannot follow.</summary>
    [Theory]
    [InlineData(1, Features.RepeatStays | Features.EmptyStays | Features.Imports | Features.Share | Features.Culls)]
    [InlineData(
        2,
        Features.Movements
            | Features.RandomLatent
            | Features.Covariates
            | Features.ImportsByColumn
            | Features.NotifiedStage
    )]
    [InlineData(3, Features.Stays | Features.DatedChange | Features.Spark | Features.Effort | Features.PeriodsBySize)]
    [InlineData(4, Features.SmoothKernel | Features.Stays | Features.CertainImports | Features.Recovery)]
    public void TablesServeALargePopulation(int seed, Features features) => Assert.True(CompareLarge(seed, features));

    /// <summary>Whether tables served the true values.</summary>
    internal static bool CompareLarge(int seed, Features features)
    {
        const int Day = 5;
        var outbreak = RandomOutbreak.Draw(seed, features & ~Features.NothingHidden, units: 360, Day + 1, free: "*");
        var (model, truth, rng) = (outbreak.Model.AsOf(Day), outbreak.TruthOn(Day), RandomKey.FromSeed(seed).Stream());
        var data = ConditioningData.On(model, Day);
        double[][] positions = [.. Enumerable.Range(0, 64).Select(_ => Position(outbreak, rng))];
        var likelihood = UnitEngine.For(new ModelStructure(model), inDouble: false).Likelihoods(data, positions)();
        var plain = new PlainDensity(outbreak.Model, outbreak.Values, Day);

        // A table's tolerance is a share of the exposure, and at most 0.002.
        likelihood.Load(truth, new TargetDensity(data));
        var parts = likelihood.Evaluate(outbreak.Values);
        Assert.Equal(plain.LogExposure(truth), parts.LogLikelihood(), 0.002 * (1 + parts.Exposure.Sum()));
        bool served = !likelihood.MissesTable;
        AssertConditionals(likelihood, outbreak, Day, plain, units: 6, tolerance: 0.003, rng);
        return served;
    }

    private static double[] Position(RandomOutbreak outbreak, Rng rng) =>
        [.. outbreak.Position.Select(coordinate => coordinate + (0.1 * rng.Normal()))];

    private static double[] Near(RandomOutbreak outbreak, Rng rng) =>
        outbreak.Model.Parameters.ToValues(Position(outbreak, rng));

    /// <summary>
    /// Weighs so many units, of which about half are infected. Each draw is applied, so later units are weighed on
    /// pressures that have been updated many times.
    /// </summary>
    private static void AssertConditionals(
        IHistoryLikelihood likelihood,
        RandomOutbreak outbreak,
        int day,
        PlainDensity plain,
        int units,
        double tolerance,
        Rng rng
    )
    {
        var (model, truth, conditional) = (outbreak.Model.AsOf(day), outbreak.TruthOn(day), likelihood.Conditional);
        var data = ConditioningData.On(model, day);
        likelihood.Load(truth, new TargetDensity(data), model.Units.Count);
        likelihood.Evaluate(outbreak.Values).LogLikelihood();
        likelihood.Accept();
        likelihood.Prepare(outbreak.Values);
        for (int step = 0; step < units; step++)
        {
            int unit =
                step % 2 == 0 && truth.Length > 0 ? truth[rng.Next(truth.Length)].Unit : rng.Next(model.Units.Count);
            var window = likelihood.Periods.WindowOf(unit, data[unit], TailDepth.Full);
            window = likelihood.InfectionOf(unit) is { } present ? window.With(present) : window;
            Infection[] others = [.. likelihood.Infections.ToArray().Where(other => other.Unit != unit)];
            var exact = PlainConditional(
                plain,
                others,
                unit,
                plain.EntryOf(unit) - 2 ?? Math.Min(window.FirstDay, 0) - 2
            );
            Dictionary<Infection, double> found = [];
            if (!window.IsEmpty)
            {
                conditional.Survey(unit, window);
                conditional.Weigh(data[unit], window);
                found = conditional
                    .Possible()
                    .ToDictionary(option => option.Infection, option => option.Share * conditional.ChanceInfected);
                conditional.Apply(rng.NextDouble() < conditional.ChanceInfected ? conditional.Draw(rng) : null);
            }

            Assert.All(exact.Keys.Union(found.Keys), option =>
                Assert.Equal(exact.GetValueOrDefault(option), found.GetValueOrDefault(option), tolerance)
            );
        }
    }

    /// <summary>The chance of each infection from a day on. The engine's window plays no part, so it is tested too.</summary>
    private static Dictionary<Infection, double> PlainConditional(
        PlainDensity plain,
        Infection[] others,
        int unit,
        int firstDay
    )
    {
        Infection[] options =
        [
            .. from day in Enumerable.Range(firstDay, Math.Max(0, plain.LastDayOf(unit) - firstDay + 1))
            from latent in Enumerable.Range(0, LongestLatent + 1)
            let option = new Infection(unit, day, day + latent)
            where plain.Own(unit, option) > 0
            select option,
        ];
        double[] chances = LogSpace.Normalise([
            .. options.Select(option => plain.Log([.. others, option])),
            plain.Log(others),
        ]);
        return options.Zip(chances).ToDictionary();
    }
}
