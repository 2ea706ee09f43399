using System.Diagnostics;
using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Models.Populations;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Storage;
using Daybreak.Updating;

namespace Daybreak.Backtesting;

/// <summary>
/// One analysis, carried in memory from origin to origin. A population model crosses one bridge through all that is new
/// or revised. Any other takes the daily steps of an update.
/// </summary>
/// <param name="options">The particles and the sampler.</param>
/// <param name="seed">This analysis's own.</param>
internal sealed class Replay(UpdateOptions options, long seed) : IDisposable
{
    private readonly RandomKey key = RandomKey.FromSeed(seed);

    /// <summary>The origin before, with the facts that it fitted. Null before the first, and after a failure.</summary>
    private (Today Today, HashSet<Fact> Facts)? before;

    /// <summary>Its cloud, where bridges are crossed.</summary>
    private (ISequentialModel Model, Cloud Cloud)? carried;

    /// <summary>Its state, where daily steps are taken.</summary>
    private Store? store;

    /// <summary>After a failure, call <see cref="Forget"/>.</summary>
    public RoundFit Advance(Today today, Workers workers)
    {
        var clock = Stopwatch.StartNew();
        var method = Methods.Choose(today.Outbreak, options.Sampler).Method;
        var facts = today.Outbreak.Facts().Where(fact => fact.Day <= today.Fitted).ToHashSet();
        bool isRevised =
            before is var (earlier, known) && !known.SetEquals(facts.Where(fact => fact.Day <= earlier.Fitted));
        bool bridges = today.Outbreak is PopulationOutbreak && method.PriorDay is null;
        var fit = bridges ? ByBridge(today, method, workers) : ByDays(today, workers);
        before = (today, facts);
        return fit with { IsRevised = isRevised, Seconds = clock.Elapsed.TotalSeconds };
    }

    /// <summary>Has the next origin start afresh.</summary>
    public void Forget()
    {
        store?.Dispose();
        (before, carried, store) = (null, null, null);
    }

    public void Dispose() => Forget();

    /// <summary>log P(all data), less that of the first fit's. Null if some day has no score.</summary>
    private static double? SumOfScores(IEnumerable<SavedDay> days) =>
        days.Skip(1).Aggregate((double?)0, (sum, day) => sum + day.Fit.Score?.Value);

    private RoundFit ByBridge(Today today, Method method, Workers workers)
    {
        int day = today.Fitted;
        var model = method.Model;
        int particles = options.Particles ?? FitOptions.DefaultParticles;
        var crossed = Cross(today, method, workers);
        var (cloud, diagnostics) = crossed ?? Smc.FirstFit(model, day, particles, workers, cluster: null, key);
        bool refitted = diagnostics.Refitted || (crossed is null && carried is not null);
        carried = (model, cloud);
        var draws = cloud.Fetch(DailyRun.EvenDraws(cloud, day, key));
        var effort = new RoundEffort(diagnostics.LogPredictive, diagnostics.Sweeps, diagnostics.Capped, refitted);
        return new(today, draws, key, () => new Variables(model, cloud, day), effort);
    }

    /// <summary>Null if there is no cloud to carry, or no bridge for it.</summary>
    private (Cloud, DayDiagnostics)? Cross(Today today, Method method, Workers workers)
    {
        if (carried is not var (earlier, cloud) || before is not var (then, _))
        {
            return null;
        }

        // Knots that are new stand at 0 until the bridge draws them.
        var model = method.Model;
        Particle Padded(Particle particle)
        {
            double[] position = [.. particle.Position];
            Array.Resize(ref position, model.Parameters.Dimension);
            return model.Restore(position, []);
        }

        var start = new Cloud(model, [.. cloud.Local.Select(Padded)], workers, cloud.LogWeights.ToArray());
        return Smc.StepFrom(model, earlier, then.Fitted, start, today.Fitted, method.Settings, key);
    }

    private RoundFit ByDays(Today today, Workers workers)
    {
        store ??= new Store(folder: null);
        SavedDay[] earlier = [.. store.State?.Days ?? []];
        var choices = new UpdateOptions
        {
            Particles = options.Particles,
            Seed = seed,
            Sampler = options.Sampler,
        };
        var plan = UpdatePlan.Make(today.Outbreak, today.Fitted, choices, store, workers);
        var fitted = DailyRun.Run(today.Outbreak, today.Fitted, plan, store, workers, SingleProcess.Instance, null);

        // The days that both histories keep cancel, whether or not they have scores.
        int kept = plan.Kept.Count;
        double? logScore =
            kept == 0 ? null : SumOfScores(fitted.History.Skip(kept - 1)) - SumOfScores(earlier.Skip(kept - 1));
        SavedFit[] fits = [.. fitted.History.Skip(kept).Select(day => day.Fit)];
        bool refitted = fits.Any(fit => fit.Refitted) || (kept == 0 && earlier.Length > 0);
        var effort = new RoundEffort(logScore, fits.Sum(fit => fit.Sweeps), fits.Any(fit => fit.Capped), refitted);
        Particle[] draws = [.. fitted.Chains[0].Select(index => fitted.Particles[index])];
        return new(today, draws, key, () => fitted.Variables, effort) { Notes = fitted.Told };
    }
}
