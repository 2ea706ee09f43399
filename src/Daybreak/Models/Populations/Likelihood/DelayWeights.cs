using Daybreak.Models.Populations.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// One gamma delay in each lane, as weights: w(lag) is the share of a step's infections that is reported during the day
/// whose last step comes lag steps later. With p(j) the probability of a delay of j steps, and k steps in a day,
/// w(lag) = p(lag - k + 1) + ... + p(lag).
/// </summary>
/// <param name="stepsPerDay">k.</param>
/// <param name="totalSteps">The length of the longest run. No longer delay can matter.</param>
internal sealed unsafe class DelayWeights<TV>(int stepsPerDay, int totalSteps)
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>By lane, the delay whose weights it holds.</summary>
    private readonly (double Mean, double Variance)[] delays = new (double, double)[TV.Count];

    /// <summary>By lane, how many weights it has: 0 until it is first set.</summary>
    private readonly int[] lengths = new int[TV.Count];

    /// <summary>By lag. A lane holds 0 beyond its own length.</summary>
    public Aligned<TV> Weights { get; } = new(totalSteps + stepsPerDay);

    /// <summary>The most weights in any lane.</summary>
    public int Length { get; private set; }

    /// <summary>Works out only the lanes whose delay has changed, so a fixed delay costs nothing.</summary>
    /// <param name="mean">In days.</param>
    /// <param name="variance">In squared days.</param>
    public void Set(TV mean, TV variance)
    {
        for (int lane = 0; lane < TV.Count; lane++)
        {
            var delay = (Mean: ((double*)&mean)[lane], Variance: ((double*)&variance)[lane]);
            if (lengths[lane] == 0 || delay != delays[lane])
            {
                SetLane(lane, delay.Mean, delay.Variance);
            }
        }
    }

    private void SetLane(int lane, double mean, double variance)
    {
        var probabilities = GammaDelay.Discretise(mean * stepsPerDay, variance * stepsPerDay * stepsPerDay, totalSteps);
        int length = probabilities.Count + stepsPerDay - 1;
        var weights = (double*)Weights.Pointer;

        // Going as far as the lane's old length clears what a longer delay left there.
        for (int lag = 0; lag < Math.Max(length, lengths[lane]); lag++)
        {
            int shortest = Math.Max(0, lag - stepsPerDay + 1);
            int longest = Math.Min(lag, probabilities.Count - 1);
            double weight = 0;
            for (int j = shortest; j <= longest; j++)
            {
                weight += probabilities[j];
            }

            weights[(lag * TV.Count) + lane] = weight;
        }

        delays[lane] = (mean, variance);
        lengths[lane] = length;
        Length = lengths.Max();
    }
}
