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
    private const double WarmRHat = 1.1,
        FinalRHat = 1.02;

    /// <summary>Draws of each chain in a round of warming up, and the fewest that R-hat is trusted with.</summary>
    private const int RoundDraws = 64;

    /// <summary>Chains still apart after so many rounds are audited, since a wrong likelihood may be why.</summary>
    private const int PatientRounds = 6;

    private readonly ISequentialModel model;
    private readonly Particle[] states;
    private readonly IMoves moves;
    private readonly Workers workers;
    private readonly RandomKey key;
    private readonly int width;
    private MoveTally[] tallies;
    private int sweeps;

    private Mcmc(ChainStart start, ISequentialModel model, Workers workers, RandomKey key)
    {
        this.model = model;
        states = [.. start.States];
        moves = start.Moves;
        this.workers = workers;
        this.key = key;
        width = model.Parameters.Dimension + moves.Monitored.Count;
        tallies = NewTallies();
    }

    public static McmcResult Run(
        ISequentialModel model,
        int day,
        McmcSettings settings,
        Workers workers,
        RandomKey seed
    )
    {
        var clock = Stopwatch.StartNew();
        var (draws, diagnostics) = Audit.Until(model, (path, mayRedo) =>
            RunOnce(path, day, settings, workers, seed, mayRedo)
        );
        return new McmcResult(draws, diagnostics with { Seconds = clock.Elapsed.TotalSeconds });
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
        if (chains.WarmUp(start.Pilot, settings, mayGiveUp) is { } failed)
        {
            return ([], new DayDiagnostics(day) { AuditError = failed });
        }

        var (draws, mixing, converged) = chains.Sample(settings);
        Particle[] kept = [.. draws.SelectMany(chain => chain)];
        double? auditError = chains.AuditOf(kept);
        workers.For(kept.Length, (draw, worker) =>
            chains.moves.Complete(kept[draw], key.With("complete").With(draw).Stream(), worker)
        );
        return (
            draws,
            new DayDiagnostics(day)
            {
                LowestEffectiveSize = mixing.Select(one => one.EffectiveSize).Append(settings.Draws).Min(),
                UniqueParticles = settings.Draws,
                Sweeps = chains.sweeps,
                Acceptance = MoveTally.Rates(
                    chains.tallies.Select(tally => (chains.moves.Kinds, tally.Counts.ToArray()))
                ),
                Capped = !converged,
                RHat = WorstRHat(mixing),
                AuditError = auditError,
            }
        );
    }

    private static double WorstRHat(Mixing[] mixing) => mixing.Select(one => one.RHat).Append(1).Max();

    private static List<Particle> Evenly(List<Particle> chain, int count) =>
        [.. Enumerable.Range(1, count).Select(i => chain[(int)((long)i * chain.Count / count) - 1])];

    private MoveTally[] NewTallies() =>
        [.. Enumerable.Range(0, workers.Count).Select(_ => new MoveTally(moves.Kinds.Count))];

    private double? AuditOf(Particle[] draws) =>
        Audit.Of(moves.Audited, new Cloud(model, draws, workers), key.With("audit").With(sweeps));

    /// <summary>Returns the audit's error if it gave up because of that, and otherwise null.</summary>
    private double? WarmUp(IReadOnlyList<Particle> pilot, McmcSettings settings, bool mayGiveUp)
    {
        moves.Tune(new Cloud(model, pilot, workers), key.With("tune"));
        Particle[] earlier = [];
        for (int round = 0; sweeps < settings.MaxSweeps; round++)
        {
            // Two short rounds first, since the pilot's tuning may be far off.
            var draws = Advance(round < 2 ? RoundDraws / 2 : RoundDraws, thin: 1 << Math.Max(0, (round - 2) / 2));
            Particle[] latest = [.. draws.SelectMany(chain => chain)];
            moves.Tune(
                new Cloud(model, round < 3 ? latest : [.. earlier, .. latest], workers),
                key.With("tune").With(round)
            );
            earlier = latest;
            settings.Progress?.Invoke(0.3 * round / (round + 3));
            if (round >= 2 && WorstRHat(Measure(draws)) <= WarmRHat)
            {
                break;
            }

            double? error = mayGiveUp && round >= PatientRounds && round % 2 == 0 ? AuditOf(latest) : null;
            if (!Audit.Passes(error))
            {
                return error;
            }
        }

        tallies = NewTallies();
        return null;
    }

    private (List<Particle>[] Draws, Mixing[] Mixing, bool Converged) Sample(McmcSettings settings)
    {
        int length = Math.Max(RoundDraws, (settings.Draws + states.Length - 1) / states.Length),
            warmed = sweeps,
            thin = 1;
        double wanted = Math.Min(settings.EffectiveSize, 0.7 * settings.Draws);
        var draws = Advance(length, thin);
        while (true)
        {
            var mixing = Measure([.. draws.Select(chain => Evenly(chain, length))]);
            double reached = mixing.Select(one => one.EffectiveSize / wanted).Append(1).Min();
            settings.Progress?.Invoke(0.3 + (0.7 * reached));

            // R-hat squared exceeds 1 by about (split chains / effective draws) through chance alone.
            bool converged = reached >= 1 && WorstRHat(mixing) <= FinalRHat + (states.Length / wanted);
            if (converged || sweeps - warmed >= Math.Max(settings.MaxSweeps, 32 * length))
            {
                return (
                    [
                        .. draws.Select(
                            (chain, c) => Evenly(chain, (settings.Draws + states.Length - 1 - c) / states.Length)
                        ),
                    ],
                    mixing,
                    converged
                );
            }

            foreach (
                var (chain, more) in draws.Zip(
                    Advance(reached < 0.6 ? (2 * length) - draws[0].Count : (length + 2) / 3, thin)
                )
            )
            {
                chain.AddRange(more);
            }

            if (draws[0].Count >= 2 * length)
            {
                draws = [.. draws.Select(chain => Evenly(chain, chain.Count / 2))];
                thin *= 2;
            }
        }
    }

    /// <summary>Runs every chain on, keeping <paramref name="count"/> draws that are <paramref name="thin"/> sweeps apart.</summary>
    private List<Particle>[] Advance(int count, int thin)
    {
        List<Particle>[] draws = [.. states.Select(_ => new List<Particle>(count))];
        int size = moves.BatchSize;
        workers.For((states.Length + size - 1) / size, (batch, worker) =>
        {
            int first = batch * size,
                members = Math.Min(size, states.Length - first);
            Rng[] streams =
            [
                .. Enumerable.Range(first, members).Select(chain => key.With(sweeps).With(chain).Stream()),
            ];
            for (int sweep = 1; sweep <= count * thin; sweep++)
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                moves.Sweep(states.AsSpan(first, members), streams, worker, tallies[worker]);
                for (int chain = first; sweep % thin == 0 && chain < first + members; chain++)
                {
                    draws[chain].Add(states[chain].Clone());
                }
            }
        });
        sweeps += count * thin;
        return draws;
    }

    private Mixing[] Measure(List<Particle>[] draws)
    {
        double[] Row(Particle particle)
        {
            var row = new double[width];
            particle.Position.CopyTo(row, 0);
            moves.Monitor(particle, row.AsSpan(particle.Position.Length));
            return row;
        }

        double[][][] rows = [.. draws.Select(chain => chain.Select(Row).ToArray())];
        var mixing = new Mixing[width];
        workers.For(width, (column, _) =>
        {
            double[][] traces = [.. rows.Select(chain => Array.ConvertAll(chain, row => row[column]))];
            mixing[column] = new Mixing(Convergence.RHat(traces), Convergence.EffectiveSize(traces));
        });
        return mixing;
    }

    /// <summary>How well one parameter, on the unconstrained scale, or one monitored quantity has mixed.</summary>
    private sealed record Mixing(double RHat, double EffectiveSize);
}
