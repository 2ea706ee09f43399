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

            bool goesOn = Absorb(cloud, key.With(leg));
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

    /// <summary>Absorbs a stretch of the news. True if the cloud can bear more.</summary>
    private bool Absorb(Cloud cloud, RandomKey key)
    {
        var knowledge = target.Knowledge;
        int left = extended ? revisions.Length - absorbed : NotificationsLeft, count = Math.Min(run, left);
        var shares = left > 0 ? Enumerable.Range(1, count).Select(step => (double)step / left) : Pacing.Ladder;
        var stretch = new Stretch(revisions[absorbed..(absorbed + count)], [.. shares.Select(share => 1 - ((1 - silence) * (1 - share)))], silence < 1 ? new Thinning(target, cloud) : null);
        int width = 2 * stretch.Silences.Length;
        double[] table = cloud.Map(width, 1, key, (particles, streams, worker, row) => Absorption.RunAhead(target.Cursors[worker], (UnitParticle)particles[0], knowledge, stretch, streams[0], row));

        double[] LogIncrements(int index) => Pacing.Column(table, width, index);
        var (last, whole) = Pacing.Stop(cloud, stretch.Silences.Length, absorbed + count == revisions.Length, step => LogIncrements((2 * step) + 1));

        // The last notification goes without its share of the silence, if that is what the cloud cannot bear.
        bool waits = !whole && count > 0 && Pacing.ShareLeft(cloud, LogIncrements((2 * last) + 1)) is var share && share < Pacing.Steep && Pacing.ShareLeft(cloud, LogIncrements(2 * last)) > share;
        int reached = (2 * last) + (waits ? 0 : 1);
        cloud.Reweight(LogIncrements(reached));
        Absorption.Commit(cloud, stretch, reached);
        silence = reached == 0 ? silence : stretch.Silences[waits ? last - 1 : last];
        absorbed += Math.Min(count, last + 1);
        run = Math.Clamp(2 * (last + 1), ShortestRun, LongestRun);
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
