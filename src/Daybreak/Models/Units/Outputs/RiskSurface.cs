using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Models.Units.Simulation;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// How likely every unit is to be among tomorrow's cases, worked out from the pressure on it under a few particles. So
/// it has a value at remote units too, where no particle holds an infection.
/// </summary>
/// <param name="Risk">By unit, its mean <see cref="DuePressure"/>, which is its chance where that is small.</param>
/// <param name="Exposure">The same, had the unit an average susceptibility.</param>
/// <param name="Particles">The indices in the cloud of the particles used.</param>
internal sealed record RiskSurface(double[] Risk, double[] Exposure, int[] Particles)
{
    private const double FewestParticles = 4;
    private const double MostParticles = 32;

    /// <summary>Roughly how many pairs of a case and a unit may be tried.</summary>
    private const double PairBudget = 2e7;

    /// <summary>At least this many particles are left to judge the surface by, for each that draws it.</summary>
    private const int HeldOut = 7;

    /// <summary>Every process of a cluster calls this, and gets the same.</summary>
    /// <param name="today">What is known.</param>
    /// <param name="cloud">Today's posterior.</param>
    /// <param name="classes">Null for a closed model.</param>
    public static RiskSurface Of(KnownSituation today, Cloud cloud, OwnClasses? classes = null)
    {
        int units = today.Model.Units.Count;
        double affordable = PairBudget / units / (today.KnownCases.Length + 1);
        int wanted = (int)Math.Clamp(affordable, FewestParticles, MostParticles);
        int count = Math.Max(1, Math.Min(wanted, cloud.Count / (HeldOut + 1)));
        var particles = cloud.EvenlySpaced(count);
        var scratch = new Func<UnitParticle, double[]>?[cloud.Workers.Count];
        var pressures = cloud.Cluster.Share(cloud.Workers, count, (index, worker) =>
        {
            var due = scratch[worker] ??= classes is null
                ? new DuePressure(today).Of
                : new OpenDuePressure(today, classes).Of;
            return new Numbers(due((UnitParticle)particles[index]));
        });

        var risk = new double[units];
        var exposure = new double[units];
        int[] placeOf = today.Setup.Grid.PlaceOf;
        foreach (double[] values in pressures.Select(numbers => numbers.Values))
        {
            for (int unit = 0; unit < units; unit++)
            {
                risk[unit] += AsChance(values[placeOf[unit]]) / count;
                exposure[unit] += AsChance(values[units + placeOf[unit]]) / count;
            }
        }

        // The indices of the particles that Cloud.EvenlySpaced takes.
        int[] used = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * cloud.Count / count))];
        return new(risk, exposure, used);
    }

    /// <summary>A pressure that has overflowed counts as certain infection.</summary>
    private static double AsChance(double pressure) => pressure < 1 ? pressure : 1;
}
