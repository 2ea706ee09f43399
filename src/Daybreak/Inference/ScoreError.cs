using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>The Monte Carlo error of one day's log predictive probability, from the weights at resamplings.</summary>
/// <remarks>
/// Between two resamplings the estimate is a ratio of sums over particles. With normalised weights v at the start of
/// that stage and w at its end, the delta method gives
/// <code>
///     the variance of the stage's log ratio             = sum of (w - v)^2
///     what it adds to the variance of a sum over days   = sum of (w^2 - v^2)
/// </code>
/// The two differ because a day that starts with uneven weights shares its error with the day before. Both take the
/// moves to make particles independent, so they err on the low side.
/// </remarks>
internal sealed class ScoreError(Cloud start)
{
    private readonly double[] before = LogSpace.Normalise(start.LogWeights);
    private double variance;
    private double added;

    /// <summary>Notes the weights at a resampling, which then evens them.</summary>
    public void Resample(double[] weights)
    {
        AddStage(weights);
        Array.Fill(before, 1.0 / before.Length);
    }

    /// <summary>See <see cref="DayDiagnostics.ScoreVariance"/>.</summary>
    public (double Own, double Added) Finish(Cloud end)
    {
        AddStage(LogSpace.Normalise(end.LogWeights));
        return (variance, added);
    }

    private void AddStage(double[] weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            double change = weights[i] - before[i];
            variance += change * change;
            added += (weights[i] * weights[i]) - (before[i] * before[i]);
        }
    }
}
