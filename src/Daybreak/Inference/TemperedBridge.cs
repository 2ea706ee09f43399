using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>New data whose likelihood can be raised to a power.</summary>
internal interface ITemperedTarget
{
    /// <summary>
    /// The power of the new data's likelihood in the target of <see cref="Moves"/>. The bridge sets it.
    /// </summary>
    double Power { get; set; }

    IMoves Moves { get; }

    /// <summary>
    /// The log-likelihood of the new data alone, for every particle of the whole cloud as it now stands.
    /// </summary>
    double[] LogLikelihoods(Cloud cloud);
}

/// <summary>
/// Brings in new data by raising its likelihood from the power 0 to 1, each step halving the effective sample size
/// (Birrell et al. 2019). Data that surprises nobody costs one reweighting.
/// </summary>
/// <remarks>
/// With L the likelihood of the new data, the target at the power p is yesterday's posterior × L^p. So a step from p
/// to p + step multiplies each particle's weight by L^step.
/// </remarks>
/// <param name="target">The data, and moves that respect its power.</param>
/// <param name="tempers">False to go to the power 1 at once, which is plain resample-move.</param>
internal sealed class TemperedBridge(ITemperedTarget target, bool tempers = true) : IBridge
{
    /// <summary>The shortest step, as a share of the power that is still to come.</summary>
    private const double ShortestStep = 1e-15;

    /// <summary>Enough to find a step to within 0.2%.</summary>
    private const int Bisections = 14;

    private double power;

    public bool Arrived => power == 1;

    public bool EndsWithMoves { get; init; }

    public IMoves Moves => target.Moves;

    public void Advance(Cloud cloud, RandomKey key)
    {
        double[] logLikelihoods = target.LogLikelihoods(cloud);
        double remaining = 1 - power;
        double step = tempers ? NextStep(cloud, logLikelihoods, remaining) : remaining;
        power = step >= remaining ? 1 : power + step;
        target.Power = power;
        cloud.Reweight(Array.ConvertAll(logLikelihoods, logLikelihood => step * logLikelihood));
    }

    public void Extend(Cloud cloud, RandomKey key)
    {
        // A particle is its parameters alone, so a new day adds nothing to it.
    }

    /// <summary>The rise in the power that just calls for resampling, or all that remains if that does not.</summary>
    private static double NextStep(Cloud cloud, double[] logLikelihoods, double remaining)
    {
        var logWeights = new double[cloud.Count];
        bool KeepsEnough(double step)
        {
            for (int i = 0; i < logWeights.Length; i++)
            {
                logWeights[i] = cloud.LogWeights[i] + (step * logLikelihoods[i]);
            }

            return LogSpace.EffectiveSize(logWeights) >= Smc.ResampleBelow * cloud.Count;
        }

        if (KeepsEnough(remaining))
        {
            return remaining;
        }

        // Bisection in the logarithm, since a shock may need a power of 1e-9. It ends on the side that calls for
        // resampling, so particles of zero likelihood are dropped by a tiny step.
        double low = remaining * ShortestStep;
        double high = remaining;
        for (int i = 0; i < Bisections; i++)
        {
            double middle = Math.Sqrt(low * high);
            if (KeepsEnough(middle))
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return high;
    }
}
