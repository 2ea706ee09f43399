using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>What follows from each unit's having been infected by today. Every array is by unit.</summary>
/// <param name="Infected">The probability that it has been.</param>
/// <param name="Notified">That it has, and will be notified within the steps.</param>
/// <param name="Onward">The mean number of units that it will infect itself, counting none where it is not infected.</param>
internal sealed record PresentRisk(double[] Infected, double[] Notified, double[] Onward)
{
    /// <summary>How many conditional distributions to work out for units that a particle does not have infected.</summary>
    private const double Budget = 250_000;

    /// <summary>Every unit is weighed in about this many particles, at least.</summary>
    private const int FewestLooks = 12;

    /// <summary>In a large population, a unit's onward infections are drawn in about one particle of so many, at most.</summary>
    private const double OnwardEvery = 4;

    /// <summary>
    /// Averages each unit's probability given the rest of a particle. A unit is weighed in every particle that has it
    /// infected, and in a share of the others that grows with its risk, each standing for those passed over.
    /// </summary>
    /// <param name="sampler">The model.</param>
    /// <param name="futures">The particles.</param>
    /// <param name="steps">How far ahead notifications count.</param>
    /// <param name="exposure">By unit, any rough guide to its risk.</param>
    public static PresentRisk Of(UnitSampler sampler, SimulatedFutures futures, int steps, double[] exposure)
    {
        var (isCase, count) = (futures.Situation.IsCase, futures.Model.Units.Count);
        var conditionals = futures.Model.FullyObserved
            ? null
            : new InfectionProbabilities(
                sampler,
                futures.Today,
                futures.Posterior.Particles,
                futures.Posterior.Workers
            );
        var rota = conditionals is null ? [] : Rota(futures, exposure, isCase);
        var tallies = futures.Tally(
            "present",
            futures.Particles,
            () => new Weighing(count, futures.Today, steps, IsAffordable(futures) ? 1 : OnwardEvery),
            (draw, tally) =>
            {
                draw.Epidemic.Load(draw.Particle.Infections, draw.Key);
                bool open = conditionals?.Open(draw.Worker, draw.Particle) == true;
                foreach (var infection in draw.Epidemic.Infections)
                {
                    if (open && !isCase[infection.Unit])
                    {
                        tally.Weigh(conditionals!, draw, infection.Unit, 1);
                    }
                    else
                    {
                        tally.Count(draw, infection);
                    }
                }

                foreach (var turns in open ? rota : [])
                {
                    foreach (int unit in turns[draw.Index % turns.Length])
                    {
                        if (draw.Epidemic.IndexOf(unit) < 0)
                        {
                            // As many particles as the unit has turns stand for them all.
                            tally.Weigh(
                                conditionals!,
                                draw,
                                unit,
                                futures.Particles
                                    / (double)(
                                        (futures.Particles + turns.Length - 1 - (draw.Index % turns.Length))
                                        / turns.Length
                                    )
                            );
                        }
                    }
                }
            }
        );
        double[] Mean(Func<PresentRisk, double[]> part) =>
            ArraySums.Of(tallies.Select(tally => part(tally.Sums)), 1.0 / futures.Particles);
        return new(
            [.. Mean(sums => sums.Infected).Select((chance, unit) => isCase[unit] ? 1 : Math.Min(1, chance))],
            Mean(sums => sums.Notified),
            Mean(sums => sums.Onward)
        );
    }

    private static bool IsAffordable(SimulatedFutures futures) =>
        (double)(futures.Model.Units.Count - futures.Situation.KnownCases.Length) * futures.Particles <= Budget;

    /// <summary>For each stride that is a power of two, the units that are weighed in one particle of so many, by their turn.</summary>
    private static int[][][] Rota(SimulatedFutures futures, double[] exposure, bool[] isCase)
    {
        double[] need = [.. exposure];
        foreach (UnitParticle particle in futures.Posterior.Particles)
        {
            foreach (var infection in particle.Infections)
            {
                need[infection.Unit] += 1.0 / futures.Particles;
            }
        }

        int[] units = [.. Enumerable.Range(0, need.Length).Where(unit => !isCase[unit])];
        double total = units.Sum(unit => Math.Sqrt(need[unit])),
            longest = Math.Max(1, futures.Particles / FewestLooks);
        bool affordable = IsAffordable(futures);
        int Stride(int unit) =>
            affordable
                ? 1
                : 1
                    << BitOperations.Log2(
                        (uint)
                            Math.Clamp(
                                need[unit] > 0
                                    ? 1.4 * futures.Particles * total / (Budget * Math.Sqrt(need[unit]))
                                    : longest,
                                1,
                                longest
                            )
                    );
        var key = futures.Posterior.Key.With("rota");
        return
        [
            .. units
                .GroupBy(Stride)
                .Select(same =>
                    same.ToLookup(unit => (int)(key.With(unit).Uniform() * same.Key)) is var turns
                        ? Enumerable.Range(0, same.Key).Select(turn => turns[turn].ToArray()).ToArray()
                        : []
                ),
        ];
    }

    private sealed class Weighing(int count, int today, int steps, double onwardEvery) : IPortable<Weighing>
    {
        private readonly OffspringSampler offspring = new();

        public PresentRisk Sums { get; private init; } = new(new double[count], new double[count], new double[count]);

        public Array[] Parts => [Sums.Infected, Sums.Notified, Sums.Onward];

        /// <summary>One that is finished, and so is only read.</summary>
        public static Weighing From(Array[] parts) =>
            new(0, 0, 0, 0) { Sums = new((double[])parts[0], (double[])parts[1], (double[])parts[2]) };

        /// <summary>Takes an infection as the particle has it.</summary>
        public void Count(in ParticleDraw draw, in Daybreak.Models.Units.Simulation.InfectionTimeline infection)
        {
            Sums.Infected[infection.Unit]++;
            if (infection.Removed > today)
            {
                Sums.Notified[infection.Unit] +=
                    infection.Notified is not Observations.Never && infection.Notified > today
                        ? draw.Epidemic.Periods.NotifiedWithin(steps, infection.Onset, today)
                        : 0;
                Sums.Onward[infection.Unit] += offspring.Count(draw.Epidemic, infection, draw.Key.With(infection.Unit));
            }
        }

        [MethodImpl(Simd.Hot)]
        public void Weigh(InfectionProbabilities conditionals, in ParticleDraw draw, int unit, double weight)
        {
            double chance = weight * conditionals.Weigh(draw.Worker, unit, out IUnitConditional conditional);
            Sums.Infected[unit] += chance;
            if (chance == 0 || !draw.Epidemic.IsPresent(unit))
            {
                return;
            }

            var (waits, key) = (draw.Epidemic.Periods, draw.Key.With(~unit));
            double notified = 0,
                left = key.Uniform();
            Infection drawn = default;
            for (int i = 0; i < conditional.Count; i++)
            {
                var (infection, share) = conditional[i];
                notified += share * waits.NotifiedWithin(steps, infection.Onset, today);
                drawn = left > 0 ? infection : drawn;
                left -= share;
            }

            Sums.Notified[unit] += chance * notified;
            double kept = Math.Min(1, weight / onwardEvery);
            if (key.With(-1).Uniform() < kept)
            {
                Sums.Onward[unit] +=
                    chance
                    / kept
                    * offspring.Count(
                        draw.Epidemic,
                        waits.Complete(
                            new(unit, drawn.Day, drawn.Onset, Observations.Never, Observations.Never),
                            today,
                            key
                        ),
                        key
                    );
            }
        }
    }
}
