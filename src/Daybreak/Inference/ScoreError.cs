using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>
/// The Monte Carlo error of one day's log predictive probability, from the weights at each resampling. Between two
/// resamplings the estimate is a ratio of sums over particles, whose variance by the delta method is the summed squared
/// change in their normalised weights. That takes the moves to make particles independent, so it errs on the low side.
/// </summary>
internal sealed class ScoreError(Cloud start)
{
    private double[] before = LogSpace.Normalise(start.LogWeights);
    private double variance,
        added;

    /// <summary>Notes the weights at a resampling, which then evens them.</summary>
    public void Resample(double[] weights)
    {
        Reach(weights);
        Array.Fill(before, 1.0 / before.Length);
    }

    /// <summary>See <see cref="DayDiagnostics.ScoreVariance"/>.</summary>
    public (double Own, double Added) Finish(Cloud end)
    {
        Reach(LogSpace.Normalise(end.LogWeights));
        return (variance, added);
    }

    private void Reach(double[] weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            variance += (weights[i] - before[i]) * (weights[i] - before[i]);
            added += (weights[i] * weights[i]) - (before[i] * before[i]);
        }
    }
}
