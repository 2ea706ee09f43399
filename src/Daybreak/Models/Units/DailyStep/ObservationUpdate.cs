using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// One run of a cloud through a <see cref="NewsBatch"/>, for <see cref="DailyBridge"/>. Each unit's news is absorbed
/// with the unit's own infection summed out.
/// </summary>
/// <remarks>
/// Let x be the unit's infection day and onset, or that it is uninfected, and let y be the rest of the particle. Then
/// <code>
/// weight = Σ over x of density after the news(x, y) / Σ over x of density before the news(x, y)
/// </code>
/// and x is drawn afresh from its conditional after the news.
/// <para>
/// Opening a particle costs as much as the news of many units. So each particle first runs ahead through the whole
/// batch, and its draws are kept here. The bridge then chooses how far the effective sample size allows the cloud to
/// go, and calls <see cref="Commit"/>. The draws are this process's alone, and resampling must not come in between.
/// </para>
/// </remarks>
internal sealed class ObservationUpdate
{
    private readonly Cloud cloud;
    private readonly TargetDensity target;
    private readonly NewsBatch batch;

    /// <summary>One for each local particle. The dictionary itself is only read while the threads work.</summary>
    private readonly Dictionary<Particle, PendingEdits> edits = new(ReferenceEqualityComparer.Instance);

    /// <summary>For each particle of the whole cloud, a row with its log weight at each point of the batch.</summary>
    private double[] logWeights = [];

    private ObservationUpdate(Cloud cloud, TargetDensity target, NewsBatch batch)
    {
        this.cloud = cloud;
        this.target = target;
        this.batch = batch;
        foreach (var particle in cloud.Local)
        {
            edits[particle] = new PendingEdits(batch.News, target.Data.LastInfectionDay);
        }
    }

    /// <summary>Takes draws from <paramref name="target"/> through a batch, and leaves them as they were.</summary>
    public static ObservationUpdate RunAhead(
        Cloud cloud,
        ParticleEditors editors,
        TargetDensity target,
        NewsBatch batch,
        RandomKey key
    )
    {
        var update = new ObservationUpdate(cloud, target, batch);
        update.logWeights = cloud.Map(batch.Points, 1, key, (particles, streams, worker, row) =>
            update.Run(editors[worker], (UnitParticle)particles[0], streams[0], row)
        );
        return update;
    }

    /// <summary>For the whole cloud, each particle's log weight from the batch's beginning to a point.</summary>
    /// <param name="point">From <see cref="NewsBatch.AfterNews"/> or <see cref="NewsBatch.AfterStep"/>.</param>
    public double[] LogWeights(int point) =>
        [.. Enumerable.Range(0, cloud.Count).Select(particle => logWeights[(particle * batch.Points) + point])];

    /// <summary>For the whole cloud, the log weight of one step's news alone.</summary>
    /// <remarks>A particle that earlier news has ruled out says nothing of this news, so it gets the mean.</remarks>
    public double[] LogWeightsOfNews(int step)
    {
        double[] after = LogWeights(NewsBatch.AfterNews(step));
        double[] before = step == 0 ? new double[cloud.Count] : LogWeights(NewsBatch.AfterStep(step - 1));
        double[] increments = [.. after.Zip(before, (end, start) => double.IsFinite(start) ? end - start : double.NaN)];
        double[] known = Array.FindAll(increments, increment => !double.IsNaN(increment));
        double logMean = known.Length == 0 ? 0 : LogSpace.LogSumExp(known) - Math.Log(known.Length);
        return Array.ConvertAll(increments, increment => double.IsNaN(increment) ? logMean : increment);
    }

    /// <summary>Edits each particle's history as its run did, as far as a point.</summary>
    public void Commit(int point)
    {
        int absorbed = batch.NewsAbsorbedAt(point);
        cloud.Workers.For(cloud.Local.Count, (index, _) =>
        {
            var particle = (UnitParticle)cloud.Local[index];
            var pending = edits[particle];
            var replaced = batch.News.Take(absorbed).Select(news => news.Unit);
            var removed = pending.Removals.Where(removal => removal.Point <= point).Select(removal => removal.Unit);
            var dropped = replaced.Concat(removed).ToHashSet();
            particle.Keep(infection => !dropped.Contains(infection.Unit));

            foreach (var infection in pending.Drawn.Take(absorbed).OfType<Infection>())
            {
                particle.AddInfection(infection);
            }
        });
    }

    /// <summary>Absorbs one unit's news into the editor's history, and returns the log of its weight.</summary>
    [MethodImpl(Simd.Hot)]
    private static double Absorb(ParticleEditor editor, UnitNews news, Rng rng)
    {
        var (logWeight, before) = news.Weigh(editor);
        if (before is not null && double.IsFinite(logWeight))
        {
            editor.DrawFromConditional(rng);
        }

        return logWeight;
    }

    /// <summary>Runs one particle through the batch, and writes its log weight at each point.</summary>
    [MethodImpl(Simd.Hot)]
    private void Run(ParticleEditor editor, UnitParticle particle, Rng rng, Span<double> row)
    {
        row.Fill(double.NegativeInfinity);
        if (!editor.Open(particle, target, room: batch.News.Length))
        {
            return;
        }

        // Parameters that make the new day's effort negative are ruled out by that day.
        if (batch.Thinning is not null && editor.Periods.Detection.ValidThrough <= target.Data.Today)
        {
            return;
        }

        editor.Prepare();
        var pending = edits[particle];
        var thinning = batch.Thinning?.Begin(editor, rng);
        double logNews = 0;
        double logNonNotification = 0;
        for (int step = 0; step < batch.Steps; step++)
        {
            if (step < batch.News.Length)
            {
                logNews += Absorb(editor, batch.News[step], rng);
                if (!double.IsFinite(logNews))
                {
                    return;
                }

                pending.Drawn[step] = editor.InfectionOf(batch.News[step].Unit);
            }

            row[NewsBatch.AfterNews(step)] = logNews + logNonNotification;
            if (thinning is not null)
            {
                logNonNotification = thinning.AdvanceTo(batch.NonNotificationShares[step]);
                for (int i = pending.Removals.Count; i < thinning.Removed.Count; i++)
                {
                    pending.Removals.Add((thinning.Removed[i], NewsBatch.AfterStep(step)));
                }
            }

            row[NewsBatch.AfterStep(step)] = logNews + logNonNotification;
            if (!double.IsFinite(logNonNotification))
            {
                return;
            }
        }
    }

    /// <summary>What one particle's run did to its history.</summary>
    private sealed class PendingEdits(UnitNews[] news, int lastInfectionDay)
    {
        /// <summary>By step, the infection drawn for its unit, or null for none.</summary>
        /// <remarks>
        /// A run stops when its weight falls to 0, but its particle is still opened until the next resampling. So each
        /// entry begins as an infection on a day that the likelihood can hold.
        /// </remarks>
        public Infection?[] Drawn { get; } =
            Array.ConvertAll(news, item => (Infection?)new Infection(item.Unit, lastInfectionDay, lastInfectionDay));

        /// <summary>The occult infections that thinning removed, each with the point at which it was gone.</summary>
        public List<(int Unit, int Point)> Removals { get; } = [];
    }
}
