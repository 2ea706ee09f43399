using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Each unit's chance of an infection that is still to come, for <see cref="RiskTable"/>.</summary>
/// <param name="Infected">By unit: that it is not infected today, and will be within the steps.</param>
/// <param name="Notified">By unit: that it will also be notified within them.</param>
internal sealed record FutureRisk(double[] Infected, double[] Notified) : IPortable<FutureRisk>
{
    // How many futures to sum the pressure in, for a large outbreak and at most for a small one.
    private const int FewestFutures = 560;
    private const int MostFutures = 70_000;

    /// <summary>Roughly how many pairs of a source and a target a small outbreak may use.</summary>
    private const double PairBudget = 3e8;

    /// <summary>Besides its targets, a source is counted as costing this many pairs.</summary>
    private const int PairsPerSource = 500;

    /// <summary>How many particles to count the sources in.</summary>
    private const int CostSample = 8;

    public Array[] Parts => [Infected, Notified];

    public static FutureRisk From(Array[] parts) => new((double[])parts[0], (double[])parts[1]);

    /// <summary>
    /// A unit's chance is the sum over days s of E[1 - exp(-P(l, s)) if it is still susceptible on s, and otherwise 0].
    /// Each future is run to just one of the days, and there serves every unit.
    /// </summary>
    public static FutureRisk Of(SimulatedFutures futures, int steps)
    {
        var setup = futures.Situation.Setup;
        int units = futures.Model.Units.Count;
        var scratch = new (PressureField Field, float[] Pressures)?[futures.Posterior.Workers.Count];
        void AddFuture(ParticleDraw draw, FutureRisk tally)
        {
            var (field, pressures) = scratch[draw.Worker] ??= (new PressureField(setup), new float[units]);
            var epidemic = draw.Epidemic;
            int step = draw.Index % steps;
            epidemic.Run(draw.Particle.Infections, step, draw.Key);
            Array.Clear(pressures);
            foreach (var route in epidemic.Hazards)
            {
                field.Add(route, epidemic.Infections, epidemic.Day, pressures);
            }

            double notifiedInTime = epidemic.Periods.NotifiedWithin(steps - step - 1);
            tally.Add(epidemic, pressures, setup.Grid.UnitAt, notifiedInTime);
        }

        FutureRisk Blank() => new(new double[units], new double[units]);

        int perStep = AffordableFutures(futures, steps) / steps;
        var tallies = futures.Tally("coming", perStep * steps, Blank, AddFuture);
        return new(
            ArraySums.Of(tallies.Select(tally => tally.Infected), 1.0 / perStep),
            ArraySums.Of(tallies.Select(tally => tally.Notified), 1.0 / perStep)
        );
    }

    private static int AffordableFutures(SimulatedFutures futures, int steps)
    {
        int Unremoved(UnitParticle particle) =>
            particle.Infections.ToArray().Count(infection => futures.Situation.Removed[infection.Unit] > futures.Today);

        double sources = 1 + futures.EvenlySpaced(CostSample).Average(Unremoved);
        double affordable = PairBudget / (sources * (futures.Model.Units.Count + PairsPerSource));
        double useful = (double)steps * futures.Particles;
        return (int)Math.Clamp(Math.Min(affordable, useful), FewestFutures, MostFutures);
    }

    [MethodImpl(Simd.Hot)]
    private void Add(Epidemic epidemic, float[] pressures, int[] unitAt, double notifiedInTime)
    {
        for (int place = 0; place < unitAt.Length; place++)
        {
            int unit = unitAt[place];
            if (pressures[place] > 0 && epidemic.IsSusceptible(unit))
            {
                double chance = PressureField.Chance(pressures[place]);
                Infected[unit] += chance;
                Notified[unit] += chance * notifiedInTime;
            }
        }
    }
}
