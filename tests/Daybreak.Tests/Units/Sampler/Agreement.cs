using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>Compares a cloud with an enumerated posterior.</summary>
internal static class Agreement
{
    public const int Particles = 3000;

    /// <summary>
    /// 4.5 standard errors of a unit variance, for a cloud that is worth a third of its size. Some 2,000 comparisons
    /// are made in all, so that a correct sampler fails one for about 1 seed in 100.
    /// </summary>
    public static double Errors { get; } = 4.5 / Math.Sqrt(Particles / 3.0);

    /// <summary>The first of these outbreaks that is quick to enumerate.</summary>
    public static RandomOutbreak Outbreak(
        int seed,
        Features features,
        string free = "beta",
        int units = 4,
        int days = 5
    ) =>
        Enumerable
            .Range(0, 200)
            .Select(attempt =>
                RandomOutbreak.Draw(seed + (1000 * attempt), features, attempt < 10 ? units : units - 1, days, free)
            )
            .First(outbreak => Enumeration.Size(outbreak.Model, outbreak.Values, outbreak.LastDay) < 4000);

    public static void Assert(UnitModel model, Enumeration exact, Cloud cloud)
    {
        void Check(string what, Func<double[], Infection[], double> quantity) =>
            Compare(model, exact, cloud, what, quantity);

        foreach (int place in model.Parameters.ValueIndices)
        {
            Check("parameter", (values, _) => Math.Log(values[place]));
        }

        Check("infections", (_, history) => history.Length);
        Check("first day", (_, history) => history.Select(infection => infection.Day).DefaultIfEmpty().Min());
        foreach (int unit in Enumerable.Range(0, model.Units.Count))
        {
            Check($"unit {unit}", (_, history) => history.Any(infection => infection.Unit == unit) ? 1 : 0);
        }
    }

    /// <summary>Compares the mean of a function of the parameters' values and the history.</summary>
    public static void Compare(
        UnitModel model,
        Enumeration exact,
        Cloud cloud,
        string what,
        Func<double[], Infection[], double> quantity
    )
    {
        double Of(Particle particle) =>
            quantity(model.Parameters.ToValues(particle.Position), ((UnitParticle)particle).Infections.ToArray());
        Compare(what, cloud, cloud.Local.Select(Of), exact.Mean(quantity), exact.Sd(quantity));
    }

    /// <summary>Compares the weighted mean of a value for each particle.</summary>
    public static void Compare(string what, Cloud cloud, IEnumerable<double> each, double expected, double sd)
    {
        double found = LogSpace.Normalise(cloud.LogWeights).Zip(each, (weight, value) => weight * value).Sum();
        double tolerance = (Errors * sd) + (5.0 / Particles);
        Xunit.Assert.True(
            Math.Abs(found - expected) <= tolerance,
            $"{what}: {found}, expected {expected} within {tolerance}"
        );
    }
}
