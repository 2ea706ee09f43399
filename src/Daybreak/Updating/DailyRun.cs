using System.Text.Json;
using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>
/// Carries out a plan: fits day after day, and saves each. Every process of a cluster runs it, but only rank 0 has a
/// store and a plan.
/// </summary>
internal sealed class DailyRun
{
    private readonly IOutbreak outbreak;
    private readonly UpdatePlan plan;
    private readonly Store? store;
    private readonly Method method;
    private readonly RandomKey seed;
    private readonly List<SavedDay> history;

    /// <summary>By their day.</summary>
    private readonly ILookup<int, Fact> facts;

    private DailyRun(IOutbreak outbreak, UpdatePlan plan, Store? store)
    {
        this.outbreak = outbreak;
        this.plan = plan;
        this.store = store;
        method = Methods.Choose(outbreak, Methods.Parse(plan.Settings.Method)).Method;
        seed = RandomKey.FromSeed(plan.Settings.Seed);
        history = [.. plan.Kept];
        facts = outbreak.Facts().ToLookup(fact => fact.Day);
    }

    /// <summary>Fits every day up to <paramref name="until"/>. The result has a history on rank 0 alone.</summary>
    public static Fitted Run(
        IOutbreak outbreak,
        int until,
        UpdatePlan? plan,
        Store? store,
        Workers workers,
        ICluster cluster,
        IProgress<AnalysisProgress>? progress
    )
    {
        var shared = cluster.Size == 1 ? plan! : Share(plan, cluster);
        return new DailyRun(outbreak, shared, store).FitUpTo(until, workers, cluster, progress);
    }

    /// <summary>Gives the other ranks what they need of rank 0's plan. All ranks make the same exchanges.</summary>
    private static UpdatePlan Share(UpdatePlan? plan, ICluster cluster)
    {
        byte[] BytesOfRankZero(byte[]? mine) => cluster.AllGather(mine ?? [])[0];
        int NumberOfRankZero(int? mine) => BitConverter.ToInt32(BytesOfRankZero(BitConverter.GetBytes(mine ?? 0)));

        var format = StateJson.Default.RunSettings;
        byte[] json = BytesOfRankZero(plan is null ? null : JsonSerializer.SerializeToUtf8Bytes(plan.Settings, format));
        int firstDay = NumberOfRankZero(plan?.FirstDay);
        int startDay = NumberOfRankZero(plan?.Start?.Day);
        int partCount = NumberOfRankZero(plan?.Start?.Parts.Count);
        byte[][] parts = new byte[partCount][];
        for (int part = 0; part < partCount; part++)
        {
            parts[part] = BytesOfRankZero(plan?.Start!.Parts[part]);
        }

        var start = partCount > 0 ? new Checkpoint(startDay, parts) : null;
        return plan ?? new UpdatePlan(JsonSerializer.Deserialize(json, format)!, firstDay) { Start = start };
    }

    private Fitted FitUpTo(int until, Workers workers, ICluster cluster, IProgress<AnalysisProgress>? progress)
    {
        var model = method.Model;
        var cloud = plan.Start?.Restore(model, workers, cluster, seed);
        var notes = new SlowFitNotes(progress);

        // Until the first fit is done, its day is not known.
        void ReportFirst(int day, double part)
        {
            string work = $"First fit, {outbreak.Days.InWords(day)}";
            progress?.Report(new(ProgressKind.Started, work, part / (until - plan.FirstDay + 1)) { Part = part });
        }

        var first = cloud is null ? Begin(until, workers, cluster, notes, ReportFirst) : null;
        Variables? variables = null;
        int begin = first?.Day ?? (plan.Start!.Day + 1);
        for (int day = begin; day <= until; day++)
        {
            string name = outbreak.Days.InWords(day);
            double ShareOfRun(double partOfDay) => (day - begin + partOfDay) / (until - begin + 1);
            if (cloud is not null)
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                progress?.Report(new(ProgressKind.Started, $"Fitting {name}", ShareOfRun(0)));
            }

            var fitted = cloud is null ? first! : Step(cloud, day);
            cloud = fitted.Cloud;

            // Every rank takes part in these two.
            variables = new Variables(model, cloud, day);
            var particles = cloud.Collect();
            if (cluster.Rank == 0)
            {
                Keep(Record(fitted, variables), particles, cloud.LogWeights);
                string seconds = Wording.Number(Math.Round(fitted.Fit.Seconds, 2));
                progress?.Report(new(ProgressKind.Finished, $"Fitted {name} in {seconds} s", ShareOfRun(1)));
            }
        }

        // If there was no day to fit, the cloud is the checkpoint's.
        variables ??= new Variables(model, cloud!, until);
        return new Fitted(history, cloud!.EvenlySpaced(cloud.Count), variables, [EvenDraws(cloud, until, seed)], seed)
        {
            Cluster = cluster,
            FirstNewDay = begin < until ? begin : null,
            Told = notes.Told,
        };
    }

    /// <summary>The analysis's first day: draws from the prior, or a <see cref="FirstFit"/>.</summary>
    private FittedDay Begin(
        int until,
        Workers workers,
        ICluster cluster,
        SlowFitNotes notes,
        Action<int, double> progress
    )
    {
        workers.Cancellation.ThrowIfCancellationRequested();
        if (plan.FirstDay == method.PriorDay)
        {
            int day = plan.FirstDay;
            int count = plan.Settings.Particles;
            progress(day, 0);
            var rng = seed.With("prior").Stream();
            var draws = new Particle[count];
            for (int i = 0; i < count; i++)
            {
                double[] position = method.Model.DrawPrior(day, rng);
                draws[i] = method.Model.Restore(position, []);
            }

            var untouched = new DayDiagnostics(day) { LowestEffectiveSize = count, UniqueParticles = count };
            return new(day, new Cloud(method.Model, draws, workers, cluster: cluster), SavedFit.Of(untouched), []);
        }

        var first = FirstFit.Run(method, plan, until, outbreak.Days, workers, notes, progress);
        var cloud = new Cloud(method.Model, first.Result.Particles, workers, cluster: cluster);
        return new(first.Day, cloud, SavedFit.Of(first.Result.Diagnostics), []) { SlowDay = first.SlowDay };
    }

    private FittedDay Step(Cloud cloud, int day)
    {
        var predictions = outbreak.Predict(cloud, day, seed.With("predict").With(day));
        try
        {
            (cloud, var diagnostics) = Smc.Step(method.Model, cloud, day, method.Settings, seed);
            return new(day, cloud, SavedFit.Of(diagnostics), predictions);
        }
        catch (DaybreakException failure)
        {
            // The user's today is later than the last fitted day by the days marked as incomplete.
            string lastGood = ResultRow.Format(outbreak.Days.Label(day - 1 + outbreak.IncompleteDays));
            string advice =
                $"The fit stopped at {outbreak.Days.InWords(day)}. "
                + $"For the results before it, give {Mention.Until.SetTo(lastGood)}.";
            throw new DaybreakException(failure.Fault, $"{failure.Message} {advice}", failure);
        }
    }

    private SavedDay Record(FittedDay fitted, Variables variables)
    {
        // The first day absorbs all data up to it.
        var (day, _, fit, predictions) = fitted;
        var news = history.Count == 0 ? facts.Where(ofDay => ofDay.Key <= day).SelectMany(ofDay => ofDay) : facts[day];
        Fact[] absorbed =
        [
            .. news.OrderBy(fact => fact.Day)
                .ThenBy(fact => fact.SubjectKey, StringComparer.Ordinal)
                .ThenBy(fact => fact.ValueKey, StringComparer.Ordinal),
        ];
        string label = SavedDay.LabelOf(outbreak.Days.Label(day));
        return new SavedDay(day, label, outbreak.Fingerprints(day), absorbed, variables.Estimates(), predictions, fit)
        {
            Scheme = SavedDay.CurrentScheme,
            SlowDay = fitted.SlowDay,
        };
    }

    private void Keep(SavedDay day, IReadOnlyList<Particle> particles, ReadOnlySpan<double> logWeights)
    {
        if (plan.Saves)
        {
            Save(day, Checkpoint.Of(day.Day, method.Model.Parameters, particles, logWeights));
        }

        history.Add(day);
    }

    private void Save(SavedDay day, Checkpoint checkpoint)
    {
        if (history.Count == 0)
        {
            store!.Begin(plan.Settings, day, checkpoint, plan.BacksUp);
            return;
        }

        bool isFirstReplayed = day.Day == plan.Start?.Day + 1;
        if (plan.BacksUp && isFirstReplayed)
        {
            store!.BackUp();
        }

        store!.State!.Save(day, checkpoint);
    }

    /// <summary>
    /// Particles to report as equally weighted draws. The cloud that goes on to tomorrow keeps its weights.
    /// </summary>
    public static int[] EvenDraws(Cloud cloud, int day, RandomKey seed)
    {
        if (!cloud.LogWeights.ContainsAnyExcept(cloud.LogWeights[0]))
        {
            return [.. Enumerable.Range(0, cloud.Count)];
        }

        var rng = seed.With("draws").With(day).Stream();
        return Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), cloud.Count, rng);
    }

    /// <summary>A day's posterior, how the sampler fared, and what the day before predicted of its data.</summary>
    private sealed record FittedDay(int Day, Cloud Cloud, SavedFit Fit, IReadOnlyList<Prediction> Predictions)
    {
        /// <inheritdoc cref="SavedDay.SlowDay"/>
        public int? SlowDay { get; init; }
    }
}
