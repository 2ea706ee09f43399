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

    /// <summary>By the day that absorbs them. The first fit absorbs all up to its day.</summary>
    private readonly ILookup<int, Fact> facts;

    private DailyRun(IOutbreak outbreak, UpdatePlan plan, Store? store)
    {
        this.outbreak = outbreak;
        this.plan = plan;
        this.store = store;
        method = Methods.Choose(outbreak, Methods.Parse(plan.Settings.Method)).Method;
        seed = RandomKey.FromSeed(plan.Settings.Seed);
        history = [.. plan.Kept];
        facts = outbreak.Facts().ToLookup(fact => Math.Max(fact.Day, plan.FirstDay));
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
        Variables? variables = null;
        int begin = plan.Start is null ? plan.FirstDay : plan.Start.Day + 1;
        for (int day = begin; day <= until; day++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            string name = outbreak.Days.InWords(day);
            string work = cloud is null ? $"First fit, {name}" : $"Fitting {name}";
            double ShareOfRun(double partOfDay) => (day - begin + partOfDay) / (until - begin + 1);
            void Report(double part) =>
                progress?.Report(new(ProgressKind.Started, work, ShareOfRun(part)) { Part = part });

            Report(0);
            var fitted = cloud is null ? FirstFit(day, workers, cluster, Report) : Step(cloud, day);
            cloud = fitted.Cloud;

            // Every rank takes part in these two.
            variables = new Variables(model, cloud, day);
            var particles = cloud.Collect();
            if (cluster.Rank == 0)
            {
                Keep(Record(day, variables, fitted.Predictions, fitted.Fit), particles, cloud.LogWeights);
                string seconds = Wording.Number(Math.Round(fitted.Fit.Seconds, 2));
                progress?.Report(new(ProgressKind.Finished, $"Fitted {name} in {seconds} s", ShareOfRun(1)));
            }
        }

        // If there was no day to fit, the cloud is the checkpoint's.
        variables ??= new Variables(model, cloud!, until);
        return new Fitted(history, cloud!.EvenlySpaced(cloud.Count), variables, [EvenDraws(cloud, until)], seed)
        {
            Cluster = cluster,
            FirstNewDay = begin < until ? begin : null,
        };
    }

    private FittedDay FirstFit(int day, Workers workers, ICluster cluster, Action<double> progress)
    {
        int count = plan.Settings.Particles;
        if (day == method.PriorDay)
        {
            var rng = seed.With("prior").Stream();
            var draws = new Particle[count];
            for (int i = 0; i < count; i++)
            {
                double[] position = method.Model.Parameters.Draw(rng);
                draws[i] = method.Model.Restore(position, []);
            }

            var untouched = new DayDiagnostics(day) { LowestEffectiveSize = count, UniqueParticles = count };
            return new(new Cloud(method.Model, draws, workers, cluster: cluster), SavedFit.Of(untouched), []);
        }

        var (cloud, diagnostics) = Smc.FirstFit(method.Model, day, count, workers, cluster, seed, progress);
        return new(cloud, SavedFit.Of(diagnostics), []);
    }

    private FittedDay Step(Cloud cloud, int day)
    {
        var predictions = outbreak.Predict(cloud, day, seed.With("predict").With(day));
        try
        {
            (cloud, var diagnostics) = Smc.Step(method.Model, cloud, day, method.Settings, seed);
            return new(cloud, SavedFit.Of(diagnostics), predictions);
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

    private SavedDay Record(int day, Variables variables, IReadOnlyList<Prediction> predictions, SavedFit fit)
    {
        Fact[] absorbed =
        [
            .. facts[day]
                .OrderBy(fact => fact.Day)
                .ThenBy(fact => fact.SubjectKey, StringComparer.Ordinal)
                .ThenBy(fact => fact.ValueKey, StringComparer.Ordinal),
        ];
        string label = SavedDay.LabelOf(outbreak.Days.Label(day));
        return new SavedDay(day, label, outbreak.Fingerprints(day), absorbed, variables.Estimates(), predictions, fit)
        {
            Scheme = SavedDay.CurrentScheme,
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
    private int[] EvenDraws(Cloud cloud, int day)
    {
        if (!cloud.LogWeights.ContainsAnyExcept(cloud.LogWeights[0]))
        {
            return [.. Enumerable.Range(0, cloud.Count)];
        }

        var rng = seed.With("draws").With(day).Stream();
        return Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), cloud.Count, rng);
    }

    /// <summary>A day's posterior, how the sampler fared, and what the day before predicted of its data.</summary>
    private sealed record FittedDay(Cloud Cloud, SavedFit Fit, IReadOnlyList<Prediction> Predictions);
}
