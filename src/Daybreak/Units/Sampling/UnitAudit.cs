using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>The escapes and infections of a history, as some cursors weigh them and as plain code does.</summary>
internal sealed class UnitAudit(Engines engines, Cursors cursors, Knowledge knowledge) : IAuditedLikelihood
{
    public double[] Fast(IReadOnlyList<Particle> particles, Workers workers) =>
        cursors.Measure(particles, knowledge, workers, (cursor, _) => cursor.LogLikelihood, double.NegativeInfinity);

    public double Plain(Particle particle, int worker)
    {
        var draw = (UnitParticle)particle;
        return IsAllowed(draw, worker)
            ? engines.Plain.Of(engines.Model.Parameters.ToValues(draw.Position), draw.Infections, knowledge)
            : double.NegativeInfinity;
    }

    /// <summary>
    /// Whether the parameters define a model: periods that are distributions, no negative rate, and no chance of 1.
    /// Single precision also refuses what overflows, so double precision has the last word.
    /// </summary>
    private bool IsAllowed(UnitParticle draw, int worker) =>
        cursors[worker].Glance(draw, knowledge) || engines.Exact(knowledge, new Workers(1), withCare: true)[0].Glance(draw, knowledge);
}
