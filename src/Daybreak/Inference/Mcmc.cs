using System.Diagnostics;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Inference;

/// <summary>
/// Fits one day from scratch with several chains. They warm up in rounds of growing length, each tuning the moves for
/// the next, until they agree. The moves are then frozen, and the chains run until they have enough effective draws.
/// </summary>
internal sealed class Mcmc
{
    /// <summary>The R-hat at which warming up ends.</summary>
    private const double WarmRHat = 1.1;

    /// <summary>The R-hat at which sampling may end, before an allowance for chance.</summary>
    private const double FinalRHat = 1.02;

    /// <summary>Draws of each chain in a round of warming up, and the fewest that R-hat is trusted with.</summary>
    private const int RoundDraws = 64;

    /// <summary>The first rounds are of half that length, since the pilot's tuning may be far off.</summary>
    private const int ShortRounds = 2;

    /// <summary>Chains still apart after so many rounds are audited, since a wrong likelihood may be why.</summary>
    private const int PatientRounds = 6;

    /// <summary>The most effective draws to ask for, as a share of the draws that are kept.</summary>
    private const double MostEffectiveShare = 0.7;

    /// <summary>With less than this share of the effective draws, chains grow to twice their kept length.</summary>
    private const double FarShort = 0.6;

    /// <summary>Sampling may take this many sweeps for each kept draw, whatever the settings' limit.</summary>
    private const int SweepsAllowedPerDraw = 32;

    /// <summary>The share of the settings' effort that warming up may take besides.</summary>
    private const double WarmUpEffortShare = 0.25;

    /// <summary>Chains are slow if they are still apart after this effort. Most need under a third of it.</summary>
    private const double SlowWarmUpEffort = 3000;

    /// <summary>
    /// Chains are slow too if an effective draw takes more effort than this. A well-posed model needs a fifth as much.
    /// Beyond it, one resampling of a cloud costs about as much as a new fit.
    /// </summary>
    private const double SlowEffortPerDraw = 150;

    /// <summary>That is judged only after this effort in sampling, as a small effective size is noisy.</summary>
    private const double LeastJudgedEffort = 4000;

    /// <summary>The shares of the reported progress that stand for warming up and for sampling.</summary>
    private const double WarmUpProgress = 0.3;
    private const double SamplingProgress = 0.7;

    private readonly ISequentialModel model;

    /// <summary>Where each chain now stands.</summary>
    private readonly Particle[] states;
    private readonly IMoves moves;
    private readonly Workers workers;
    private readonly RandomKey key;
    private readonly Func<IReadOnlyList<Particle>, SweepLoad> loadOf;
    private MoveTally[] tallies;

    /// <summary>The sweeps that each chain has made, warming up included.</summary>
    private int sweeps;

    /// <summary>Those sweeps, each weighted by its load. It is a count, so no decision depends on the clock.</summary>
    private double effort;

    /// <summary>Of the latest draws.</summary>
    private SweepLoad load = SweepLoad.Ordinary;
    private bool isSlow;

    private Mcmc(ChainStart start, ISequentialModel model, Workers workers, RandomKey key)
    {
        this.model = model;
        states = [.. start.States];
        moves = start.Moves;
        loadOf = start.Load;
        this.workers = workers;
        this.key = key;
        tallies = MoveTally.ForEachWorker(workers, moves);
    }

    public static McmcResult Run(
        ISequentialModel model,
        int day,
        McmcSettings settings,
        Workers workers,
        RandomKey seed
    )
    {
        if (model.On(day) is var ofDay && ofDay != model)
        {
            var fit = Run(ofDay, day, settings, workers, seed);
            var chains = fit.Chains.Select(chain => chain.Select(draw => draw.Resized(model)).ToList());
            return new McmcResult([.. chains], fit.Diagnostics) { WasSlow = fit.WasSlow };
        }

        // Chains that were slow on one path count as slow, whatever they do on a safer one.
        bool wasSlow = false;
        void TellOnce(Slowness slowness)
        {
            if (!wasSlow)
            {
                settings.OnSlow?.Invoke(slowness);
            }

            wasSlow = true;
        }

        (List<Particle>[], DayDiagnostics) Attempt(ISequentialModel path, bool mayRedo) =>
            RunOnce(path, day, settings with { OnSlow = TellOnce }, workers, seed, mayGiveUp: mayRedo);

        var clock = Stopwatch.StartNew();
        var (draws, diagnostics) = Audit.Until(model, Attempt);
        return new McmcResult(draws, diagnostics with { Seconds = clock.Elapsed.TotalSeconds }) { WasSlow = wasSlow };
    }

    private static (List<Particle>[], DayDiagnostics) RunOnce(
        ISequentialModel model,
        int day,
        McmcSettings settings,
        Workers workers,
        RandomKey seed,
        bool mayGiveUp
    )
    {
        var key = seed.With("mcmc").With(day);
        var start = model.StartChains(day, settings.Chains, workers, key.With("start"));
        var chains = new Mcmc(start, model, workers, key);
        double? failedAudit = chains.WarmUp(start.Pilot, settings, mayGiveUp);
        if (failedAudit is not null || chains.AreGivenUp(settings))
        {
            return ([], new DayDiagnostics(day) { AuditError = failedAudit });
        }

        var (draws, mixing, converged) = chains.Sample(settings);
        if (chains.AreGivenUp(settings))
        {
            return ([], new DayDiagnostics(day));
        }

        Particle[] kept = [.. draws.SelectMany(chain => chain)];

        // Completing a draw adds what the moves' likelihood has summed out, so the audit comes first.
        double? auditError = chains.AuditOf(kept);
        chains.Complete(kept);
        var diagnostics = new DayDiagnostics(day)
        {
            LowestEffectiveSize = mixing.Select(one => one.EffectiveSize).Append(settings.Draws).Min(),
            UniqueParticles = settings.Draws,
            Sweeps = chains.sweeps,
            Acceptance = MoveTally.Rates(chains.tallies.Select(tally => (chains.moves.Kinds, tally.Counts.ToArray()))),
            Capped = !converged,
            RHat = WorstRHat(mixing),
            AuditError = auditError,
        };
        return (draws, diagnostics);
    }

    private static double WorstRHat(Mixing[] mixing) => mixing.Select(one => one.RHat).Append(1).Max();

    /// <summary>Evenly spaced draws of a chain, which end with its last.</summary>
    private static List<Particle> Evenly(List<Particle> chain, int count) =>
        [.. Enumerable.Range(1, count).Select(i => chain[(int)((long)i * chain.Count / count) - 1])];

    private bool AreGivenUp(McmcSettings settings) => isSlow && settings.StopsIfSlow;

    private double? AuditOf(Particle[] draws) =>
        Audit.Of(moves.Audited, new Cloud(model, draws, workers), key.With("audit").With(sweeps));

    private void Complete(Particle[] draws) =>
        workers.For(draws.Length, (draw, worker) =>
            moves.Complete(draws[draw], key.With("complete").With(draw).Stream(), worker)
        );

    /// <summary>Returns the audit's error if it gave up because of that, and otherwise null.</summary>
    private double? WarmUp(IReadOnlyList<Particle> pilot, McmcSettings settings, bool mayGiveUp)
    {
        moves.Tune(new Cloud(model, pilot, workers), key.With("tune"));
        Particle[] earlier = [];
        int round = 0;
        while (sweeps < settings.MaxSweeps && effort < WarmUpEffortShare * settings.MostEffort && !AreGivenUp(settings))
        {
            // After the short rounds, every second round is twice as long as the one before, and thinned to match.
            bool isShort = round < ShortRounds;
            int doublings = Math.Max(0, (round - ShortRounds) / 2);
            var draws = Advance(isShort ? RoundDraws / 2 : RoundDraws, thin: 1 << doublings);

            // The moves are tuned to this round and the one before, unless that was a short one.
            Particle[] latest = [.. draws.SelectMany(chain => chain)];
            Particle[] sample = round > ShortRounds ? [.. earlier, .. latest] : latest;
            moves.Tune(new Cloud(model, sample, workers), key.With("tune").With(round));
            earlier = latest;

            // The number of rounds is not known beforehand, so the progress only approaches its share.
            settings.Progress?.Invoke(WarmUpProgress * round / (round + 3));
            if (!isShort && WorstRHat(Measure(draws)) <= WarmRHat)
            {
                break;
            }

            bool audits = mayGiveUp && round >= PatientRounds && round % 2 == 0;
            double? error = audits ? AuditOf(latest) : null;
            if (!Audit.Passes(error))
            {
                return error;
            }

            if (!isShort && effort >= SlowWarmUpEffort)
            {
                FindSlow(draws, settings);
            }

            round++;
        }

        // The acceptance that is reported is that of the frozen moves.
        tallies = MoveTally.ForEachWorker(workers, moves);
        return null;
    }

    /// <summary>
    /// Lengthens the chains until the draws that would be kept have mixed, or the sweeps run out. To bound memory, a
    /// chain that holds twice the draws that it will keep drops every second one, and is thinned twice as much.
    /// </summary>
    private (List<Particle>[] Draws, Mixing[] Mixing, bool Converged) Sample(McmcSettings settings)
    {
        // The settings' draws are dealt out to the chains, so that the first may keep one more than the last.
        int DrawsOf(int chain) => (settings.Draws + states.Length - 1 - chain) / states.Length;

        int length = Math.Max(RoundDraws, DrawsOf(0));
        int warmUpSweeps = sweeps;
        int mostSweeps = Math.Max(settings.MaxSweeps, SweepsAllowedPerDraw * length);
        double warmUpEffort = effort;
        double mostEffort = Math.Max(settings.MostEffort, SweepsAllowedPerDraw * length);
        double wantedSize = Math.Min(settings.EffectiveSize, MostEffectiveShare * settings.Draws);

        // R-hat squared exceeds 1 by about (split chains / effective draws) through chance alone.
        double mostRHat = FinalRHat + (states.Length / wantedSize);
        int thin = 1;
        var draws = Advance(length, thin);
        while (true)
        {
            var mixing = Measure([.. draws.Select(chain => Evenly(chain, length))]);
            double shareOfWanted = mixing.Select(one => one.EffectiveSize / wantedSize).Append(1).Min();
            settings.Progress?.Invoke(WarmUpProgress + (SamplingProgress * shareOfWanted));
            bool converged = shareOfWanted >= 1 && WorstRHat(mixing) <= mostRHat;
            double spent = effort - warmUpEffort;
            double effortPerDraw = spent * states.Length / (shareOfWanted * wantedSize);
            if (shareOfWanted < 1 && spent >= LeastJudgedEffort && effortPerDraw > SlowEffortPerDraw)
            {
                FindSlow(draws, settings);
            }

            bool isCapped = sweeps - warmUpSweeps >= mostSweeps || spent >= mostEffort;
            if (converged || isCapped || AreGivenUp(settings))
            {
                List<Particle>[] kept = [.. draws.Select((chain, index) => Evenly(chain, DrawsOf(index)))];
                return (kept, mixing, converged);
            }

            int toDouble = (2 * length) - draws[0].Count;
            int aThird = (length + 2) / 3;
            var more = Advance(shareOfWanted < FarShort ? toDouble : aThird, thin);
            for (int chain = 0; chain < draws.Length; chain++)
            {
                draws[chain].AddRange(more[chain]);
            }

            if (draws[0].Count >= 2 * length)
            {
                draws = [.. draws.Select(chain => Evenly(chain, chain.Count / 2))];
                thin *= 2;
            }
        }
    }

    /// <summary>
    /// Runs every chain on, keeping <paramref name="count"/> draws that are <paramref name="thin"/> sweeps apart.
    /// </summary>
    private List<Particle>[] Advance(int count, int thin)
    {
        List<Particle>[] draws = [.. states.Select(_ => new List<Particle>(count))];
        int batchSize = moves.BatchSize;
        int batches = (states.Length + batchSize - 1) / batchSize;
        workers.For(batches, (batch, worker) =>
        {
            int first = batch * batchSize;
            int members = Math.Min(batchSize, states.Length - first);
            Rng[] streams =
            [
                .. Enumerable.Range(first, members).Select(chain => key.With(sweeps).With(chain).Stream()),
            ];
            for (int draw = 0; draw < count; draw++)
            {
                for (int sweep = 0; sweep < thin; sweep++)
                {
                    workers.Cancellation.ThrowIfCancellationRequested();
                    moves.Sweep(states.AsSpan(first, members), streams, worker, tallies[worker]);
                }

                for (int chain = first; chain < first + members; chain++)
                {
                    draws[chain].Add(states[chain].Clone());
                }
            }
        });
        sweeps += count * thin;
        load = loadOf([.. draws.SelectMany(chain => chain)]);
        effort += count * thin * load.Effort;
        return draws;
    }

    /// <summary>Marks the chains as slow, and tells which parameter holds them back.</summary>
    private void FindSlow(List<Particle>[] draws, McmcSettings settings)
    {
        if (isSlow)
        {
            return;
        }

        var parameters = model.Parameters;
        SlowParameter Describe(int coordinate)
        {
            var positions = draws.SelectMany(chain => chain).Select(draw => draw.Position[coordinate]);
            double[] values = [.. positions.Select(parameters.Priors[coordinate].ToValue)];
            return new(parameters.FreeNames[coordinate], values.Min(), values.Max());
        }

        var mixing = Measure(draws);
        var slowestFirst = Enumerable.Range(0, parameters.Dimension).OrderBy(i => mixing[i].EffectiveSize);
        isSlow = true;
        settings.OnSlow?.Invoke(new Slowness(sweeps, slowestFirst.Select(Describe).FirstOrDefault(), load));
    }

    /// <summary>The mixing of each free parameter, then of each monitored quantity.</summary>
    private Mixing[] Measure(List<Particle>[] draws)
    {
        int columns = model.Parameters.Dimension + moves.Monitored.Count;
        double[] Row(Particle particle)
        {
            var row = new double[columns];
            particle.Position.CopyTo(row, 0);
            moves.Monitor(particle, row.AsSpan(particle.Position.Length));
            return row;
        }

        double[][][] rowsByChain = [.. draws.Select(chain => chain.Select(Row).ToArray())];
        var mixing = new Mixing[columns];
        workers.For(columns, (column, _) =>
        {
            double[][] traces = [.. rowsByChain.Select(rows => Array.ConvertAll(rows, row => row[column]))];
            mixing[column] = new Mixing(Convergence.RHat(traces), Convergence.EffectiveSize(traces));
        });
        return mixing;
    }

    /// <summary>How well one parameter, on the unconstrained scale, or one monitored quantity has mixed.</summary>
    private sealed record Mixing(double RHat, double EffectiveSize);
}
