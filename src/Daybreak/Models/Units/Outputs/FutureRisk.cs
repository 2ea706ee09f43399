using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Each unit's chance of an infection that is still to come, for <see cref="RiskTable"/>.</summary>
/// <param name="Infected">By fitted unit: that it is not infected today, and will be within the steps.</param>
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

    /// <summary>
    /// With more kinds of unit than this, a future finds the chance of notification for only some units.
    /// </summary>
    private const int MostKinds = 256;

    /// <summary>It is then one unit in so many, in turn, which stands for them all.</summary>
    private const int KindStride = 8;

    public Array[] Parts => [Infected, Notified];

    public static FutureRisk From(Array[] parts) => new((double[])parts[0], (double[])parts[1]);

    /// <summary>
    /// A unit's chance is the sum over days s of E[1 - exp(-P(l, s)) if it is still susceptible on s, and otherwise 0].
    /// Each future is run to just one of the days, and there serves every unit.
    /// </summary>
    public static FutureRisk Of(SimulatedFutures fitted, int steps)
    {
        var futures = fitted.Ahead(steps);
        var setup = futures.Situation.Setup;
        int units = fitted.Model.Units.Count;
        int stride = new PeriodSampler(fitted.Model, fitted.Situation.ToRemoval).Kinds > MostKinds ? KindStride : 1;
        var scratch = new (PressureField Field, float[] Pressures)?[futures.Posterior.Workers.Count];
        void AddFuture(ParticleDraw draw, FutureRisk tally)
        {
            var (field, pressures) = scratch[draw.Worker] ??= (
                new PressureField(setup),
                new float[futures.Model.Units.Count]
            );
            var epidemic = draw.Epidemic;
            int step = draw.Index % steps;
            epidemic.Run(draw.Particle.Infections, step, draw.Key);
            Array.Clear(pressures);
            foreach (var route in epidemic.Hazards)
            {
                field.Add(route, epidemic.Infections, epidemic.Day, pressures);
            }

            var inTime = new NotifiedInTime(epidemic, steps - step - 1, stride, draw.Index / steps);
            tally.Add(epidemic, pressures, setup.Grid.UnitAt, inTime);
        }

        FutureRisk Blank() => new(new double[units], new double[units]);

        int perStep = AffordableFutures(futures, steps) / steps / stride * stride;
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
    private void Add(Epidemic epidemic, float[] pressures, int[] unitAt, NotifiedInTime notifiedInTime)
    {
        for (int place = 0; place < unitAt.Length; place++)
        {
            int unit = unitAt[place];
            if (pressures[place] > 0 && unit < Infected.Length && epidemic.IsSusceptible(unit))
            {
                double chance = PressureField.Chance(pressures[place]);
                Infected[unit] += chance;
                Notified[unit] += chance * notifiedInTime.Of(unit);
            }
        }
    }

    /// <summary>
    /// The chance that a unit infected by the present day's exposure is notified within so many days more.
    /// </summary>
    /// <param name="epidemic">One future, on that day.</param>
    /// <param name="days">From the day of infection.</param>
    /// <param name="stride">One unit in so many gets that multiple of its chance, and the others 0.</param>
    /// <param name="turn">Which of them.</param>
    private sealed class NotifiedInTime(Epidemic epidemic, int days, int stride, int turn)
    {
        private readonly Dictionary<(int Kind, int Days), double> known = [];

        /// <summary>The one chance, if all units have it.</summary>
        private readonly double? common =
            epidemic.Timetable is null && epidemic.Periods.Kinds == 1
                ? epidemic.Periods.NewInfectionNotifiedWithin(0, days, epidemic.Day + 1)
                : null;

        [MethodImpl(Simd.Inline)]
        public double Of(int unit) => common ?? ((unit + turn) % stride == 0 ? stride * Own(unit) : 0);

        private double Own(int unit)
        {
            int day = epidemic.Day + 1;
            var like = (epidemic.Periods.KindOf(unit), Math.Min(days, epidemic.RemovalOf(unit) - day));
            if (!known.TryGetValue(like, out double chance))
            {
                chance = epidemic.Periods.NewInfectionNotifiedWithin(unit, days, day);
                known[like] = chance;
            }

            return chance;
        }
    }
}
