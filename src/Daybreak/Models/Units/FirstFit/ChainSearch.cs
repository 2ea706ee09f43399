using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>
/// Finds the bulk of a posterior with no starting values. Each chain climbs from its own <see cref="FirstGuess"/>, one
/// coordinate at a time with steps that adapt freely, and pays a heavy but finite price for infections without a source.
/// </summary>
internal sealed class ChainSearch(UnitSampler sampler, ConditioningData data, Workers workers, bool inDouble)
{
    /// <summary>More than the logarithm of the faintest pressure, so that any source is better than none.</summary>
    private const double SourcelessPenalty = 1000;

    private const int Rounds = 5,
        MostRounds = 24,
        SweepsEach = 12;

    /// <summary>By this round the chains are near a mode, and enough rounds remain to settle on another.</summary>
    private const int RestartRound = 3;

    private readonly ModelStructure structure = sampler.Engines.Structure;
    private readonly TargetDensity target = new(data) { SourcelessPenalty = SourcelessPenalty };
    private ParticleEditors editors = sampler.Engines.Direct(data, workers, inDouble);

    /// <summary>A valid state for each chain, and draws from their last steps.</summary>
    /// <exception cref="DaybreakException">The model cannot produce the data.</exception>
    public static (Particle[] States, Particle[] Pilot) Run(
        UnitSampler sampler,
        ConditioningData data,
        int chains,
        Workers workers,
        RandomKey key
    )
    {
        (Particle[], Particle[]) Search(bool inDouble) =>
            new ChainSearch(sampler, data, workers, inDouble).Search(chains, key);
        try
        {
            return Search(sampler.Engines.PrefersDouble);
        }
        catch (DaybreakException) when (!sampler.Engines.PrefersDouble)
        {
            // The data may need pressures or periods that single precision cannot hold.
            return Search(inDouble: true);
        }
    }

    private (Particle[] States, Particle[] Pilot) Search(int count, RandomKey key)
    {
        var guesses = new UnitParticle?[count];
        workers.For(count, (chain, worker) =>
            guesses[chain] = new FirstGuess(
                structure,
                editors[worker],
                target,
                key.With("guess").With(chain).Stream()
            ).Make()
        );
        Chain[] chains =
        [
            .. guesses
                .OfType<UnitParticle>()
                .Select(
                    (guess, chain) =>
                        new Chain(guess, new(structure.Scales, guess.Position.Length), key.With(chain).Stream())
                ),
        ];
        if (chains.Length == 0)
        {
            throw Impossibility.NoDensity(structure.Model);
        }

        for (
            int round = 0;
            round < Rounds || (round < MostRounds && chains.All(chain => chain.Fault is not null));
            round++
        )
        {
            if (round > 0)
            {
                editors = sampler.Engines.Around(
                    data,
                    chains.SelectMany(chain => chain.Draws.Append(chain.State)).Take(ParticleEditors.SampleSize),
                    workers,
                    inDouble
                );
            }

            workers.For(chains.Length, (chain, worker) => Repair(chains[chain], worker).Mend(chains[chain].State));
            if (round == RestartRound)
            {
                SeekOtherModes(chains);
            }

            var history = structure.Model.FullyObserved
                ? null
                : new HistoryMoves(
                    structure,
                    OccultProposal.Fit(
                        structure.Model,
                        new Cloud(sampler, [.. chains.Select(chain => chain.State)], workers),
                        editors,
                        target
                    )
                );
            workers.For(chains.Length, (chain, worker) => Climb(chains[chain], history, worker));
        }

        var valid = chains.Where(chain => chain.Fault is null).ToArray();
        return valid.Length == 0
            ? throw chains[0].Fault!
            : (
                [.. Enumerable.Range(0, count).Select(chain => valid[chain % valid.Length].State.Clone())],
                [.. valid.SelectMany(chain => chain.Draws)]
            );
    }

    private HistoryRepair Repair(Chain chain, int worker) => new(structure.Model, editors[worker], target, chain.Rng);

    private void Climb(Chain chain, HistoryMoves? history, int worker)
    {
        var (editor, tally) = (editors[worker], new MoveTally(UnitMoves.Names.Count));
        bool wasValid = Repair(chain, worker).Fault(chain.State) is null;
        chain.Draws.Clear();
        for (int sweep = 0; sweep < SweepsEach && editor.Open(chain.State, target, history?.Room ?? 0); sweep++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            chain.Walk.Sweep(editor, chain.Rng);
            editor.Prepare();
            history?.Sweep(editor, chain.Rng, tally);
            editor.Store(chain.State);
            if (wasValid || sweep == SweepsEach - 1)
            {
                chain.Draws.Add(chain.State.Clone());
            }
        }

        chain.Fault = Repair(chain, worker).Fault(chain.State);
    }

    /// <summary>
    /// Half of the chains take any better mode. The others leave theirs only if it is hopeless, since a lower mode may be
    /// wider. Where two matter, the chains then start on both, and either cross between them or fail R-hat.
    /// </summary>
    private void SeekOtherModes(Chain[] chains)
    {
        var search = new ModeSearch(structure, target);
        if (!search.IsNeeded)
        {
            return;
        }

        workers.For(chains.Length, (chain, worker) =>
            search.Restart(
                editors[worker],
                chains[chain].State,
                chain % 2 == 0 ? 0 : ModeSearch.Decisive,
                chains[chain].Rng
            )
        );
        double[][] found = [.. chains.Select(chain => chain.State.Position.ToArray())];
        workers.For(chains.Length, (chain, worker) =>
            search.TakeBest(editors[worker], chains[chain].State, found, ModeSearch.Decisive)
        );
    }

    private sealed record Chain(UnitParticle State, CoordinateWalk Walk, Rng Rng)
    {
        public List<Particle> Draws { get; } = [];

        public DaybreakException? Fault { get; set; }
    }
}
