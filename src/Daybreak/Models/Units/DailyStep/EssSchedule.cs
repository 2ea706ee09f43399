using System.Numerics.Tensors;
using Daybreak.Inference;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>How much of a day's news a cloud can absorb before it must be resampled.</summary>
internal static class EssSchedule
{
    /// <summary>A step that would leave less than this share of the effective sample size waits for the next resampling, if it can.</summary>
    public const double Steep = 0.6 * ResampleBelow;

    /// <summary>
    /// The share of the effective sample size at which the cloud is resampled. A day's weights vary mostly through the
    /// number of hidden cases, so a third of the particles still spans the rest, and saves a round of moves.
    /// </summary>
    private const double ResampleBelow = 0.33;

    /// <summary>A day is finished without a further resampling if that leaves this share, and at least so many particles in effect.</summary>
    private const double LastShare = 0.15,
        LastSize = 100;

    /// <summary>The shares of the remaining way that are tried where no notification sets the pace.</summary>
    public static IReadOnlyList<double> Ladder { get; } =
    [0.0005, 0.002, 0.005, 0.01, 0.02, 0.035, 0.06, 0.1, 0.15, 0.22, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1];

    /// <summary>Chooses how far to go along a run of log weights: to the first step that calls for resampling, or to the one before if that is steep.</summary>
    /// <param name="cloud">The particles.</param>
    /// <param name="steps">The length of the run.</param>
    /// <param name="arrives">Whether its last step ends the day.</param>
    /// <param name="logWeights">Each particle's, after a step.</param>
    public static (int Step, bool Whole) Stop(Cloud cloud, int steps, bool arrives, Func<int, double[]> logWeights)
    {
        if (
            arrives
            && ShareLeft(cloud, logWeights(steps - 1)) >= Math.Clamp(LastSize / cloud.Count, LastShare, ResampleBelow)
        )
        {
            return (steps - 1, true);
        }

        double before = 1;
        for (int step = 0; step < steps; step++)
        {
            double share = ShareLeft(cloud, logWeights(step));
            if (share < ResampleBelow)
            {
                return (share < Steep && before < 0.9 ? step - 1 : step, false);
            }

            before = share;
        }

        return (steps - 1, true);
    }

    /// <summary>The effective sample size that some increments would leave, as a share of the cloud.</summary>
    public static double ShareLeft(Cloud cloud, double[] logIncrements)
    {
        var logWeights = cloud.LogWeights.ToArray();
        TensorPrimitives.Add(logWeights, logIncrements, logWeights);
        return LogSpace.EffectiveSize(logWeights) / cloud.Count;
    }

    /// <summary>One number of each particle, from what <see cref="Cloud.Map"/> returns.</summary>
    public static double[] Column(double[] table, int width, int column) =>
        [.. Enumerable.Range(0, table.Length / width).Select(row => table[(row * width) + column])];
}
