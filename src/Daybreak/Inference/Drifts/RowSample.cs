using System.Runtime.CompilerServices;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// The rows of a target's data at some positions, each weighted by its power in the target. Every matrix has a row for
/// each position and a column for each row of data. A row that cannot be worked out has no score or information.
/// </summary>
internal sealed class RowSample
{
    public RowSample(TemperedTarget target, double[][] positions, Workers workers)
    {
        var rows = target.Rows ?? throw new InvalidOperationException("A model with knots must describe its rows.");
        double[] powers =
        [
            .. Enumerable
                .Range(0, rows.RowCount)
                .Select(rows.SharesOf)
                .Select(shares => target.Weigh(shares.Earlier, shares.Latest)),
        ];
        Levels = new PaddedMatrix(positions.Length, powers.Length);
        Scores = new PaddedMatrix(positions.Length, powers.Length);
        Information = new PaddedMatrix(positions.Length, powers.Length);
        int lanes = target.BatchSize;
        var scratch = new RowScore[]?[workers.Count];
        workers.For((positions.Length + lanes - 1) / lanes, (batch, worker) =>
        {
            int first = batch * lanes;
            int count = Math.Min(lanes, positions.Length - first);
            var scores = (scratch[worker] ??= new RowScore[lanes * powers.Length]).AsSpan(0, count * powers.Length);
            rows.Score(worker, positions.AsSpan(first, count), scores);
            Keep(scores, powers, first, count);
        });
    }

    public PaddedMatrix Levels { get; }

    public PaddedMatrix Scores { get; }

    public PaddedMatrix Information { get; }

    [MethodImpl(Simd.Hot)]
    private void Keep(ReadOnlySpan<RowScore> scores, double[] powers, int first, int count)
    {
        for (int lane = 0; lane < count; lane++)
        {
            var levels = Levels[first + lane];
            var slopes = Scores[first + lane];
            var curvatures = Information[first + lane];
            for (int row = 0; row < powers.Length; row++)
            {
                var (level, score, information) = scores[(row * count) + lane];
                levels[row] = level;
                if (double.IsFinite(score + information))
                {
                    slopes[row] = powers[row] * score;
                    curvatures[row] = powers[row] * information;
                }
            }
        }
    }
}
