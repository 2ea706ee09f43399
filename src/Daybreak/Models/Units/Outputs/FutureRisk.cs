using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Each unit's chance of an infection that is still to come.</summary>
/// <param name="Infected">By unit: that it is not infected today, and will be within the steps.</param>
/// <param name="Notified">By unit: that it will also be notified within them.</param>
internal sealed record FutureRisk(double[] Infected, double[] Notified) : IPortable<FutureRisk>
{
    /// <summary>How many days of simulated futures to sum the pressure on, for a large outbreak and at most for a small one.</summary>
    private const int FewestLooks = 560,
        MostLooks = 70_000;

    /// <summary>Roughly how many pairs of a source and a target a small outbreak may use.</summary>
    private const double Budget = 3e8;

    public Array[] Parts => [Infected, Notified];

    public static FutureRisk From(Array[] parts) => new((double[])parts[0], (double[])parts[1]);

    /// <summary>
    /// The chance of infection on a day is the mean of <c>1 - exp(-pressure)</c> over the futures in which the unit is
    /// still susceptible. Each future is looked at on one of the days, and serves every unit.
    /// </summary>
    public static FutureRisk Of(SimulatedFutures futures, int steps)
    {
        var (situation, count) = (futures.Situation, futures.Model.Units.Count);
        double sources =
            1
            + Enumerable
                .Range(0, 8)
                .Average(draw =>
                    futures
                        .Particle(draw, 8)
                        .Infections.ToArray()
                        .Count(infection => situation.Removed[infection.Unit] > futures.Today)
                );
        int perStep =
            (int)
                Math.Clamp(
                    Math.Min(Budget / (sources * (count + 500)), (double)steps * futures.Particles),
                    FewestLooks,
                    MostLooks
                ) / steps;
        var scratch = new (PressureField Field, float[] Pressures)?[futures.Posterior.Workers.Count];
        var tallies = futures.Tally(
            "coming",
            perStep * steps,
            () => new FutureRisk(new double[count], new double[count]),
            (draw, tally) =>
            {
                var (epidemic, step) = (draw.Epidemic, draw.Index % steps);
                var (field, pressures) = scratch[draw.Worker] ??= (
                    new PressureField(situation.Setup),
                    new float[count]
                );
                epidemic.Run(draw.Particle.Infections, step, draw.Key);
                Array.Clear(pressures);
                foreach (var link in epidemic.Hazards)
                {
                    field.Add(link, epidemic.Infections, epidemic.Day, pressures);
                }

                tally.Add(
                    epidemic,
                    pressures,
                    situation.Setup.Grid.UnitAt,
                    epidemic.Periods.NotifiedWithin(steps - step - 1)
                );
            }
        );
        return new(
            ArraySums.Of(tallies.Select(tally => tally.Infected), 1.0 / perStep),
            ArraySums.Of(tallies.Select(tally => tally.Notified), 1.0 / perStep)
        );
    }

    [MethodImpl(Simd.Hot)]
    private void Add(Epidemic epidemic, float[] pressures, int[] unitAt, double notified)
    {
        for (int place = 0; place < unitAt.Length; place++)
        {
            if (pressures[place] > 0 && epidemic.IsSusceptible(unitAt[place]))
            {
                double chance = PressureField.Chance(pressures[place]);
                Infected[unitAt[place]] += chance;
                Notified[unitAt[place]] += chance * notified;
            }
        }
    }
}
