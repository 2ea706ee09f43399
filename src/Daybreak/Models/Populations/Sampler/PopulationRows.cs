using System.Runtime.CompilerServices;
using Daybreak.Inference.Tempered;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Sampler;

/// <summary>A population model's rows up to one day, as the moves of knots see them.</summary>
/// <param name="plan">Compiled at least as far as the day.</param>
/// <param name="allRows">The plan's scope of all those rows.</param>
/// <param name="evaluatorOf">Each worker's evaluator of the plan.</param>
internal sealed class PopulationRows(
    PopulationPlan plan,
    EvaluationScope allRows,
    Func<int, PopulationEvaluator> evaluatorOf
) : IRowModel
{
    public int RowCount => allRows.RowCount;

    public (int Earlier, int Latest) SharesOf(int row) => row < allRows.EarlierRows.Length ? (1, 0) : (0, 1);

    [MethodImpl(Simd.Hot)]
    public void Score(int worker, ReadOnlySpan<double[]> positions, Span<RowScore> scores)
    {
        var evaluator = evaluatorOf(worker);
        evaluator.Run(positions, allRows);
        Span<Expectation> expectations = stackalloc Expectation[positions.Length];
        for (int row = 0; row < RowCount; row++)
        {
            evaluator.Expect(row, expectations);
            for (int lane = 0; lane < positions.Length; lane++)
            {
                scores[(row * positions.Length) + lane] = ScoreOf(plan.Rows.Observations[row], expectations[lane]);
            }
        }
    }

    /// <summary>
    /// The quasi-likelihood, which needs only a mean and a variance. The level is the log of the mean, or for tests the
    /// log odds. A range counts as its nearer end, and says nothing where the mean lies within it.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static RowScore ScoreOf(Observation row, Expectation expected)
    {
        if (row.Value is double value)
        {
            // A concentration is normal about the level. One below a limit is such a range.
            double residual = Math.Log(value / expected.Mean);
            double precision = row.IsUndetected && residual >= 0 ? 0 : 1 / (expected.LogSd * expected.LogSd);
            return new RowScore(Math.Log(expected.Mean), residual * precision, precision);
        }

        bool isTests = row.Tested > 0;
        double mean = isTests ? row.Tested * expected.Mean : expected.Mean;
        double level = Math.Log(isTests ? expected.Mean / (1 - expected.Mean) : mean);
        double count = Math.Clamp(mean, row.Count, row.UpperBound ?? double.PositiveInfinity);
        if (row.IsCensored && count == mean)
        {
            return new RowScore(level, 0, 0);
        }

        return isTests
            ? new RowScore(level, count - mean, mean * (1 - expected.Mean))
            : new RowScore(level, (count - mean) / (1 + expected.Dispersion), mean / (1 + expected.Dispersion));
    }
}
