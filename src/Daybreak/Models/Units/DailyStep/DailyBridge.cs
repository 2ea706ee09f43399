using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// The exact daily step. On yesterday's horizon it absorbs, in random order, the new notifications and the silence of each
/// unit at high risk, with a share of the others' silence after each. It then draws today's infections forward, and absorbs any other evidence.
/// </summary>
internal sealed class DailyBridge : IBridge
{
    private const int ShortestRun = 64,
        LongestRun = 256;

    private readonly DayNews news;
    private readonly DayContext context;
    private readonly Func<TargetDensity, IMoves> movesFor;
    private TargetDensity target;

    /// <summary>Those that concern yesterday's horizon, then the evidence.</summary>
    private readonly UnitNews[] items;

    private readonly int early;

    /// <summary>For <see cref="Thinning"/>. Null once moves have outdated them.</summary>
    private double[]? guesses;

    private int absorbed,
        run = ShortestRun;
    private double nonNotification;
    private bool extended;

    public DailyBridge(
        DayNews news,
        DayContext context,
        Func<TargetDensity, IMoves> movesFor,
        Cloud cloud,
        RandomKey key
    )
    {
        (this.news, this.context, this.movesFor) = (news, context, movesFor);
        target = new TargetDensity(news.Yesterday);
        guesses = Thinning.Guesses(context, target, cloud);
        var quiet = Enumerable
            .Range(0, guesses.Length)
            .Where(unit =>
                guesses[unit] > Thinning.OfferedOnce
                && news.Yesterday.AwaitsNotification(news.Yesterday[unit])
                && news.Today[unit].Record.Notified == Observations.Never
            );
        items = [.. news.Notifications, .. quiet.Select(news.NotNotified), .. news.Evidence];
        early = items.Length - news.Evidence.Length;
        var rng = key.Stream();
        rng.Shuffle(items.AsSpan(0, early));
        rng.Shuffle(items.AsSpan(early));
        Retarget();
    }

    public bool Arrived => absorbed == items.Length && nonNotification == 1;

    public bool EndsWithMoves => true;

    public IMoves Moves { get; private set; } = null!;

    private int EarlyLeft => Math.Max(0, early - absorbed);

    public void Advance(Cloud cloud, RandomKey key)
    {
        for (int leg = 0; !Arrived; leg++)
        {
            if (EarlyLeft == 0 && nonNotification == 1)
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
            ForwardInfections.Draw(cloud, context, target, key);
        }
    }

    /// <summary>Absorbs a stretch of the news. True if the cloud can bear more.</summary>
    private bool Absorb(Cloud cloud, RandomKey key)
    {
        int left = extended ? items.Length - absorbed : EarlyLeft,
            count = Math.Min(run, left);
        var shares = left > 0 ? Enumerable.Range(1, count).Select(step => (double)step / left) : EssSchedule.Ladder;
        var thinning =
            nonNotification < 1 ? new Thinning(target, guesses ??= Thinning.Guesses(context, target, cloud)) : null;
        var batch = new NewsBatch(
            items[absorbed..(absorbed + count)],
            [.. shares.Select(share => 1 - ((1 - nonNotification) * (1 - share)))],
            thinning
        );
        var update = ObservationUpdate.RunAhead(cloud, context.Editors, target, batch, key);
        double[] LogIncrements(int index) => update.LogWeights(index);
        var (last, whole) = EssSchedule.Stop(
            cloud,
            batch.NonNotificationShares.Length,
            absorbed + count == items.Length,
            step => LogIncrements((2 * step) + 1)
        );

        // The last revision goes without its share of the silence, if that is what the cloud cannot bear.
        bool waits =
            !whole
            && count > 0
            && EssSchedule.ShareLeft(cloud, LogIncrements((2 * last) + 1)) is var share
            && share < EssSchedule.Steep
            && EssSchedule.ShareLeft(cloud, LogIncrements(2 * last)) > share;
        int reached = (2 * last) + (waits ? 0 : 1);
        cloud.Reweight(LogIncrements(reached));
        update.Commit(reached);
        nonNotification = reached == 0 ? nonNotification : batch.NonNotificationShares[waits ? last - 1 : last];
        absorbed += Math.Min(count, last + 1);
        run = Math.Clamp(2 * (last + 1), ShortestRun, LongestRun);
        return whole;
    }

    private void Retarget()
    {
        var facts = (extended ? news.Events : news.Yesterday.Known).ToDictionary(one => one.Record.Unit);
        for (int i = extended ? early : 0; i < (extended ? items.Length : early); i++)
        {
            facts[items[i].Unit] = i < absorbed ? items[i].After : items[i].Before;
        }

        var data = new ConditioningData(
            context.Model,
            (extended ? news.Today : news.Yesterday).LastInfectionDay,
            facts.Values,
            items.Select(item => item.After)
        );
        target = new TargetDensity(data) { NonNotificationShare = extended ? 0 : nonNotification };
        Moves = movesFor(target);
    }
}
