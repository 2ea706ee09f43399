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
        double[] weights = LogSpace.Normalise(cloud.LogWeights);
        void Compare(string what, Func<double[], Infection[], double> quantity)
        {
            double found = cloud
                .Local.Select(
                    (particle, i) =>
                        weights[i]
                        * quantity(
                            model.Parameters.ToValues(particle.Position),
                            ((UnitParticle)particle).Infections.ToArray()
                        )
                )
                .Sum();
            double expected = exact.Mean(quantity),
                tolerance = (Errors * exact.Sd(quantity)) + (5.0 / Particles);
            Xunit.Assert.True(
                Math.Abs(found - expected) <= tolerance,
                $"{what}: {found}, expected {expected} within {tolerance}"
            );
        }

        Compare("parameter", (values, _) => Math.Log(values[model.Parameters.ValueIndices[0]]));
        Compare("infections", (_, history) => history.Length);
        Compare("first day", (_, history) => history.Select(infection => infection.Day).DefaultIfEmpty().Min());
        foreach (int unit in Enumerable.Range(0, model.Units.Count))
        {
            Compare($"unit {unit}", (_, history) => history.Any(infection => infection.Unit == unit) ? 1 : 0);
        }
    }
}
