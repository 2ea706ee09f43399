using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>
/// The exact daily step where every case is notified a fixed time after infection. Today's news then reveals one past
/// day's infections, and says nothing of later ones. So those are dropped, and drawn afresh after the last moves.
/// </summary>
/// <remarks>
/// On the way, the revealed day's cases are added one at a time while its escapes rise to their full power. Only units
/// culled before they could be notified stay hidden. <see cref="DailyBridge"/> would be right too, but it must weed out
/// each particle's own guess at that day by resampling.
/// </remarks>
internal sealed class FixedDelayBridge : IBridge
{
    private readonly DayNews news;
    private readonly UnitTarget target;
    private readonly int day, latent;
    private readonly Revision[] notifications;

    /// <summary>The units that were exposed on the revealed day, and culled in time to keep their secret.</summary>
    private readonly int[] culled;

    private int absorbed;
    private double escapes;
    private bool begun;

    private FixedDelayBridge(Engines engines, DayNews news, Cloud cloud, int day, RandomKey key)
    {
        var model = engines.Model;
        target = new UnitTarget(engines, new Knowledge(model, news.Today.Horizon, news.Today.Known) { CullLead = Unseen.CullLead(model) }, news.Yesterday, cloud);
        (this.news, Moves, this.day, latent) = (news, new UnitMoves(target), day, ((FixedPeriod)model.Latent).Days);
        key.Stream().Shuffle((notifications = [.. news.Notifications]).AsSpan());
        culled = [.. news.Today.Known.Where(HidesOnTheDay).Select(facts => facts.Record.Unit)];
        Retarget();
    }

    public bool Arrived => absorbed == notifications.Length && escapes == 1;

    public bool EndsWithMoves => true;

    public IMoves Moves { get; }

    /// <summary>Null where the day needs the general step.</summary>
    public static FixedDelayBridge? For(Engines engines, DayNews news, Cloud cloud, RandomKey key) =>
        news.Evidence.Length == 0 && Unseen.RevealedDay(engines.Model, news.Today) is int day ? new FixedDelayBridge(engines, news, cloud, day, key) : null;

    public void Advance(Cloud cloud, RandomKey key)
    {
        var coming = notifications[absorbed..];
        int left = coming.Length, width = left + 2;
        double[] table = cloud.Map(width, 1, key, (particles, streams, worker, row) => Measure(target.Cursors[worker], (UnitParticle)particles[0], coming, streams[0], row));

        // The first weights hand back what the culled units escaped. Starting at their share of all escapes cancels most of that.
        double share = Pacing.Column(table, width, 0).Sum() / Pacing.Column(table, width, 1).Where(double.IsFinite).Sum();
        double from = share > 0 ? Math.Min(share, 0.9) : escapes;
        (int Cases, double Escapes)[] steps = [.. Pacing.Ladder.Union(Enumerable.Range(1, left).Select(i => (double)i / left)).Order()
            .Select(way => ((int)((way * left) + 1e-9), way == 1 ? 1 : double.Lerp(from, 1, way)))];
        double[] LogIncrements(int step) => [.. Enumerable.Range(0, cloud.Count).Select(i => LogIncrement(table.AsSpan(i * width, width), steps[step].Cases, steps[step].Escapes))];
        int last = Pacing.Stop(cloud, steps.Length, arrives: true, LogIncrements).Step;
        cloud.Reweight(LogIncrements(last));
        foreach (var particle in cloud.Local.Cast<UnitParticle>())
        {
            int count = particle.Infections.Length;
            particle.Resize(count + steps[last].Cases);
            for (int i = 0; i < steps[last].Cases; i++)
            {
                particle.Infections[count + i] = new Infection(coming[i].Unit, day, day + latent);
            }
        }

        (absorbed, escapes, begun) = (absorbed + steps[last].Cases, steps[last].Escapes, true);
        Retarget();
    }

    public void Extend(Cloud cloud, RandomKey key) => cloud.Map(0, 1, key, (particles, streams, worker, _) => Moves.Complete(particles[0], streams[0], worker));

    private bool HidesOnTheDay(UnitFacts facts) => facts.Record is { Culled: true, IsCase: false } record && target.Day.ExposedUntil(facts) >= day && record.Removed < news.Today.Horizon;

    /// <summary>For a row of <see cref="Measure"/>: the log weight of so many more cases, and of raising the escapes to a power.</summary>
    private double LogIncrement(ReadOnlySpan<double> row, int cases, double power)
    {
        double logWeight = row[0] - ((power - escapes) * row[1]);
        foreach (double pressure in row.Slice(2, cases))
        {
            logWeight += LogWeights.LogChance(pressure) + (power * pressure);
        }

        return logWeight;
    }

    /// <summary>Writes the log weight of beginning, the exposure that was escaped on the revealed day, and the pressure on each coming case.</summary>
    private void Measure(Cursor cursor, UnitParticle particle, Revision[] coming, Rng rng, Span<double> row)
    {
        var knowledge = target.Knowledge;
        row[1] = double.PositiveInfinity;
        if (!begun)
        {
            particle.Keep(infection => infection.Day < day && infection.Day <= knowledge.ExposedUntil(knowledge[infection.Unit]));
            Onward.Infect(cursor, particle, knowledge, day, 1, rng);
            particle.Keep(infection => infection.Day < day || HidesOnTheDay(knowledge[infection.Unit]));
        }

        cursor.Space.Waived = [-1];
        double withMore = cursor.Open(particle, knowledge) ? cursor.LogLikelihood : double.NaN;
        cursor.Space.Waived = [];
        if (!double.IsFinite(withMore) || !cursor.Open(particle, knowledge))
        {
            return;
        }

        cursor.Prepare();
        double Pressure(int unit)
        {
            cursor.Options.Glance(unit, new Window(day, day, day + latent, day + latent, latent, latent));
            return cursor.Options.PressureBefore(day);
        }

        row[0] = begun ? 0 : culled.Where(unit => cursor.Space.SlotOf(unit) < 0).Sum(Pressure);
        row[1] = cursor.LogLikelihood - withMore;
        for (int i = 0; i < coming.Length; i++)
        {
            row[2 + i] = Pressure(coming[i].Unit);
        }
    }

    private void Retarget()
    {
        var facts = news.Today.Known.ToDictionary(one => one.Record.Unit);
        Array.ForEach(notifications[absorbed..], revision => facts[revision.Unit] = revision.Before with { Pending = false });
        target.Knowledge = new Knowledge(target.Model, day, facts.Values, notifications.Select(revision => revision.After)) { Today = news.Today.Horizon, Escapes = escapes, CullLead = target.Day.CullLead };
    }
}
