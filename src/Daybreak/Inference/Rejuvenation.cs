using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>How the moves after one resampling went.</summary>
/// <param name="Sweeps">How many were made.</param>
/// <param name="Correlation">The highest intra-class correlation after the last.</param>
/// <param name="Capped">Whether that was still too high.</param>
/// <param name="Counts">The <see cref="MoveTally.Counts"/> of every thread of every process, end to end.</param>
internal sealed record Rejuvenation(int Sweeps, double Correlation, bool Capped, long[] Counts)
{
    /// <summary>The moves are tuned again after this many sweeps, and whenever the count has doubled since.</summary>
    private const int FirstRetuning = 4;

    private const int LatestKnots = 3;

    /// <summary>Moves a resampled cloud until particles that share a parent are at most so alike.</summary>
    public static Rejuvenation Run(
        Cloud cloud,
        int[] parents,
        IMoves moves,
        MixingGoal goal,
        SamplerSettings settings,
        RandomKey key
    )
    {
        var tallies = MoveTally.ForEachWorker(cloud.Workers, moves);
        bool stopsWhenMixed = settings.FixedSweeps is null;
        int mostSweeps = settings.FixedSweeps ?? settings.MaxSweeps;
        int columns = cloud.Dimension + moves.Monitored.Count;
        int[][] judged = JudgedColumns(cloud.Dimension, moves, settings);
        int sweeps = 0;
        double correlation = 1;
        while (sweeps < mostSweeps)
        {
            // A cloud that is slow to mix was thin to begin with, so its proposals gain from being fitted again.
            if (sweeps == 0 || (sweeps >= FirstRetuning && int.IsPow2(sweeps)))
            {
                moves.Tune(cloud, key.With("tune").With(sweeps));
            }

            moves.BeginSweep(sweeps);
            double[] rows = Sweep(cloud, moves, tallies, key.With(sweeps));
            sweeps++;
            correlation = HighestCorrelation(goal, rows, columns, judged);
            bool tooAlike = correlation > goal.Limit;
            if (stopsWhenMixed && !tooAlike)
            {
                break;
            }
        }

        // Copies of one parent have no others to be compared with, so nothing shows that they have mixed.
        bool hasOneParent = parents[0] == parents[^1];
        bool capped = stopsWhenMixed && (correlation > goal.Limit || hasOneParent);
        long[] localCounts = [.. tallies.SelectMany(tally => tally.Counts.ToArray())];
        return new Rejuvenation(sweeps, correlation, capped, cloud.Join(localCounts));
    }

    /// <summary>Moves every particle once.</summary>
    /// <returns>A row for each particle of the whole cloud: its position, then its monitored quantities.</returns>
    private static double[] Sweep(Cloud cloud, IMoves moves, MoveTally[] tallies, RandomKey key)
    {
        int dimension = cloud.Dimension;
        int columns = dimension + moves.Monitored.Count;
        return cloud.Map(columns, moves.BatchSize, key, (batch, streams, worker, rows) =>
        {
            moves.Sweep(batch, streams, worker, tallies[worker]);
            for (int i = 0; i < batch.Length; i++)
            {
                var row = rows.Slice(i * columns, columns);
                batch[i].Position.CopyTo(row);
                moves.Monitor(batch[i], row[dimension..]);
            }
        });
    }

    /// <summary>
    /// The columns that are judged, in sets whose mean correlation must fall to the limit. Most are alone. But the
    /// highest of a hundred noisy correlations would keep the moves going for ever, so the knots make two sets: all of
    /// them, and the latest few, on which forecasts rest.
    /// </summary>
    private static int[][] JudgedColumns(int dimension, IMoves moves, SamplerSettings settings)
    {
        static IEnumerable<int[]> Alone(int first, int count) =>
            Enumerable.Range(first, count).Select(column => new[] { column });

        var monitored = Alone(dimension, moves.Monitored.Count);
        if (!settings.MonitorsParameters)
        {
            return [.. monitored];
        }

        int named = moves.Space?.NamedDimension ?? dimension;
        int[] knots = [.. Enumerable.Range(named, moves.Space?.Knots.Count ?? 0)];
        int[][] sets = knots.Length == 0 ? [] : [knots, [.. knots.TakeLast(LatestKnots)]];
        return [.. Alone(0, named), .. sets, .. monitored];
    }

    /// <summary>The highest mean intra-class correlation of any set of columns, or 0.</summary>
    private static double HighestCorrelation(MixingGoal goal, double[] rows, int columns, int[][] judged) =>
        judged
            .Select(set => set.Average(column => goal.Correlation(i => rows[(i * columns) + column])))
            .DefaultIfEmpty()
            .Max();
}
