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

    /// <summary>It has a history on rank 0 alone.</summary>
    public static Fitted Run(
        IOutbreak outbreak,
        int until,
        UpdatePlan? plan,
        Store? store,
        Workers workers,
        ICluster cluster,
        IProgress<AnalysisProgress>? progress
    ) =>
        new DailyRun(outbreak, cluster.Size == 1 ? plan! : Share(plan, cluster), store).Reach(
            until,
            workers,
            cluster,
            progress
        );

    /// <summary>Gives the other ranks what they need of rank 0's plan.</summary>
    private static UpdatePlan Share(UpdatePlan? plan, ICluster cluster)
    {
        var settings = JsonSerializer.Deserialize(
            cluster.AllGather(
                plan is null ? [] : JsonSerializer.SerializeToUtf8Bytes(plan.Settings, StateJson.Default.RunSettings)
            )[0],
            StateJson.Default.RunSettings
        )!;
        int Number(int? mine) => BitConverter.ToInt32(cluster.AllGather(BitConverter.GetBytes(mine ?? 0))[0]);
        int first = Number(plan?.FirstDay),
            day = Number(plan?.Start?.Day),
            count = Number(plan?.Start?.Parts.Count);
        byte[][] parts =
        [
            .. Enumerable.Range(0, count).Select(part => cluster.AllGather(plan?.Start!.Parts[part] ?? [])[0]),
        ];
        return plan ?? new UpdatePlan(settings, first) { Start = count > 0 ? new Checkpoint(day, parts) : null };
    }

    private Fitted Reach(int until, Workers workers, ICluster cluster, IProgress<AnalysisProgress>? progress)
    {
        var model = method.Model;
        var cloud = plan.Start?.Restore(model, workers, cluster, seed);
        Variables? variables = null;
        int begin = plan.Start is null ? plan.FirstDay : plan.Start.Day + 1;
        for (int day = begin; day <= until; day++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            string name = outbreak.Days.InWords(day),
                work = cloud is null ? $"First fit, {name}" : $"Fitting {name}";
            void Report(double part) =>
                progress?.Report(
                    new(ProgressKind.Started, work, (day - begin + part) / (until - begin + 1)) { Part = part }
                );
            Report(0);
            (cloud, var fit, var predictions) = cloud is null
                ? FirstFit(day, workers, cluster, Report)
                : Step(cloud, day);
            variables = new Variables(model, cloud!, day);
            var particles = cloud!.Collect();
            if (cluster.Rank == 0)
            {
                Keep(Record(day, variables, predictions, fit), particles, cloud.LogWeights);
                progress?.Report(
                    new(
                        ProgressKind.Finished,
                        $"Fitted {name} in {Wording.Number(Math.Round(fit.Seconds, 2))} s",
                        (day - begin + 1) / (until - begin + 1.0)
                    )
                );
            }
        }

        variables ??= new Variables(model, cloud!, until);
        return new Fitted(history, cloud!.EvenlySpaced(cloud.Count), variables, [EvenDraws(cloud, until)], seed)
        {
            Cluster = cluster,
            FirstNewDay = begin < until ? begin : null,
        };
    }

    private (Cloud, SavedFit, IReadOnlyList<Prediction>) FirstFit(
        int day,
        Workers workers,
        ICluster cluster,
        Action<double> progress
    )
    {
        int count = plan.Settings.Particles;
        if (day == method.PriorDay)
        {
            var rng = seed.With("prior").Stream();
            Particle[] draws =
            [
                .. Enumerable.Range(0, count).Select(_ => method.Model.Restore(method.Model.Parameters.Draw(rng), [])),
            ];
            return (
                new Cloud(method.Model, draws, workers, cluster: cluster),
                SavedFit.Of(new DayDiagnostics(day) { LowestEffectiveSize = count, UniqueParticles = count }),
                []
            );
        }

        var (cloud, diagnostics) = Smc.FirstFit(method.Model, day, count, workers, cluster, seed, progress);
        return (cloud, SavedFit.Of(diagnostics), []);
    }

    private (Cloud, SavedFit, IReadOnlyList<Prediction>) Step(Cloud cloud, int day)
    {
        var predictions = outbreak.Predict(cloud, day, seed.With("predict").With(day));
        try
        {
            (cloud, var diagnostics) = Smc.Step(method.Model, cloud, day, method.Settings, seed);
            return (cloud, SavedFit.Of(diagnostics), predictions);
        }
        catch (DaybreakException failure)
        {
            string advice =
                $"The fit stopped at {outbreak.Days.InWords(day)}. For the results before it, give {Mention.Until.SetTo(ResultRow.Format(outbreak.Days.Label(day - 1 + outbreak.IncompleteDays)))}.";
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
            var checkpoint = Checkpoint.Of(day.Day, method.Model.Parameters, particles, logWeights);
            if (history.Count == 0)
            {
                store!.Begin(plan.Settings, day, checkpoint, plan.BacksUp);
            }
            else
            {
                if (plan.BacksUp && day.Day == plan.Start?.Day + 1)
                {
                    store!.BackUp();
                }

                store!.State!.Save(day, checkpoint);
            }
        }

        history.Add(day);
    }

    /// <summary>Particles to report as equally weighted draws. The cloud that goes on to tomorrow keeps its weights.</summary>
    private int[] EvenDraws(Cloud cloud, int day) =>
        cloud.LogWeights.ContainsAnyExcept(cloud.LogWeights[0])
            ? Resampling.Systematic(
                LogSpace.Normalise(cloud.LogWeights),
                cloud.Count,
                seed.With("draws").With(day).Stream()
            )
            : [.. Enumerable.Range(0, cloud.Count)];
}
