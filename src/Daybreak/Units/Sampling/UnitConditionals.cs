using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>
/// For a particle of one day's posterior, each unit's distribution given all else. Its mean over particles is the
/// posterior, with far less noise than a count. Each worker holds one particle at a time.
/// </summary>
internal sealed class UnitConditionals
{
    private readonly Knowledge knowledge;
    private readonly Cursors cursors;

    public UnitConditionals(UnitSampler sampler, int day, IReadOnlyList<Particle> particles, Workers workers)
    {
        knowledge = Knowledge.On(sampler.Model, day);
        var sample = new Cloud(sampler, particles, workers).Spread(Cursors.SampleSize);
        var engines = sampler.Engines;
        cursors = engines.For(knowledge, knowledge, sample, workers);

        // These cursors are not those of the fit, so they get an audit of their own.
        while (engines.Safer is { } safer && !Audit.Passes(Audit.OfDraws(new UnitAudit(engines, cursors, knowledge), [sample[0], sample[^1]], workers)))
        {
            engines = safer;
            cursors = engines.For(knowledge, knowledge, sample, workers);
        }
    }

    /// <summary>Costs about as much as a hundred units do. False if the particle has no density.</summary>
    public bool Open(int worker, UnitParticle particle)
    {
        bool valid = cursors[worker].Open(particle, knowledge);
        if (valid)
        {
            cursors[worker].Prepare();
        }

        return valid;
    }

    /// <summary>The probability that a unit has been infected, given the rest of the open particle.</summary>
    /// <param name="worker">Who opened it.</param>
    /// <param name="unit">Any unit, whether or not the particle has it infected.</param>
    /// <param name="options">If the result is not 0: until the next call, its infection days and onsets, with their shares of that probability.</param>
    public double Weigh(int worker, int unit, out IOptions options)
    {
        var cursor = cursors[worker];
        options = cursor.Options;
        return cursor.Weigh(unit, knowledge[unit], cursor.WholeWindow(unit, knowledge[unit])) ? options.ChanceInfected : 0;
    }
}
