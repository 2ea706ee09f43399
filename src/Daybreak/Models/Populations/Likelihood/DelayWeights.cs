using Daybreak.Models.Populations.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// One gamma delay in each lane, as weights: w(lag) is the share of a step's infections that is reported during the day
/// whose last step comes lag steps later. With p(j) the probability of a delay of j steps, and k steps in a day,
/// w(lag) = p(lag - k + 1) + ... + p(lag). For a prevalence, w(lag) is the share that is in the state lag steps later.
/// </summary>
/// <param name="stepsPerDay">k.</param>
/// <param name="totalSteps">The length of the longest run. No longer delay can matter.</param>
/// <param name="isPrevalence">Whether a stay follows the delay.</param>
internal sealed unsafe class DelayWeights<TV>(int stepsPerDay, int totalSteps, bool isPrevalence)
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>By lane, the delay whose weights it holds.</summary>
    private readonly Moments[] delays = new Moments[TV.Count];

    /// <summary>By lane, how many weights it has: 0 until it is first set.</summary>
    private readonly int[] lengths = new int[TV.Count];

    /// <summary>By lag. A lane holds 0 beyond its own length.</summary>
    public Aligned<TV> Weights { get; } = new(totalSteps + stepsPerDay);

    /// <summary>The most weights in any lane.</summary>
    public int Length { get; private set; }

    /// <summary>Works out only the lanes whose delay has changed, so a fixed delay costs nothing.</summary>
    /// <param name="mean">In days.</param>
    /// <param name="variance">In squared days.</param>
    /// <param name="stayMean">For a prevalence, in days.</param>
    /// <param name="stayVariance">For a prevalence, in squared days.</param>
    public void Set(TV mean, TV variance, TV stayMean, TV stayVariance)
    {
        for (int lane = 0; lane < TV.Count; lane++)
        {
            var delay = new Moments(
                ((double*)&mean)[lane],
                ((double*)&variance)[lane],
                ((double*)&stayMean)[lane],
                ((double*)&stayVariance)[lane]
            );
            if (lengths[lane] == 0 || delay != delays[lane])
            {
                SetLane(lane, delay);
            }
        }
    }

    private void SetLane(int lane, Moments delay)
    {
        int k = stepsPerDay;
        var probabilities = GammaDelay.Discretise(delay.Mean * k, delay.Variance * k * k, totalSteps);
        double[] own = isPrevalence
            ? GammaDelay.Present(probabilities, delay.StayMean * k, delay.StayVariance * k * k, totalSteps)
            : ReportedInDay(probabilities);
        var weights = (double*)Weights.Pointer;

        // Going as far as the lane's old length clears what a longer delay left there.
        for (int lag = 0; lag < Math.Max(own.Length, lengths[lane]); lag++)
        {
            weights[(lag * TV.Count) + lane] = lag < own.Length ? own[lag] : 0;
        }

        delays[lane] = delay;
        lengths[lane] = own.Length;
        Length = lengths.Max();
    }

    private double[] ReportedInDay(List<double> probabilities)
    {
        var weights = new double[probabilities.Count + stepsPerDay - 1];
        for (int lag = 0; lag < weights.Length; lag++)
        {
            int shortest = Math.Max(0, lag - stepsPerDay + 1);
            int longest = Math.Min(lag, probabilities.Count - 1);
            for (int j = shortest; j <= longest; j++)
            {
                weights[lag] += probabilities[j];
            }
        }

        return weights;
    }

    private readonly record struct Moments(double Mean, double Variance, double StayMean, double StayVariance);
}
