using System.Numerics.Tensors;
using Daybreak.Inference;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>How much of a day's news a cloud can absorb before it must be resampled.</summary>
/// <remarks>
/// It goes by the effective sample size, ESS = (Σ w)² / Σ w² for weights w. Each threshold here is a share of the
/// number of particles.
/// </remarks>
internal static class EssSchedule
{
    /// <summary>A step that would leave less than this is steep. It waits until after resampling, if it can.</summary>
    public const double SteepShare = 0.6 * ResampleBelow;

    /// <summary>
    /// The cloud is resampled below this. A day's weights vary mostly through the number of occult infections, so a
    /// third of the particles still spans all else, and saves a round of moves.
    /// </summary>
    private const double ResampleBelow = 0.33;

    /// <summary>Above this the weights are so even that resampling would not help a steep step.</summary>
    private const double NearlyEvenShare = 0.9;

    /// <summary>A day is finished at once if that leaves this share, and <see cref="FinishingSize"/>.</summary>
    private const double FinishingShare = 0.15;

    /// <summary>In particles. A small cloud needs no more than <see cref="ResampleBelow"/>.</summary>
    private const double FinishingSize = 100;

    /// <summary>The fractions of the remaining way that are tried where no units' news sets the pace.</summary>
    public static IReadOnlyList<double> Ladder { get; } =
    [0.0005, 0.002, 0.005, 0.01, 0.02, 0.035, 0.06, 0.1, 0.15, 0.22, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1];

    /// <summary>
    /// Chooses the last of some steps to take: the first that calls for resampling, or the one before if that is steep.
    /// If none calls for it, or the day can be finished at once, all are taken. The first is always taken.
    /// </summary>
    /// <param name="cloud">The particles, with their present weights.</param>
    /// <param name="steps">
    /// How many: each is a unit's news with its share of the non-notification, or a rung of the <see cref="Ladder"/>.
    /// </param>
    /// <param name="endsDay">Whether the last of them ends the day.</param>
    /// <param name="logIncrements">For a step, each particle's log weight from now until that step is complete.</param>
    public static (int LastStep, bool NeedsResampling) Stop(
        Cloud cloud,
        int steps,
        bool endsDay,
        Func<int, double[]> logIncrements
    )
    {
        double enoughToFinish = Math.Clamp(FinishingSize / cloud.Count, FinishingShare, ResampleBelow);
        if (endsDay && ShareLeft(cloud, logIncrements(steps - 1)) >= enoughToFinish)
        {
            return (steps - 1, NeedsResampling: false);
        }

        double shareBefore = 1;
        for (int step = 0; step < steps; step++)
        {
            double share = ShareLeft(cloud, logIncrements(step));
            if (share < ResampleBelow)
            {
                bool waits = share < SteepShare && shareBefore < NearlyEvenShare;
                return (waits ? step - 1 : step, NeedsResampling: true);
            }

            shareBefore = share;
        }

        return (steps - 1, NeedsResampling: false);
    }

    public static bool NeedsResampling(Cloud cloud) => cloud.EffectiveSize < ResampleBelow * cloud.Count;

    /// <summary>The ESS that some increments would leave, as a share of the number of particles.</summary>
    public static double ShareLeft(Cloud cloud, double[] logIncrements)
    {
        double[] logWeights = cloud.LogWeights.ToArray();
        TensorPrimitives.Add(logWeights, logIncrements, logWeights);
        return LogSpace.EffectiveSize(logWeights) / cloud.Count;
    }
}
