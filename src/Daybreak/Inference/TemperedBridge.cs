using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>New data whose likelihood can be raised to a power.</summary>
internal interface ITemperedTarget
{
    /// <summary>The power of the new data's likelihood in the target of <see cref="Moves"/>. The bridge sets it.</summary>
    double Power { get; set; }

    IMoves Moves { get; }

    /// <summary>The log-likelihood of the new data alone, for every particle of the whole cloud as it now stands.</summary>
    double[] LogLikelihoods(Cloud cloud);
}

/// <summary>
/// Brings in new data by raising its likelihood from the power 0 to 1, each step halving the effective sample size
/// (Birrell et al. 2019). Data that surprises nobody costs one reweighting.
/// </summary>
/// <param name="target">The data, and moves that respect its power.</param>
/// <param name="tempers">False to go to the power 1 at once, which is plain resample-move.</param>
internal sealed class TemperedBridge(ITemperedTarget target, bool tempers = true) : IBridge
{
    private double power;

    public bool Arrived => power == 1;

    public bool EndsWithMoves { get; init; }

    public IMoves Moves => target.Moves;

    public void Advance(Cloud cloud, RandomKey key)
    {
        double[] logLikelihoods = target.LogLikelihoods(cloud),
            trial = new double[cloud.Count];
        bool Bearable(double step)
        {
            for (int i = 0; i < trial.Length; i++)
            {
                trial[i] = cloud.LogWeights[i] + (step * logLikelihoods[i]);
            }

            return LogSpace.EffectiveSize(trial) >= Smc.ResampleBelow * cloud.Count;
        }

        double step = 1 - power;
        if (tempers && !Bearable(step))
        {
            // Bisection in the logarithm, since a shock may need a power of 1e-9. It ends on the side that calls for
            // resampling, so particles of zero likelihood are dropped by a tiny step.
            double low = step * 1e-15;
            for (int halving = 0; halving < 14; halving++)
            {
                double middle = Math.Sqrt(low * step);
                (low, step) = Bearable(middle) ? (middle, step) : (low, middle);
            }
        }

        target.Power = power = step >= 1 - power ? 1 : power + step;
        cloud.Reweight(Array.ConvertAll(logLikelihoods, logLikelihood => step * logLikelihood));
    }

    public void Extend(Cloud cloud, RandomKey key)
    {
        // A particle is its parameters alone, so a new day adds nothing to it.
    }
}
