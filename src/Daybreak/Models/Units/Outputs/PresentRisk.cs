using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>What follows from each unit's having been infected by today. Every array is by unit.</summary>
/// <param name="Infected">The probability that it has been.</param>
/// <param name="Notified">That it has, and will be notified within the steps.</param>
/// <param name="Onward">The mean number of units that it will infect itself, counting 0 if it is not infected.</param>
/// <param name="Undetected">That it is present, not notified, and not past its infectious days.</param>
internal sealed record PresentRisk(double[] Infected, double[] Notified, double[] Onward, double[] Undetected)
{
    /// <summary>
    /// In a large population, a unit's onward infections are drawn in about one particle of so many, at most.
    /// </summary>
    private const double OnwardStride = 4;

    /// <summary>
    /// Averages each unit's probability given the rest of a particle (Rao-Blackwellisation), which resolves risks far
    /// below one in the number of particles. A unit is weighed in the particles that the <see cref="WeighingSchedule"/>
    /// picks, each standing for those passed over.
    /// </summary>
    /// <param name="sampler">The model.</param>
    /// <param name="futures">The particles.</param>
    /// <param name="steps">How far ahead notifications count.</param>
    /// <param name="roughRisk">By unit, any guide to its risk.</param>
    public static PresentRisk Of(UnitSampler sampler, SimulatedFutures futures, int steps, double[] roughRisk)
    {
        var posterior = futures.Posterior;
        bool isOpen = futures.Model.IsOpen;
        bool[] isCase = futures.Situation.IsCase;
        var conditionals = futures.Model.FullyObserved
            ? null
            : new InfectionProbabilities(sampler, futures.Today, posterior.Particles, posterior.Workers);
        var schedule = conditionals is null ? null : new WeighingSchedule(futures, roughRisk);
        double onwardStride = WeighingSchedule.CoversAll(futures) ? 1 : OnwardStride;

        var tallies = futures.Tally(
            "present",
            futures.Particles,
            () => new Tally(isCase, isOpen, futures.Today, steps, onwardStride),
            (draw, tally) => tally.AddParticle(draw, conditionals, schedule?[draw.Index] ?? [])
        );
        double[] Mean(Func<PresentRisk, double[]> part) =>
            ArraySums.Of(tallies.Select(tally => part(tally.Sums)), 1.0 / futures.Particles);

        var infected = Mean(sums => sums.Infected).Select((chance, unit) => isCase[unit] ? 1 : Math.Min(1, chance));
        return new(
            [.. infected],
            Mean(sums => sums.Notified),
            Mean(sums => sums.Onward),
            Mean(sums => sums.Undetected)
        );
    }

    /// <summary>The sums over one block of particles.</summary>
    private sealed class Tally(bool[] isCase, bool isOpen, int today, int steps, double onwardStride) : IPortable<Tally>
    {
        private readonly OffspringSampler offspring = new();

        /// <summary>In the present particle, an infection with an earlier onset is over. Null if none can be.</summary>
        private int? firstLiveOnset;

        public PresentRisk Sums { get; private init; } =
            new(
                new double[isCase.Length],
                new double[isCase.Length],
                new double[isCase.Length],
                new double[isCase.Length]
            );

        public Array[] Parts => [Sums.Infected, Sums.Notified, Sums.Onward, Sums.Undetected];

        /// <summary>One that is finished, and so is only read.</summary>
        public static Tally From(Array[] parts) =>
            new([], false, 0, 0, 0)
            {
                Sums = new((double[])parts[0], (double[])parts[1], (double[])parts[2], (double[])parts[3]),
            };

        /// <param name="draw">The particle.</param>
        /// <param name="conditionals">Null where nothing is hidden.</param>
        /// <param name="weighings">Its part of the schedule.</param>
        public void AddParticle(in ParticleDraw draw, InfectionProbabilities? conditionals, List<Weighing> weighings)
        {
            draw.Epidemic.Load(draw.Particle.Infections, draw.Key);
            int infectiousDays = isOpen ? draw.Epidemic.InfectiousDays : Observations.Never;
            firstLiveOnset = infectiousDays < Observations.Never ? today + 1 - infectiousDays : null;
            bool canWeigh = conditionals?.Open(draw.Worker, draw.Particle) ?? false;
            foreach (var infection in draw.Epidemic.Infections)
            {
                if (!canWeigh || isCase[infection.Unit])
                {
                    AddAsItIs(draw, infection, isFullyObserved: conditionals is null);
                }
            }

            if (!canWeigh)
            {
                return;
            }

            foreach (var (unit, weight) in weighings)
            {
                AddConditional(conditionals!, draw, unit, weight);
            }
        }

        /// <summary>Takes an infection as the particle has it.</summary>
        private void AddAsItIs(in ParticleDraw draw, in InfectionTimeline infection, bool isFullyObserved)
        {
            int unit = infection.Unit;
            Sums.Infected[unit]++;
            if (infection.Removed <= today)
            {
                return;
            }

            // Whether this future notifies it is no matter, since the chance below averages over all futures.
            if (infection.Notified > today && !isFullyObserved)
            {
                Sums.Undetected[unit] += infection.Onset < firstLiveOnset ? 0 : 1;
                Sums.Notified[unit] += draw.Epidemic.Periods.NotifiedWithin(unit, steps, infection.Onset, today);
            }

            Sums.Onward[unit] += offspring.Count(draw.Epidemic, infection, draw.Key.With(unit));
        }

        /// <summary>
        /// Takes a unit's full conditional. The chance of notification is summed over its possible infections, and the
        /// onward infections are simulated from one of them, drawn by its share.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        private void AddConditional(InfectionProbabilities conditionals, in ParticleDraw draw, int unit, double weight)
        {
            double chance = weight * conditionals.Weigh(draw.Worker, unit, out IUnitConditional conditional);
            Sums.Infected[unit] += chance;
            if (chance == 0 || !draw.Epidemic.IsPresent(unit))
            {
                return;
            }

            var periods = draw.Epidemic.Periods;
            var key = draw.Key.With(~unit);
            double notifiedIfInfected = conditional.MeanOverOnsets(onset =>
                periods.NotifiedWithin(unit, steps, onset, today)
            );
            Sums.Notified[unit] += chance * notifiedIfInfected;
            double live = firstLiveOnset is int first ? conditional.MeanOverOnsets(onset => onset < first ? 0 : 1) : 1;
            Sums.Undetected[unit] += chance * live;

            // Dividing by the chance of simulating keeps the sum unbiased.
            double chanceOfSimulating = Math.Min(1, weight / onwardStride);
            double uniform = key.With(-1).Uniform();
            if (uniform < chanceOfSimulating)
            {
                var drawn = conditional.AtQuantile(key.Uniform());
                var source = periods.Complete(InfectionTimeline.Undetected(unit, drawn.Day, drawn.Onset), today, key);
                int onward = offspring.Count(draw.Epidemic, source, key);
                Sums.Onward[unit] += chance / chanceOfSimulating * onward;
            }
        }
    }
}
