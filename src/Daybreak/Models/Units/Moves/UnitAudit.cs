using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Gives the <see cref="Audit"/> a particle's <see cref="ParticleEditor.LogLikelihood"/> in two ways: from the editors
/// that a fit used, and from plain code. The plain code knows no tempering, so the target must have none.
/// </summary>
internal sealed class UnitAudit(UnitEngines engines, ParticleEditors editors, TargetDensity target) : IAuditedLikelihood
{
    public double[] Fast(IReadOnlyList<Particle> particles, Workers workers) =>
        editors.ReadEach(particles, target, workers, (editor, _) => editor.LogLikelihood, double.NegativeInfinity);

    public double Plain(Particle particle, int worker)
    {
        var draw = (UnitParticle)particle;
        if (!DefinesModel(draw, worker))
        {
            return double.NegativeInfinity;
        }

        double[] values = engines.Model.Parameters.ToValues(draw.Position);
        return engines.Plain.Of(values, draw.Infections, target.Data);
    }

    /// <summary>Whether the periods are distributions, no rate is negative, and no pair's chance reaches 1.</summary>
    private bool DefinesModel(UnitParticle draw, int worker)
    {
        if (editors[worker].OpenUnweighed(draw, target))
        {
            return true;
        }

        // Single precision also refuses what overflows, so double precision has the last word.
        var inDouble = engines.Direct(target.Data, new Workers(1), inDouble: true)[0];
        return inDouble.OpenUnweighed(draw, target);
    }
}
