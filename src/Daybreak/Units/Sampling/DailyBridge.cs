using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>
/// The exact daily step. On yesterday's horizon it absorbs the new notifications in random order, with a share of
/// "nobody else was notified" after each. It then draws today's infections forward, and absorbs any other evidence.
/// </summary>
internal sealed class DailyBridge : IBridge
{
    private const int ShortestRun = 32, LongestRun = 256;

    private readonly DayNews news;
    private readonly UnitTarget target;

    /// <summary>The notifications, then the evidence.</summary>
    private readonly Revision[] revisions;

    private int absorbed, run = ShortestRun;
    private double silence;
    private bool extended;

    public DailyBridge(DayNews news, UnitTarget target, IMoves moves, RandomKey key)
    {
        (this.news, this.target, Moves) = (news, target, moves);
        revisions = [.. news.Notifications, .. news.Evidence];
        var rng = key.Stream();
        rng.Shuffle(revisions.AsSpan(0, news.Notifications.Length));
        rng.Shuffle(revisions.AsSpan(news.Notifications.Length));
        Retarget();
    }

    public bool Arrived => absorbed == revisions.Length && silence == 1;

    public bool EndsWithMoves => true;

    public IMoves Moves { get; }

    private int NotificationsLeft => Math.Max(0, news.Notifications.Length - absorbed);

    public void Advance(Cloud cloud, RandomKey key)
    {
        for (int leg = 0; !Arrived; leg++)
        {
            if (NotificationsLeft == 0 && silence == 1)
            {
                Extend(cloud, key.With("extend"));
            }

            bool goesOn = NotificationsLeft == 0 && silence < 1 ? Hush(cloud) : Absorb(cloud, key.With(leg));
            Retarget();
            if (!goesOn)
            {
                return;
            }
        }
    }

    public void Extend(Cloud cloud, RandomKey key)
    {
        if (!extended)
        {
            extended = true;
            Retarget();
            Onward.Draw(cloud, target, key);
        }
    }

    /// <summary>Absorbs a run of revisions. True if the cloud can bear more.</summary>
    private bool Absorb(Cloud cloud, RandomKey key)
    {
        var knowledge = target.Knowledge;
        int left = extended ? revisions.Length - absorbed : NotificationsLeft, steps = Math.Min(run, left), width = (2 * steps) + 1;
        var batch = revisions[absorbed..(absorbed + steps)];
        double[] levels = [.. Enumerable.Range(0, steps + 1).Select(step => step == left ? 1 : double.Lerp(silence, 1, (double)step / left))];
        double[] table = cloud.Map(width, 1, key, (particles, streams, worker, row) =>
        {
            Absorption.RunAhead(target.Cursors[worker], (UnitParticle)particles[0], knowledge, batch, streams[0], row[..steps]);
            if (!extended)
            {
                Silence.AddLogWeights(target.Cursors[worker], (UnitParticle)particles[0], knowledge, levels, row[steps..]);
            }
        });

        double[] LogIncrements(int step, int level) => [.. Pacing.Column(table, width, step).Zip(Pacing.Column(table, width, steps + level), (revised, silent) => revised + silent)];
        var (last, whole) = Pacing.Stop(cloud, steps, step => LogIncrements(step, step + 1));

        // The last notification goes without its share of the silence, if that is what the cloud cannot bear.
        bool waits = !whole && Pacing.ShareLeft(cloud, LogIncrements(last, last + 1)) is var share && share < Pacing.Steep && Pacing.ShareLeft(cloud, LogIncrements(last, last)) > share;
        cloud.Reweight(LogIncrements(last, waits ? last : last + 1));
        Absorption.Commit(cloud, batch[..(last + 1)]);
        silence = extended ? 1 : levels[waits ? last : last + 1];
        absorbed += last + 1;
        run = Math.Clamp(2 * (last + 1), ShortestRun, LongestRun);
        return whole;
    }

    /// <summary>Brings in more of the silence. True if the cloud could bear all of it.</summary>
    private bool Hush(Cloud cloud)
    {
        double[] levels = [.. Pacing.Ladder.Select(share => share == 1 ? 1 : double.Lerp(silence, 1, share))];
        double[] table = cloud.Map(levels.Length, 1, default, (particles, _, worker, row) => Silence.AddLogWeights(target.Cursors[worker], (UnitParticle)particles[0], target.Knowledge, levels, row));
        var (last, whole) = Pacing.Stop(cloud, levels.Length, step => Pacing.Column(table, levels.Length, step));
        cloud.Reweight(Pacing.Column(table, levels.Length, last));
        silence = levels[last];
        return whole;
    }

    private void Retarget()
    {
        int notifications = news.Notifications.Length;
        var facts = (extended ? news.Events : news.Yesterday.Known).ToDictionary(one => one.Record.Unit);
        for (int i = extended ? notifications : 0; i < (extended ? revisions.Length : notifications); i++)
        {
            facts[revisions[i].Unit] = i < absorbed ? revisions[i].After : revisions[i].Before;
        }

        target.Knowledge = new Knowledge(target.Model, (extended ? news.Today : news.Yesterday).Horizon, facts.Values, revisions.Select(revision => revision.After)) { Silence = extended ? 0 : silence };
    }
}
