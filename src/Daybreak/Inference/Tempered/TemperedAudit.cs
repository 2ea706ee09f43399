using Daybreak.Parallelism;

namespace Daybreak.Inference.Tempered;

/// <summary>The likelihood of a model with nothing hidden, as the moves have it and as plain code does.</summary>
internal sealed class TemperedAudit(IBatchLikelihood likelihood, Func<double[], double> plain) : IAuditedLikelihood
{
    /// <summary>A particle gives the sum that the moves have kept up for it, so that any drift in that is seen too.</summary>
    public double[] Fast(IReadOnlyList<Particle> particles, Workers workers)
    {
        double[] sums =
        [
            .. particles.Select(particle =>
                particle.Memo is [] ? 0 : particle.Memo[Walker.Earlier] + particle.Memo[Walker.Latest]
            ),
        ];
        int[][] batches =
        [
            .. Enumerable.Range(0, sums.Length).Where(i => particles[i].Memo is []).Chunk(likelihood.Lanes),
        ];
        workers.For(batches.Length, (index, worker) =>
        {
            int[] batch = batches[index];
            double[] earlier = new double[batch.Length],
                latest = new double[batch.Length];
            likelihood.Evaluate(
                worker,
                Array.ConvertAll(batch, i => particles[i].Position),
                earlier,
                latest,
                new double[batch.Length]
            );
            for (int lane = 0; lane < batch.Length; lane++)
            {
                sums[batch[lane]] = earlier[lane] + latest[lane];
            }
        });
        return sums;
    }

    public double Plain(Particle particle, int worker) => plain(particle.Position);
}
