using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>A day's particles, and a simulator for each thread to take them forward with.</summary>
/// <param name="setup">The model.</param>
/// <param name="posterior">The particles.</param>
/// <param name="carrySteps">By route, how many steps of contacts to carry forward. Null for the default days.</param>
internal sealed class SimulatedFutures(SimulationSetup setup, Posterior posterior, Func<string, int>? carrySteps = null)
{
    /// <summary>Sums are kept apart for this many runs of the work, whatever the number of threads, so that their order is fixed.</summary>
    public const int Blocks = 16;

    private readonly Epidemic?[] epidemics = new Epidemic[posterior.Workers.Count];

    public KnownSituation Situation { get; } =
        new(setup, setup.Model.Observed.AsOf(posterior.Day), posterior.Day)
        {
            CarriedContacts = RecentContacts.Of(
                setup.Model,
                posterior.Day,
                carrySteps ?? (_ => RecentContacts.DefaultDays)
            ),
        };

    public Posterior Posterior { get; } = posterior;

    public UnitModel Model => setup.Model;

    public int Today => Posterior.Day;

    public int Particles => Posterior.Particles.Count;

    /// <summary>The particle of one of <paramref name="count"/> draws spread evenly over them all, with repeats if there are more draws.</summary>
    public UnitParticle Particle(int draw, int count) =>
        (UnitParticle)Posterior.Particles[(int)((long)draw * Particles / count)];

    public double[] Values(UnitParticle particle) => Model.Parameters.ToValues(particle.Position);

    /// <summary>Each parameter's posterior median.</summary>
    public double[] TypicalValues() =>
        Model.Parameters.ToValues([
            .. Enumerable
                .Range(0, Model.Parameters.Dimension)
                .Select(i =>
                    Posterior.Particles.Select(particle => particle.Position[i]).Order().ElementAt(Particles / 2)
                ),
        ]);

    /// <summary>Runs <paramref name="body"/> on each of so many draws, and returns what it gives in order.</summary>
    public T[] Map<T>(string purpose, int count, Func<ParticleDraw, T> body)
        where T : IPortable<T>
    {
        var key = Posterior.Key.With(purpose);
        return Posterior.Share(count, (index, worker) => body(Open(index, count, worker, key)));
    }

    /// <summary>Runs <paramref name="body"/> on each of so many draws, with one of a few tallies, and returns those.</summary>
    public T[] Tally<T>(string purpose, int count, Func<T> blank, Action<ParticleDraw, T> body)
        where T : IPortable<T>
    {
        var (blocks, key) = (Math.Min(Blocks, count), Posterior.Key.With(purpose));
        return Posterior.Share(blocks, (block, worker) =>
        {
            var tally = blank();
            for (int index = block; index < count; index += blocks)
            {
                Posterior.Workers.Cancellation.ThrowIfCancellationRequested();
                body(Open(index, count, worker, key), tally);
            }

            return tally;
        });
    }

    private ParticleDraw Open(int index, int count, int worker, RandomKey key)
    {
        var (epidemic, particle) = (epidemics[worker] ??= new Epidemic(Situation), Particle(index, count));
        epidemic.Bind(Values(particle));
        return new ParticleDraw(index, worker, particle, epidemic, key.With(index));
    }
}

/// <summary>One particle, with a simulator that is bound to its parameters and a source of randomness of its own.</summary>
internal readonly record struct ParticleDraw(
    int Index,
    int Worker,
    UnitParticle Particle,
    Epidemic Epidemic,
    RandomKey Key
);
