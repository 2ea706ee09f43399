using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// The exact daily step where every case is notified a fixed time after infection. Today's news then reveals one past
/// day's infections, and says nothing of later ones. So those are dropped, and drawn afresh after the last moves.
/// </summary>
/// <remarks>
/// The revealed day's cases join every history at once, so that none of them ever counts as having escaped. Their chances
/// of infection are then brought in one at a time, while the others' escapes rise to their full power. Only units culled
/// before they could be notified stay hidden. They are summed out of the weights, and drawn afterwards.
/// <see cref="DailyBridge"/> would be right too, but it must weed out each particle's own guess at that day by resampling.
/// </remarks>
internal sealed class FixedDelayBridge : IBridge
{
    private readonly DayNews news;
    private readonly DayContext context;
    private readonly int day,
        latent;

    /// <summary>The units notified today, in random order.</summary>
    private readonly int[] notified;

    /// <summary>The units that were exposed on the revealed day, and culled in time to keep their secret.</summary>
    private readonly int[] culled;

    private int absorbed;
    private double escapes;
    private bool begun;

    private FixedDelayBridge(UnitEngines engines, DayNews news, Cloud cloud, int day, RandomKey key)
    {
        var model = engines.Model;
        context = new DayContext(
            engines,
            new ConditioningData(model, news.Today.LastInfectionDay, news.Today.Known)
            {
                CullLead = MarginalisedInfections.CullLead(model),
            },
            new TargetDensity(news.Yesterday),
            cloud
        );
        (this.news, this.day, latent) = (news, day, ((FixedPeriod)model.Latent).Days);
        notified = [.. news.Notifications.Select(item => item.Unit)];
        key.Stream().Shuffle(notified);
        culled = [.. news.Today.Known.Where(HidesOnTheDay).Select(facts => facts.Record.Unit)];
        Retarget();
    }

    public bool Arrived => absorbed == notified.Length && escapes == 1;

    public bool EndsWithMoves => true;

    public IMoves Moves { get; private set; } = null!;

    /// <summary>Null where the day needs the general step.</summary>
    public static FixedDelayBridge? For(UnitEngines engines, DayNews news, Cloud cloud, RandomKey key) =>
        news.Evidence.Length == 0 && MarginalisedInfections.RevealedDay(engines.Model, news.Today) is int day
            ? new FixedDelayBridge(engines, news, cloud, day, key)
            : null;

    public void Advance(Cloud cloud, RandomKey key)
    {
        int[] coming = notified[absorbed..];
        int width = 1 + culled.Length + coming.Length;
        var lastDay = new TargetDensity(RevealedData()) { LastDayOnly = true };
        double[] table = cloud.Map(width, 1, key, (particles, _, worker, row) =>
            Measure(context.Editors[worker], (UnitParticle)particles[0], lastDay, coming, row)
        );
        Exposures[] rows =
        [
            .. table
                .Chunk(width)
                .Select(row => new Exposures(row[0], row[1..(1 + culled.Length)], row[(1 + culled.Length)..])),
        ];

        double from = begun ? escapes : FirstPower(rows);
        var ways = EssSchedule
            .Ladder.Union(Enumerable.Range(1, coming.Length).Select(i => (double)i / coming.Length))
            .Order();
        (int Cases, double Escapes)[] steps =
        [
            .. ways.Select(way => ((int)((way * coming.Length) + 1e-9), way == 1 ? 1 : double.Lerp(from, 1, way))),
        ];
        double[] present = Array.ConvertAll(rows, row => begun ? row.LogFactor(0, escapes) : 0);
        double[] LogIncrements(int step) =>
            [
                .. rows.Zip(present, (row, before) =>
                    double.IsFinite(before)
                        ? row.LogFactor(steps[step].Cases, steps[step].Escapes) - before
                        : double.NegativeInfinity
                ),
            ];

        int last = EssSchedule.Stop(cloud, steps.Length, arrives: true, LogIncrements).Step;
        cloud.Reweight(LogIncrements(last));
        (absorbed, escapes, begun) = (absorbed + steps[last].Cases, steps[last].Escapes, true);
        for (int i = 0; i < cloud.Local.Count && culled.Length > 0; i++)
        {
            DrawCulled(
                (UnitParticle)cloud.Local[i],
                rows[cloud.Offset + i],
                key.With("culled").With(cloud.Offset + i).Stream()
            );
        }

        Retarget();
    }

    public void Extend(Cloud cloud, RandomKey key) =>
        cloud.Map(0, 1, key, (particles, streams, worker, _) => Moves.Complete(particles[0], streams[0], worker));

    private bool HidesOnTheDay(UnitFacts facts) =>
        facts.Record is { Culled: true, IsCase: false } record
        && context.AllData.ExposedUntil(facts) >= day
        && record.Removed < news.Today.LastInfectionDay;

    /// <summary>
    /// At the power 0 a culled unit may escape for free, which raises the weight by about its pressure. Starting at the
    /// culled units' share of all exposure cancels most of that.
    /// </summary>
    private static double FirstPower(Exposures[] rows)
    {
        Exposures[] valid = [.. rows.Where(row => double.IsFinite(row.Escaped))];
        double gained = valid.Sum(row => row.LogFactor(0, 0));
        return gained > 0 ? Math.Min(0.9, gained / (gained + valid.Sum(row => row.Escaped))) : 0;
    }

    /// <summary>Leaves the particle with the revealed day's cases and no hidden one of that day, and writes its <see cref="Exposures"/>.</summary>
    private void Measure(
        ParticleEditor editor,
        UnitParticle particle,
        TargetDensity lastDay,
        int[] coming,
        Span<double> row
    )
    {
        particle.Keep(infection =>
            infection.Day < day && infection.Day <= lastDay.Data.ExposedUntil(lastDay.Data[infection.Unit])
        );
        var earlier = particle
            .Infections.ToArray()
            .Where(infection => !lastDay.Data[infection.Unit].Record.IsCase)
            .Select(infection => infection.Unit)
            .ToHashSet();
        Infect(particle, notified);

        // With the culled units infected for a moment, the escaped exposure is that of all the others.
        int length = particle.Infections.Length;
        Infect(particle, [.. culled.Where(unit => !earlier.Contains(unit))]);
        bool valid = editor.Open(particle, lastDay);
        particle.Resize(length);
        double escaped = valid
            ? Enumerable.Range(0, context.Structure.Scales.Parts).Sum(part => Math.Max(0, editor.Exposure(part)))
            : double.NaN;
        if (!double.IsFinite(escaped))
        {
            row[0] = double.PositiveInfinity;
            return;
        }

        row[0] = escaped;
        editor.Prepare();
        for (int i = 0; i < culled.Length; i++)
        {
            row[1 + i] = earlier.Contains(culled[i]) ? 0 : editor.Likelihood.PressureOn(culled[i]);
        }

        for (int i = 0; i < coming.Length; i++)
        {
            row[1 + culled.Length + i] = editor.Likelihood.PressureOn(coming[i]);
        }
    }

    private void DrawCulled(UnitParticle particle, Exposures row, Rng rng)
    {
        List<int> infected = [];
        for (int i = 0; i < culled.Length; i++)
        {
            var (ifInfected, ifNot) = Exposures.Factors(row.OnCulled[i], escapes);
            if (rng.NextDouble() * (ifInfected + ifNot) < ifInfected)
            {
                infected.Add(culled[i]);
            }
        }

        Infect(particle, [.. infected]);
    }

    private void Infect(UnitParticle particle, int[] units)
    {
        int count = particle.Infections.Length;
        particle.Resize(count + units.Length);
        foreach (int unit in units)
        {
            particle.Infections[count++] = new Infection(unit, day, day + latent);
        }
    }

    private ConditioningData RevealedData() =>
        new(context.Model, day, news.Today.Known)
        {
            Today = news.Today.LastInfectionDay,
            CullLead = context.AllData.CullLead,
        };

    private void Retarget() =>
        Moves = new UnitMoves(
            context,
            new TargetDensity(RevealedData()) { LastEscapePower = escapes, Unweighed = notified[absorbed..] }
        );

    /// <summary>One particle's pressures for infection on the revealed day.</summary>
    /// <param name="Escaped">Summed over the units known to have escaped. Infinite for a particle with no density.</param>
    /// <param name="OnCulled">On each unit that may hide an infection, or 0 if it was infected before.</param>
    /// <param name="OnCases">On each case that is yet to be weighed.</param>
    private sealed record Exposures(double Escaped, double[] OnCulled, double[] OnCases)
    {
        /// <summary>A culled unit's factors under a pressure P: <c>1 - exp(-P)</c> if infected, and <c>exp(-power P)</c> if not.</summary>
        public static (double IfInfected, double IfNot) Factors(double pressure, double power) =>
            (-double.ExpM1(-pressure), Math.Exp(-power * pressure));

        /// <summary>The log of the day's part of the density, with so many more cases and the escapes at a power.</summary>
        public double LogFactor(int cases, double power)
        {
            double sum = double.IsFinite(Escaped) ? -power * Escaped : double.NegativeInfinity;

            // At the full power each culled unit's two factors sum to 1.
            foreach (double pressure in power < 1 ? OnCulled : [])
            {
                var (ifInfected, ifNot) = Factors(pressure, power);
                sum += Math.Log(ifInfected + ifNot);
            }

            foreach (double pressure in OnCases.AsSpan(0, cases))
            {
                sum += LogSpace.LogChance(pressure);
            }

            return sum;
        }
    }
}
