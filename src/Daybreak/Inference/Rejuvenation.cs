using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>How the moves after one resampling went.</summary>
/// <param name="Sweeps">How many were made.</param>
/// <param name="Correlation">The highest intra-class correlation after the last.</param>
/// <param name="Capped">Whether that was still too high.</param>
/// <param name="Counts">Every thread's <see cref="MoveTally.Counts"/>.</param>
internal sealed record Rejuvenation(int Sweeps, double Correlation, bool Capped, long[] Counts)
{
    /// <summary>Moves a resampled cloud until particles that share a parent are no more alike than others.</summary>
    public static Rejuvenation Run(Cloud cloud, int[] parents, IMoves moves, SamplerSettings settings, RandomKey key)
    {
        MoveTally[] tallies =
        [
            .. Enumerable.Range(0, cloud.Workers.Count).Select(_ => new MoveTally(moves.Kinds.Count)),
        ];
        int dimension = cloud.Dimension,
            width = dimension + moves.Monitored.Count;
        int sweeps = 0,
            most = settings.FixedSweeps ?? settings.MaxSweeps;
        double correlation = 1;
        while (
            sweeps < most
            && (sweeps == 0 || settings.FixedSweeps is not null || correlation > settings.CorrelationLimit)
        )
        {
            // A cloud that is slow to mix was thin to begin with, so its proposals gain from being fitted again.
            if (sweeps == 0 || (sweeps >= 4 && int.IsPow2(sweeps)))
            {
                moves.Tune(cloud, key.With("tune").With(sweeps));
            }

            double[] values = cloud.Map(
                width,
                moves.BatchSize,
                key.With(sweeps++),
                (batch, streams, worker, measured) =>
                {
                    moves.Sweep(batch, streams, worker, tallies[worker]);
                    for (int i = 0; i < batch.Length; i++)
                    {
                        batch[i].Position.CopyTo(measured[(i * width)..]);
                        moves.Monitor(batch[i], measured.Slice((i * width) + dimension, width - dimension));
                    }
                }
            );
            correlation = Enumerable
                .Range(0, width)
                .Skip(settings.MonitorsParameters ? 0 : dimension)
                .Select(column => Convergence.IntraClassCorrelation(parents, i => values[(i * width) + column]))
                .DefaultIfEmpty()
                .Max();
        }

        // Copies of one parent have no others to be compared with.
        bool capped =
            settings.FixedSweeps is null && (correlation > settings.CorrelationLimit || parents[0] == parents[^1]);
        return new Rejuvenation(
            sweeps,
            correlation,
            capped,
            cloud.Join(tallies.SelectMany(tally => tally.Counts.ToArray()).ToArray())
        );
    }
}
