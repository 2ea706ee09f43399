using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>
/// The exact daily step. On yesterday's horizon it absorbs, in random order, the new notifications and the silence of each
/// unit at high risk, with a share of the others' silence after each. It then draws today's infections forward, and absorbs any other evidence.
/// </summary>
internal sealed class DailyBridge : IBridge
{
    private const int ShortestRun = 64, LongestRun = 256;

    private readonly DayNews news;
    private readonly UnitTarget target;

    /// <summary>Those that concern yesterday's horizon, then the evidence.</summary>
    private readonly Revision[] revisions;

    private readonly int early;

    /// <summary>For <see cref="Thinning"/>. Null once moves have outdated them.</summary>
    private double[]? guesses;

    private int absorbed, run = ShortestRun;
    private double silence;
    private bool extended;

    public DailyBridge(DayNews news, UnitTarget target, IMoves moves, Cloud cloud, RandomKey key)
    {
        (this.news, this.target, Moves) = (news, target, moves);
        guesses = Thinning.Guesses(target, cloud);
        var quiet = Enumerable.Range(0, guesses.Length).Where(unit => guesses[unit] > Thinning.OfferedOnce && news.Yesterday.KeepsSilent(news.Yesterday[unit]) && news.Today[unit].Record.Notified == Observations.Never);
        revisions = [.. news.Notifications, .. quiet.Select(news.Quiet), .. news.Evidence];
        early = revisions.Length - news.Evidence.Length;
        var rng = key.Stream();
        rng.Shuffle(revisions.AsSpan(0, early));
        rng.Shuffle(revisions.AsSpan(early));
        Retarget();
    }

    public bool Arrived => absorbed == revisions.Length && silence == 1;

    public bool EndsWithMoves => true;

    public IMoves Moves { get; }

    private int EarlyLeft => Math.Max(0, early - absorbed);

    public void Advance(Cloud cloud, RandomKey key)
    {
        for (int leg = 0; !Arrived; leg++)
        {
            if (EarlyLeft == 0 && silence == 1)
            {
                Extend(cloud, key.With("extend"));
            }

            bool goesOn = Absorb(cloud, key.With(leg));
            Retarget();
            if (!goesOn)
            {
                guesses = null;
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
        int left = extended ? revisions.Length - absorbed : EarlyLeft, count = Math.Min(run, left);
        var shares = left > 0 ? Enumerable.Range(1, count).Select(step => (double)step / left) : Pacing.Ladder;
        var thinning = silence < 1 ? new Thinning(knowledge, guesses ??= Thinning.Guesses(target, cloud)) : null;
        var stretch = new Stretch(revisions[absorbed..(absorbed + count)], [.. shares.Select(share => 1 - ((1 - silence) * (1 - share)))], thinning);
        int width = 2 * stretch.Silences.Length;
        double[] table = cloud.Map(width, 1, key, (particles, streams, worker, row) => Absorption.RunAhead(target.Cursors[worker], (UnitParticle)particles[0], knowledge, stretch, streams[0], row));

        double[] LogIncrements(int index) => Pacing.Column(table, width, index);
        var (last, whole) = Pacing.Stop(cloud, stretch.Silences.Length, absorbed + count == revisions.Length, step => LogIncrements((2 * step) + 1));

        // The last revision goes without its share of the silence, if that is what the cloud cannot bear.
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
        var facts = (extended ? news.Events : news.Yesterday.Known).ToDictionary(one => one.Record.Unit);
        for (int i = extended ? early : 0; i < (extended ? revisions.Length : early); i++)
        {
            facts[revisions[i].Unit] = i < absorbed ? revisions[i].After : revisions[i].Before;
        }

        target.Knowledge = new Knowledge(target.Model, (extended ? news.Today : news.Yesterday).Horizon, facts.Values, revisions.Select(revision => revision.After)) { Silence = extended ? 0 : silence };
    }
}
