using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>Finds the bulk of a posterior with no starting values, so that MCMC can start there.</summary>
/// <remarks>
/// Each chain begins at its own <see cref="FirstGuess"/>. In each round its history gets a <see cref="HistoryRepair"/>,
/// and it then climbs by <see cref="CoordinateWalk"/> and the usual moves on the history. One round also has a
/// <see cref="ModeSearch"/>. Throughout, a sourceless case costs a heavy but finite penalty, so that a history which
/// the model does not allow can still climb towards one that it does.
/// </remarks>
internal sealed class ChainSearch
{
    /// <summary>More than minus the log of the faintest pressure, so that any source is better than none.</summary>
    private const double SourcelessPenalty = 1000;

    private const int LeastRounds = 5;

    /// <summary>The search goes on up to so many rounds while no chain is valid.</summary>
    private const int MostRounds = 24;

    /// <summary>By this round the chains are near a mode, and enough rounds remain to settle on another.</summary>
    private const int ModeSearchRound = 3;

    private const int SweepsPerRound = 12;

    private readonly ISequentialModel sampler;
    private readonly UnitEngines engines;
    private readonly TargetDensity target;
    private readonly Workers workers;
    private readonly bool inDouble;

    /// <summary>With direct kernel sums at first, and then with tables around the last round's draws.</summary>
    private ParticleEditors editors;

    private ChainSearch(
        ISequentialModel sampler,
        UnitEngines engines,
        ConditioningData data,
        Workers workers,
        bool inDouble
    )
    {
        this.sampler = sampler;
        this.engines = engines;
        this.workers = workers;
        this.inDouble = inDouble;
        target = new TargetDensity(data) { SourcelessPenalty = SourcelessPenalty };
        editors = engines.Direct(data, workers, inDouble);
    }

    private ModelStructure Structure => engines.Structure;

    /// <summary>A valid state for each of so many chains, and draws from their last round to tune moves on.</summary>
    /// <exception cref="DaybreakException">The model cannot produce the data.</exception>
    public static (Particle[] States, Particle[] Pilot) Run(
        ISequentialModel sampler,
        UnitEngines engines,
        ConditioningData data,
        int chains,
        Workers workers,
        RandomKey key
    )
    {
        (Particle[], Particle[]) Search(bool inDouble) =>
            new ChainSearch(sampler, engines, data, workers, inDouble).Search(chains, key);
        try
        {
            return Search(engines.PrefersDouble);
        }
        catch (DaybreakException) when (!engines.PrefersDouble)
        {
            // The data may need pressures or periods that single precision cannot hold.
            return Search(inDouble: true);
        }
    }

    private (Particle[] States, Particle[] Pilot) Search(int count, RandomKey key)
    {
        var chains = StartChains(count, key);
        for (int round = 0; round < MostRounds; round++)
        {
            RunRound(chains, round);
            if (round + 1 >= LeastRounds && chains.Any(chain => chain.Fault is null))
            {
                break;
            }
        }

        Chain[] valid = [.. chains.Where(chain => chain.Fault is null)];
        if (valid.Length == 0)
        {
            throw chains[0].Fault!;
        }

        // Copies of the valid chains take the places of any that failed.
        Particle[] states = [.. Enumerable.Range(0, count).Select(i => valid[i % valid.Length].State.Clone())];
        Particle[] pilot = [.. valid.SelectMany(chain => chain.Draws)];
        return (states, pilot);
    }

    /// <summary>A chain for each of so many first guesses that has any density.</summary>
    private Chain[] StartChains(int count, RandomKey key)
    {
        var guesses = new UnitParticle?[count];
        workers.For(count, (i, worker) =>
        {
            var rng = key.With("guess").With(i).Stream();
            guesses[i] = new FirstGuess(Structure, editors[worker], target, rng).Make();
        });

        Chain Start(UnitParticle guess, int index) =>
            new(guess, new CoordinateWalk(Structure.Scales, guess.Position.Length), key.With(index).Stream());
        Chain[] chains = [.. guesses.OfType<UnitParticle>().Select(Start)];
        if (chains.Length == 0)
        {
            throw Impossibility.NoDensity(Structure.Model);
        }

        return chains;
    }

    private void RunRound(Chain[] chains, int round)
    {
        if (round > 0)
        {
            var draws = chains.SelectMany(chain => chain.Draws.Append(chain.State)).Take(ParticleEditors.SampleSize);
            editors = engines.Around(target.Data, draws, workers, inDouble);
        }

        ForEach(chains, (chain, editor) => RepairOf(chain, editor).Mend(chain.State));
        if (round == ModeSearchRound)
        {
            SeekOtherModes(chains);
        }

        var historyMoves = FitHistoryMoves(chains);
        ForEach(chains, (chain, editor) => Climb(chain, editor, historyMoves));
    }

    /// <summary>Works on the chains in parallel, each with its thread's editor.</summary>
    private void ForEach(Chain[] chains, Action<Chain, ParticleEditor> work) =>
        workers.For(chains.Length, (i, worker) => work(chains[i], editors[worker]));

    private HistoryRepair RepairOf(Chain chain, ParticleEditor editor) =>
        new(Structure.Model, editor, target, chain.Rng);

    /// <summary>Null where the history is fully observed.</summary>
    private HistoryMoves? FitHistoryMoves(Chain[] chains)
    {
        if (Structure.Model.FullyObserved)
        {
            return null;
        }

        var states = new Cloud(sampler, [.. chains.Select(chain => chain.State)], workers);
        return new HistoryMoves(
            Structure,
            OccultProposal.Fit(Structure.Model, states, editors, target),
            target.Data.Suspects
        );
    }

    private void Climb(Chain chain, ParticleEditor editor, HistoryMoves? historyMoves)
    {
        var repair = RepairOf(chain, editor);
        var unusedTally = new MoveTally(UnitMoves.Names.Count);
        bool beganValid = repair.FindFault(chain.State) is null;
        chain.Draws.Clear();
        for (int sweep = 0; sweep < SweepsPerRound; sweep++)
        {
            if (!editor.Open(chain.State, target, historyMoves?.Room ?? 0))
            {
                break;
            }

            workers.Cancellation.ThrowIfCancellationRequested();
            chain.Walk.Sweep(editor, chain.Rng);
            editor.Prepare();
            historyMoves?.Sweep(editor, Overrelaxation.ShareInChains, chain.Rng, unusedTally);
            editor.Store(chain.State);

            // Of a chain that began invalid, only the last state is going to be checked.
            if (beganValid || sweep == SweepsPerRound - 1)
            {
                chain.Draws.Add(chain.State.Clone());
            }
        }

        chain.Fault = repair.FindFault(chain.State);
    }

    /// <summary>
    /// Half of the chains take any better mode. The others leave theirs only if it is hopeless, since a lower mode may
    /// be wider. Where two matter, the chains then start on both, and either cross between them or fail R-hat.
    /// </summary>
    private void SeekOtherModes(Chain[] chains)
    {
        var search = new ModeSearch(Structure, target);
        if (!search.IsNeeded)
        {
            return;
        }

        workers.For(chains.Length, (i, worker) =>
        {
            double margin = i % 2 == 0 ? 0 : ModeSearch.DecisiveMargin;
            search.Restart(editors[worker], chains[i].State, margin, chains[i].Rng);
        });

        double[][] found = [.. chains.Select(chain => chain.State.Position.ToArray())];
        ForEach(chains, (chain, editor) => search.TakeBest(editor, chain.State, found, ModeSearch.DecisiveMargin));
    }

    private sealed record Chain(UnitParticle State, CoordinateWalk Walk, Rng Rng)
    {
        /// <summary>Copies of the state from the last round.</summary>
        public List<Particle> Draws { get; } = [];

        /// <summary>Why the model did not allow the state after the last round. Null for a valid chain.</summary>
        public DaybreakException? Fault { get; set; }
    }
}
