using System.Diagnostics.CodeAnalysis;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>The general exact daily step: the way from yesterday's posterior to today's.</summary>
/// <remarks>
/// <list type="number">
/// <item>
/// With histories that still end yesterday, it absorbs the notification news one unit at a time, in random order: that
/// a unit was notified today, or that a unit at high risk was not. After each comes a share of the non-notification of
/// all other units, so that the two kinds of weight offset each other.
/// </item>
/// <item>It draws today's infections from the model, imports too, which changes no weight.</item>
/// <item>It absorbs the other evidence, such as tests, which may concern today's infections.</item>
/// </list>
/// <see cref="ObservationUpdate"/> gives the weight of a unit's news, and <see cref="Thinning"/> that of the
/// non-notification. Wherever the cloud needs resampling the bridge stops, and offers moves on the target it has
/// reached.
/// </remarks>
internal sealed class DailyBridge : IBridge
{
    /// <summary>A batch has twice as many units as the last one got through, but at least so many.</summary>
    private const int ShortestBatch = 64;

    private const int LongestBatch = 256;

    private readonly DayNews news;
    private readonly DayContext context;
    private readonly Func<TargetDensity, IMoves> movesFor;

    /// <summary>The units' news in the order of absorbing: the notification news, then the evidence.</summary>
    private readonly UnitNews[] queue;

    /// <summary>The index in the queue at which the evidence begins.</summary>
    private readonly int firstEvidence;

    /// <summary>How much of the queue has been absorbed.</summary>
    private int absorbed;

    /// <summary>See <see cref="TargetDensity.NonNotificationShare"/>.</summary>
    private double nonNotificationShare;

    private bool hasTodaysInfections;

    /// <summary>
    /// The density that the weighted cloud is from. <see cref="Retarget"/> makes it from the three above.
    /// </summary>
    private TargetDensity target;

    /// <summary>From <see cref="Thinning.Guesses"/>. Null once moves have outdated them.</summary>
    private double[]? guesses;

    private int batchLength = ShortestBatch;

    /// <summary>The queue's next news, in order, where that is to be averaged.</summary>
    private readonly Queue<AveragedNews> averaged = [];

    /// <summary>The news before this index of the queue has been tried, to see whether it should be averaged.</summary>
    private int tried;

    /// <param name="news">Today's data.</param>
    /// <param name="context">Today's editors.</param>
    /// <param name="movesFor">Makes moves that leave a target unchanged.</param>
    /// <param name="cloud">Yesterday's posterior.</param>
    /// <param name="key">For the order of the news.</param>
    public DailyBridge(
        DayNews news,
        DayContext context,
        Func<TargetDensity, IMoves> movesFor,
        Cloud cloud,
        RandomKey key
    )
    {
        this.news = news;
        this.context = context;
        this.movesFor = movesFor;

        guesses = Thinning.Guesses(context, new TargetDensity(news.Yesterday), cloud);
        queue = [.. news.Notifications, .. HighRiskNonNotifications(news, guesses), .. news.Evidence];
        firstEvidence = queue.Length - news.Evidence.Length;

        var rng = key.Stream();
        rng.Shuffle(queue.AsSpan(0, firstEvidence));
        rng.Shuffle(queue.AsSpan(firstEvidence));
        Retarget();
    }

    public bool Arrived => absorbed == queue.Length && nonNotificationShare == 1;

    public bool EndsWithMoves => true;

    public bool DefersMixing => true;

    public IMoves Moves { get; private set; }

    public void Advance(Cloud cloud, RandomKey key)
    {
        for (int batch = 0; !Arrived; batch++)
        {
            bool notificationsAreIn = absorbed >= firstEvidence && nonNotificationShare == 1;
            if (notificationsAreIn)
            {
                Extend(cloud, key.With("extend"));
            }

            bool needsResampling =
                averaged.Count > 0 ? AbsorbAveraged(cloud, key.With(batch)) : AbsorbBatch(cloud, key.With(batch));
            if (needsResampling)
            {
                guesses = null;
                return;
            }
        }
    }

    /// <summary>Draws today's infections, unless evidence has already called for them.</summary>
    public void Extend(Cloud cloud, RandomKey key)
    {
        if (hasTodaysInfections)
        {
            return;
        }

        hasTodaysInfections = true;
        Retarget();
        ForwardInfections.Draw(cloud, context, target, key);
    }

    /// <summary>"It was not notified today", for each unit that is better absorbed by itself than thinned.</summary>
    private static IEnumerable<UnitNews> HighRiskNonNotifications(DayNews news, double[] guesses) =>
        Enumerable
            .Range(0, guesses.Length)
            .Where(unit => guesses[unit] > Thinning.OfferedOnce)
            .Where(unit => news.Yesterday.AwaitsNotification(news.Yesterday[unit]))
            .Where(unit => news.Today[unit].Record.Notified == Observations.Never)
            .Select(news.NotNotified);

    /// <summary>Whether a step should stop after its unit's news, since its non-notification is too costly.</summary>
    private static bool StopsAfterNews(Cloud cloud, ObservationUpdate update, int step)
    {
        double afterStep = EssSchedule.ShareLeft(cloud, update.LogWeights(NewsBatch.AfterStep(step)));
        double afterNews = EssSchedule.ShareLeft(cloud, update.LogWeights(NewsBatch.AfterNews(step)));
        return afterStep < EssSchedule.SteepShare && afterNews > afterStep;
    }

    /// <summary>Goes as far through the next batch as the cloud can bear. True if it must then be resampled.</summary>
    private bool AbsorbBatch(Cloud cloud, RandomKey key)
    {
        var batch = NextBatch(cloud);
        var update = ObservationUpdate.RunAhead(cloud, context.Editors, target, batch, key);
        if (SetAsideUnevenNews(cloud, batch, update))
        {
            return false;
        }

        bool endsDay = absorbed + batch.News.Length == queue.Length;
        double[] LogWeightsAfter(int step) => update.LogWeights(NewsBatch.AfterStep(step));
        var (lastStep, needsResampling) = EssSchedule.Stop(cloud, batch.Steps, endsDay, LogWeightsAfter);
        bool stopsAfterNews = needsResampling && batch.News.Length > 0 && StopsAfterNews(cloud, update, lastStep);
        int point = stopsAfterNews ? NewsBatch.AfterNews(lastStep) : NewsBatch.AfterStep(lastStep);

        cloud.Reweight(update.LogWeights(point));
        update.Commit(point);

        absorbed += batch.NewsAbsorbedAt(point);
        int stepsComplete = NewsBatch.StepsCompleteAt(point);
        if (stepsComplete > 0)
        {
            nonNotificationShare = batch.NonNotificationShares[stepsComplete - 1];
        }

        batchLength = Math.Clamp(2 * NewsBatch.StepsBegunAt(point), ShortestBatch, LongestBatch);
        Retarget();
        return needsResampling;
    }

    /// <summary>
    /// Moves any of a batch's news that should be averaged to the front of the queue. If there is some, the run that
    /// showed it is given up.
    /// </summary>
    private bool SetAsideUnevenNews(Cloud cloud, NewsBatch batch, ObservationUpdate update)
    {
        for (int step = Math.Max(0, tried - absorbed); step < batch.News.Length; step++)
        {
            if (AveragedNews.For(batch.News[step], update.LogWeightsOfNews(step), cloud, target.Data) is { } uneven)
            {
                averaged.Enqueue(uneven);
            }
        }

        tried = Math.Max(tried, absorbed + batch.News.Length);
        UnitNews[] first = [.. averaged.Select(item => item.News)];
        UnitNews[] reordered = [.. first, .. batch.News.Except(first)];
        reordered.CopyTo(queue, absorbed);
        return averaged.Count > 0;
    }

    /// <summary>Absorbs the next unit's news by averaging. True if the cloud must then be resampled.</summary>
    private bool AbsorbAveraged(Cloud cloud, RandomKey key)
    {
        var next = averaged.Dequeue();
        cloud.Reweight(next.Absorb(cloud, context.Editors, target, key));
        absorbed++;
        Retarget();
        return EssSchedule.NeedsResampling(cloud);
    }

    /// <summary>
    /// With n units' news left, the kth step takes the non-notification k / n of its remaining way to 1. With none
    /// left, the steps follow <see cref="EssSchedule.Ladder"/>.
    /// </summary>
    private NewsBatch NextBatch(Cloud cloud)
    {
        int newsLeft = (hasTodaysInfections ? queue.Length : firstEvidence) - absorbed;
        int count = Math.Min(batchLength, newsLeft);
        var fractions =
            newsLeft > 0 ? Enumerable.Range(1, count).Select(k => (double)k / newsLeft) : EssSchedule.Ladder;
        double[] shares = [.. fractions.Select(fraction => 1 - ((1 - nonNotificationShare) * (1 - fraction)))];

        Thinning? thinning = null;
        if (nonNotificationShare < 1)
        {
            guesses ??= Thinning.Guesses(context, target, cloud);
            thinning = new Thinning(target, guesses);
        }

        return new NewsBatch(queue[absorbed..(absorbed + count)], shares, thinning);
    }

    /// <summary>Makes the target, and its moves, for the point that has been reached.</summary>
    [MemberNotNull(nameof(target), nameof(Moves))]
    private void Retarget()
    {
        // Once histories end today, the whole of the non-notification is part of the data.
        target = hasTodaysInfections
            ? new TargetDensity(DataSoFar(news.Today, news.WithoutEvidence, firstEvidence, queue.Length))
            : new TargetDensity(DataSoFar(news.Yesterday, news.Yesterday.Known, 0, firstEvidence))
            {
                NonNotificationShare = nonNotificationShare,
            };
        Moves = movesFor(target);
    }

    /// <summary>Some facts, with each unit in a range of the queue as it stands: before its news, or after.</summary>
    private ConditioningData DataSoFar(ConditioningData day, IEnumerable<UnitFacts> baseline, int first, int end)
    {
        var factsByUnit = baseline.ToDictionary(facts => facts.Record.Unit);
        for (int i = first; i < end; i++)
        {
            factsByUnit[queue[i].Unit] = i < absorbed ? queue[i].After : queue[i].Before;
        }

        var coming = queue.Select(item => item.After);
        return new ConditioningData(context.Model, day.LastInfectionDay, factsByUnit.Values, coming);
    }
}
