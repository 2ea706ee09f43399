using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Sampler;

/// <summary>
/// Gives the outputs each unit's full conditional, in a particle of one day's posterior. Its mean over particles is the
/// unit's posterior, with far less noise than a count of the particles in which it is infected.
/// </summary>
/// <remarks>Each worker calls <see cref="Open"/> on one particle, and then <see cref="Weigh"/> on any units.</remarks>
internal sealed class InfectionProbabilities
{
    private readonly TargetDensity posterior;
    private readonly ParticleEditors editors;

    public InfectionProbabilities(UnitSampler sampler, int day, IReadOnlyList<Particle> particles, Workers workers)
    {
        var engines = sampler.Engines.On(day);
        posterior = new TargetDensity(ConditioningData.On(engines.Model, day));
        var sample = new Cloud(sampler, particles, workers).EvenlySpaced(ParticleEditors.SampleSize);
        editors = AuditedEditors(engines, sample, workers);
    }

    /// <summary>Costs about as much as weighing a hundred units. False if the particle has no density.</summary>
    public bool Open(int worker, UnitParticle particle)
    {
        var editor = editors[worker];
        bool hasDensity = editor.Open(particle, posterior);
        if (hasDensity)
        {
            editor.Prepare();
        }

        return hasDensity;
    }

    /// <summary>The probability that a unit has been infected, given the rest of the open particle.</summary>
    /// <param name="worker">Who opened it.</param>
    /// <param name="unit">Any unit, whether or not the particle has it infected.</param>
    /// <param name="conditional">
    /// The unit's possible infections, with their shares of that probability. It is valid until the worker's next call,
    /// and only if the result is not 0.
    /// </param>
    public double Weigh(int worker, int unit, out IUnitConditional conditional)
    {
        var editor = editors[worker];
        var facts = posterior.Data[unit];
        bool canBeInfected = editor.Weigh(unit, facts, editor.WholeWindow(unit, facts));
        conditional = editor.Conditional;
        return canBeInfected ? conditional.ChanceInfected : 0;
    }

    /// <summary>
    /// These editors are not those of the fit, so they get an audit of their own. They are on the fastest path that
    /// passes it, or else on the safest.
    /// </summary>
    private ParticleEditors AuditedEditors(UnitEngines engines, IReadOnlyList<Particle> sample, Workers workers)
    {
        var candidates = engines.For(posterior.Data, posterior, sample, workers);
        if (engines.Safer is not { } safer)
        {
            return candidates;
        }

        var audit = new UnitAudit(engines, candidates, posterior);
        bool passes = Audit.Passes(Audit.OfDraws(audit, [sample[0], sample[^1]], workers));
        return passes ? candidates : AuditedEditors(safer, sample, workers);
    }
}
