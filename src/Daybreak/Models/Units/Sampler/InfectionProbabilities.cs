using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Sampler;

/// <summary>
/// For a particle of one day's posterior, each unit's distribution given all else. Its mean over particles is the
/// posterior, with far less noise than a count. Each worker holds one particle at a time.
/// </summary>
internal sealed class InfectionProbabilities
{
    private readonly ConditioningData data;
    private readonly TargetDensity target;
    private readonly ParticleEditors editors;

    public InfectionProbabilities(UnitSampler sampler, int day, IReadOnlyList<Particle> particles, Workers workers)
    {
        data = ConditioningData.On(sampler.Model, day);
        target = new TargetDensity(data);
        var sample = new Cloud(sampler, particles, workers).EvenlySpaced(ParticleEditors.SampleSize);
        var engines = sampler.Engines;
        editors = engines.For(data, target, sample, workers);

        // These cursors are not those of the fit, so they get an audit of their own.
        while (
            engines.Safer is { } safer
            && !Audit.Passes(Audit.OfDraws(new UnitAudit(engines, editors, target), [sample[0], sample[^1]], workers))
        )
        {
            engines = safer;
            editors = engines.For(data, target, sample, workers);
        }
    }

    /// <summary>Costs about as much as a hundred units do. False if the particle has no density.</summary>
    public bool Open(int worker, UnitParticle particle)
    {
        bool valid = editors[worker].Open(particle, target);
        if (valid)
        {
            editors[worker].Prepare();
        }

        return valid;
    }

    /// <summary>The probability that a unit has been infected, given the rest of the open particle.</summary>
    /// <param name="worker">Who opened it.</param>
    /// <param name="unit">Any unit, whether or not the particle has it infected.</param>
    /// <param name="conditional">If the result is not 0: until the next call, its infection days and onsets, with their shares of that probability.</param>
    public double Weigh(int worker, int unit, out IUnitConditional conditional)
    {
        var editor = editors[worker];
        conditional = editor.Conditional;
        return editor.Weigh(unit, data[unit], editor.WholeWindow(unit, data[unit])) ? conditional.ChanceInfected : 0;
    }
}
