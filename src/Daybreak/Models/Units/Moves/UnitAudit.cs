using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Moves;

/// <summary>The escapes and infections of a history, as some cursors weigh them and as plain code does.</summary>
internal sealed class UnitAudit(UnitEngines engines, ParticleEditors editors, TargetDensity target) : IAuditedLikelihood
{
    public double[] Fast(IReadOnlyList<Particle> particles, Workers workers) =>
        editors.ReadEach(particles, target, workers, (editor, _) => editor.LogLikelihood, double.NegativeInfinity);

    public double Plain(Particle particle, int worker)
    {
        var draw = (UnitParticle)particle;
        return IsAllowed(draw, worker)
            ? engines.Plain.Of(engines.Model.Parameters.ToValues(draw.Position), draw.Infections, target.Data)
            : double.NegativeInfinity;
    }

    /// <summary>
    /// Whether the parameters define a model: periods that are distributions, no negative rate, and no chance of 1.
    /// Single precision also refuses what overflows, so double precision has the last word.
    /// </summary>
    private bool IsAllowed(UnitParticle draw, int worker) =>
        editors[worker].OpenUnweighed(draw, target)
        || engines.Direct(target.Data, new Workers(1), inDouble: true)[0].OpenUnweighed(draw, target);
}
