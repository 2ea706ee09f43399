using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference.Tempered;

/// <summary>The likelihood of a model with no latent state, as the moves have it and as plain code does.</summary>
internal sealed class TemperedAudit(IBatchLikelihood likelihood, Func<double[], double> plain) : IAuditedLikelihood
{
    public ParameterSpace? Space { get; init; }

    /// <summary>
    /// A particle gives the sums that the moves have kept up for it, so that any drift in those is seen too. One with
    /// none, such as the audit's own proposal, is evaluated.
    /// </summary>
    public double[] Fast(IReadOnlyList<Particle> particles, Workers workers)
    {
        var logLikelihoods = new double[particles.Count];
        List<int> unevaluated = [];
        for (int i = 0; i < particles.Count; i++)
        {
            if (particles[i].Step.Sums is { } sums)
            {
                logLikelihoods[i] = sums.Earlier + sums.Latest;
            }
            else
            {
                unevaluated.Add(i);
            }
        }

        int[][] batches = [.. unevaluated.Chunk(likelihood.Lanes)];
        workers.For(batches.Length, (index, worker) =>
        {
            int[] batch = batches[index];
            double[][] positions = Array.ConvertAll(batch, i => particles[i].Position);
            var earlier = new double[batch.Length];
            var latest = new double[batch.Length];
            likelihood.Evaluate(worker, positions, earlier, latest, monitored: new double[batch.Length]);
            for (int lane = 0; lane < batch.Length; lane++)
            {
                logLikelihoods[batch[lane]] = earlier[lane] + latest[lane];
            }
        });
        return logLikelihoods;
    }

    public double Plain(Particle particle, int worker) => plain(particle.Position);
}
