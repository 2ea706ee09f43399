using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>One conditional to work out in a particle.</summary>
/// <param name="Unit">It is not a known case.</param>
/// <param name="Weight">How many particles this one stands for.</param>
internal readonly record struct Weighing(int Unit, double Weight);

/// <summary>
/// Says in which particles <see cref="PresentRisk"/> works out the conditional of each unit that is not a known case,
/// nor an earlier stay of its site. In a large population it cannot do so in all.
/// </summary>
/// <remarks>
/// For each unit, the particles fall into two strata: those that have it infected, and the rest. From a stratum of n
/// it takes m, evenly spaced from a random start, and each stands for n / m. Every particle then has a chance of m / n,
/// so the sum is unbiased. The first stratum is small but holds the greatest chances, so it is sampled more densely.
/// </remarks>
internal sealed class WeighingSchedule
{
    /// <summary>Roughly how many conditionals to work out, over all units, in the second stratum.</summary>
    private const double Budget = 250_000;

    /// <summary>A unit is weighed in this many particles, at least.</summary>
    private const int FewestParticles = 16;

    /// <summary>Below this risk, a unit's error is slight beside the others' even with fewer.</summary>
    private const double RemoteRisk = 2e-3;

    private const int FewestIfRemote = 4;

    /// <summary>A unit's infected particles are sampled this many times as densely as the rest.</summary>
    private const double InfectedDensity = 2;

    /// <summary>A unit that is infected in no more particles than this is weighed in all of them.</summary>
    private const int FewestInfected = 24;

    /// <summary>By particle.</summary>
    private readonly List<Weighing>[] weighings;

    /// <param name="futures">The particles.</param>
    /// <param name="roughRisk">By unit, any guide to its risk. The share of particles that have it is added.</param>
    public WeighingSchedule(SimulatedFutures futures, double[] roughRisk)
    {
        int particles = futures.Particles;
        weighings = [.. Enumerable.Range(0, particles).Select(_ => new List<Weighing>())];
        int[] units = Weighed(futures);
        var infectedIn = InfectedIn(futures);

        // The budget is shared in proportion to the square root of the risk.
        double RootOfRisk(int unit) => Math.Sqrt(roughRisk[unit] + (infectedIn[unit].Count / (double)particles));
        double sumOfRoots = units.Sum(RootOfRisk);
        bool coversAll = CoversAll(futures);
        var rng = futures.Posterior.Key.With("rota").Stream();
        foreach (int unit in units)
        {
            double allowance = sumOfRoots > 0 ? Budget * RootOfRisk(unit) / sumOfRoots : 0;
            int fewest = RootOfRisk(unit) < Math.Sqrt(RemoteRisk) ? FewestIfRemote : FewestParticles;
            double density = coversAll ? 1 : Math.Max(fewest, allowance) / particles;
            AddInfected(unit, infectedIn[unit], density, rng.NextDouble());
            AddUninfected(unit, infectedIn[unit], density, rng.NextDouble());
        }
    }

    /// <summary>The conditionals to work out in the particle with an index.</summary>
    public List<Weighing> this[int particle] => weighings[particle];

    /// <summary>Whether every such unit can be weighed in every particle.</summary>
    public static bool CoversAll(SimulatedFutures futures) =>
        (double)Weighed(futures).Length * futures.Particles <= Budget;

    private static int[] Weighed(SimulatedFutures futures)
    {
        bool[] isShown = RiskRows.AreShown(futures.Situation);
        return [.. Enumerable.Range(0, isShown.Length).Where(unit => isShown[unit] && !futures.Situation.IsCase[unit])];
    }

    /// <summary>By unit, the particles in which it is an occult infection, in ascending order.</summary>
    [MethodImpl(Simd.Hot)]
    private static List<int>[] InfectedIn(SimulatedFutures futures)
    {
        bool[] isCase = futures.Situation.IsCase;
        var infectedIn = Array.ConvertAll(isCase, _ => new List<int>());
        for (int particle = 0; particle < futures.Particles; particle++)
        {
            foreach (var infection in ((UnitParticle)futures.Posterior.Particles[particle]).Infections)
            {
                if (!isCase[infection.Unit])
                {
                    infectedIn[infection.Unit].Add(particle);
                }
            }
        }

        return infectedIn;
    }

    /// <summary>The rank in a stratum of one of its evenly spaced samples, from a start between 0 and 1.</summary>
    [MethodImpl(Simd.Inline)]
    private static int RankOf(int sample, double start, int samples, int size)
    {
        // In whole numbers, so that no rounding can take a particle twice or pass the last.
        long offset = Math.Min(size - 1, (long)(start * size));
        return (int)((((long)sample * size) + offset) / samples);
    }

    [MethodImpl(Simd.Hot)]
    private void AddInfected(int unit, List<int> infectedIn, double density, double start)
    {
        int size = infectedIn.Count;
        int samples = (int)Math.Min(size, Math.Max(FewestInfected, Math.Ceiling(InfectedDensity * density * size)));
        for (int sample = 0; sample < samples; sample++)
        {
            int particle = infectedIn[RankOf(sample, start, samples, size)];
            weighings[particle].Add(new Weighing(unit, size / (double)samples));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddUninfected(int unit, List<int> infectedIn, double density, double start)
    {
        int size = weighings.Length - infectedIn.Count;
        int samples = (int)Math.Min(size, Math.Ceiling(density * size));
        int passed = 0;
        for (int sample = 0; sample < samples; sample++)
        {
            // A particle's index is its rank, plus the number of infected ones before it.
            int rank = RankOf(sample, start, samples, size);
            while (passed < infectedIn.Count && infectedIn[passed] <= rank + passed)
            {
                passed++;
            }

            weighings[rank + passed].Add(new Weighing(unit, size / (double)samples));
        }
    }
}
