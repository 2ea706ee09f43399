using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// A day's particles, and a simulator for each thread to take them forward with. The tables of results are made from
/// draws of the particles, which <see cref="Map"/> and <see cref="Tally{T}"/> share among threads and ranks.
/// </summary>
internal sealed class SimulatedFutures
{
    /// <summary>
    /// The draws are dealt into this many tallies, whatever the number of threads, so that the order of every sum is
    /// fixed.
    /// </summary>
    public const int Blocks = 16;

    /// <summary>By worker.</summary>
    private readonly Epidemic?[] epidemics;

    private readonly int daysPerStep;

    /// <summary>The particles' own, without the knots that <see cref="Model"/> may have for the days to come.</summary>
    private readonly ParameterSpace fitted;

    /// <summary>With the knots of every day that a future can reach, or a source's offspring.</summary>
    private readonly ParameterSpace ahead;

    /// <param name="setup">The model.</param>
    /// <param name="posterior">The particles.</param>
    /// <param name="carrySteps">
    /// By route, how many steps of contacts to carry forward. Null for the default days.
    /// </param>
    /// <param name="daysPerStep">Calendar days in a model day.</param>
    public SimulatedFutures(
        SimulationSetup setup,
        Posterior posterior,
        Func<string, int>? carrySteps = null,
        int daysPerStep = 1
    )
        : this(
            Situations.Fitted(
                setup,
                posterior.Day,
                carrySteps ?? DefaultCarrySteps,
                daysPerStep,
                OffspringSampler.Longest
            ),
            posterior,
            daysPerStep
        ) { }

    private SimulatedFutures(KnownSituation situation, Posterior posterior, int daysPerStep)
    {
        this.daysPerStep = daysPerStep;
        Situation = situation;
        Posterior = posterior;
        fitted = Model.ParametersThrough(Today);
        ahead = Model.ParametersThrough(Math.Max(Model.Horizon ?? Today, Today + OffspringSampler.Longest));
        epidemics = new Epidemic[posterior.Workers.Count];
    }

    public KnownSituation Situation { get; }

    public Posterior Posterior { get; }

    public UnitModel Model => Situation.Model;

    public int Today => Posterior.Day;

    public int Particles => Posterior.Particles.Count;

    /// <summary>
    /// The same particles, in a situation that can be run for so many steps. It has the units and hazard terms that are
    /// to come, after those that were fitted.
    /// </summary>
    public SimulatedFutures Ahead(int steps) =>
        Situation.Onward is null
            ? this
            : new(Situations.Ahead(Situation, Today + steps, daysPerStep), Posterior, daysPerStep);

    /// <summary>
    /// The particle of one of <paramref name="count"/> draws spaced evenly over them all, with repeats if there are
    /// more draws than particles.
    /// </summary>
    public UnitParticle Particle(int draw, int count) =>
        (UnitParticle)Posterior.Particles[(int)((long)draw * Particles / count)];

    /// <summary>The particles of all of <paramref name="count"/> such draws.</summary>
    public UnitParticle[] EvenlySpaced(int count) =>
        [.. Enumerable.Range(0, count).Select(draw => Particle(draw, count))];

    public double[] Values(UnitParticle particle) => fitted.ToValues(particle.Position);

    /// <summary>Each parameter's posterior median, and that of each knot to come.</summary>
    public double[] TypicalValues()
    {
        double[][] positions = [.. Enumerable.Range(0, Particles).Select(draw => Posterior.Continued(ahead, draw))];
        double Median(int coordinate) =>
            positions.Select(position => position[coordinate]).Order().ElementAt(Particles / 2);

        return ahead.ToValues([.. Enumerable.Range(0, ahead.Dimension).Select(Median)]);
    }

    /// <summary>Runs <paramref name="body"/> on each of so many draws, and returns what it gives in order.</summary>
    /// <param name="purpose">Labels the draws' random keys: calls with the same label get the same futures.</param>
    /// <param name="count">How many draws.</param>
    /// <param name="body">Called on any thread.</param>
    public T[] Map<T>(string purpose, int count, Func<ParticleDraw, T> body)
        where T : IPortable<T>
    {
        var key = Posterior.Key.With(purpose);
        return Posterior.Share(count, (index, worker) => body(Open(index, count, worker, key)));
    }

    /// <summary>As <see cref="Map"/>, but each draw adds to one of a few tallies, and those are returned.</summary>
    public T[] Tally<T>(string purpose, int count, Func<T> blank, Action<ParticleDraw, T> body)
        where T : IPortable<T> => Tally(purpose, count, blank, body, tally => tally);

    /// <summary>The same, but only what <paramref name="finish"/> takes from each tally is kept.</summary>
    public T[] Tally<TTally, T>(
        string purpose,
        int count,
        Func<TTally> blank,
        Action<ParticleDraw, TTally> body,
        Func<TTally, T> finish
    )
        where T : IPortable<T>
    {
        int blocks = Math.Min(Blocks, count);
        var key = Posterior.Key.With(purpose);
        return Posterior.Share(blocks, (block, worker) =>
        {
            var tally = blank();
            for (int index = block; index < count; index += blocks)
            {
                Posterior.Workers.Cancellation.ThrowIfCancellationRequested();
                body(Open(index, count, worker, key), tally);
            }

            return finish(tally);
        });
    }

    private static int DefaultCarrySteps(string route) => RecentContacts.DefaultDays;

    private ParticleDraw Open(int index, int count, int worker, RandomKey key)
    {
        var epidemic = epidemics[worker] ??= new Epidemic(Situation);
        var particle = Particle(index, count);

        // The knots to come belong to the future, so every policy that is tried in it meets the same ones.
        epidemic.Bind(ahead.ToValues(Posterior.Continued(ahead, index, particle)));
        return new ParticleDraw(index, worker, particle, epidemic, key.With(index));
    }
}
