using System.Runtime.CompilerServices;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// Holds a batch's knots as standard scores under a <see cref="KnotGaussian"/>, and sets them from those scores in
/// every proposal. So when a named parameter moves, the path moves with it and still fits the data, and the parameter
/// mixes nearly as if the knots were summed out.
/// </summary>
/// <remarks>
/// An amplitude is mean + deviation × score, so the Jacobian of a proposal is the ratio of the products of the
/// deviations. The scores themselves move by Crank-Nicolson steps, which are reversible for the standard normal.
/// </remarks>
internal sealed class KnotFollower : IFollower
{
    private readonly KnotGaussian gaussian;
    private readonly Frame[] current;
    private readonly Frame[] proposed;
    private readonly double[] amplitudes;

    /// <summary>It serves until the walker moves without it.</summary>
    [MethodImpl(Simd.Hot)]
    public KnotFollower(KnotGaussian gaussian, Walker walker)
    {
        this.gaussian = gaussian;
        var modes = gaussian.Modes;
        amplitudes = new double[modes.Width];
        current = new Frame[walker.Count];
        proposed = new Frame[walker.Count];
        for (int lane = 0; lane < walker.Count; lane++)
        {
            var frame = current[lane] = new Frame(modes.Width);
            proposed[lane] = new Frame(modes.Width);
            frame.LogScale = gaussian.Given(walker.Position(lane), frame.Means, frame.Deviations);
            modes.Measure(walker.Position(lane), amplitudes);
            for (int mode = 0; mode < modes.Count; mode++)
            {
                frame.Scores[mode] = (amplitudes[mode] - frame.Means[mode]) / frame.Deviations[mode];
            }
        }
    }

    /// <summary>The longest step in the scores, from 0 to hold them to 1 to draw them afresh.</summary>
    public double Stride { get; set; }

    [MethodImpl(Simd.Hot)]
    public double Follow(int lane, double[] position, Rng rng)
    {
        var (from, to) = (current[lane], proposed[lane]);
        int count = gaussian.Modes.Count;
        to.LogScale = gaussian.Given(position, to.Means, to.Deviations);
        double logRatio = to.LogScale - from.LogScale;
        if (Stride > 0)
        {
            double kept = Math.Sqrt(1 - (Stride * Stride));
            Ziggurat.Fill(to.Scores.AsSpan(0, count), rng);
            for (int mode = 0; mode < count; mode++)
            {
                double before = from.Scores[mode];
                double after = (kept * before) + (Stride * to.Scores[mode]);
                to.Scores[mode] = after;
                logRatio += (after - before) * (after + before) / 2;
            }
        }
        else
        {
            from.Scores.CopyTo(to.Scores, 0);
        }

        for (int mode = 0; mode < count; mode++)
        {
            amplitudes[mode] = to.Means[mode] + (to.Deviations[mode] * to.Scores[mode]);
        }

        gaussian.Modes.Place(amplitudes, position);
        return double.IsFinite(logRatio) ? logRatio : double.NegativeInfinity;
    }

    public void Accept(int lane) => (current[lane], proposed[lane]) = (proposed[lane], current[lane]);

    /// <summary>One position's Gaussian, and its scores under it.</summary>
    private sealed class Frame(int width)
    {
        public double[] Means { get; } = new double[width];

        public double[] Deviations { get; } = new double[width];

        public double[] Scores { get; } = new double[width];

        /// <summary>The sum of the logs of the deviations.</summary>
        public double LogScale { get; set; }
    }
}
