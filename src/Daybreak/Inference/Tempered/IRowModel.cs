namespace Daybreak.Inference.Tempered;

/// <summary>What one row of data says at one position.</summary>
/// <param name="Level">
/// What is expected of it, on a scale on which the knots act about linearly, such as the log.
/// </param>
/// <param name="Score">About the slope of its log-likelihood in that level.</param>
/// <param name="Information">About minus the curvature. Never negative.</param>
internal readonly record struct RowScore(double Level, double Score, double Information);

/// <summary>
/// A likelihood seen as independent rows, each of which depends on one level. It only shapes the proposals for knots,
/// so an error in it slows the moves and biases nothing.
/// </summary>
internal interface IRowModel
{
    int RowCount { get; }

    /// <summary>How many times a row counts in each of the two <see cref="LikelihoodSums"/>.</summary>
    (int Earlier, int Latest) SharesOf(int row);

    /// <summary>Writes every row's score for up to <see cref="IBatchLikelihood.Lanes"/> positions.</summary>
    /// <param name="worker">Picks scratch space.</param>
    /// <param name="positions">One for each lane in use.</param>
    /// <param name="scores">Row after row, each with all lanes in use.</param>
    void Score(int worker, ReadOnlySpan<double[]> positions, Span<RowScore> scores);
}
