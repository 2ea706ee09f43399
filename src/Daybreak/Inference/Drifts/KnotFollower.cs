using System.Runtime.CompilerServices;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// Holds a batch's knots as standard scores under a <see cref="KnotGaussian"/>, and sets them from those scores in
/// every proposal. So when a named parameter moves, the path moves with it and still fits the data, and the parameter
/// mixes nearly as if the knots were summed out. Each walker needs its own.
/// </summary>
/// <remarks>
/// The Jacobian of such a proposal is the ratio of the scales of the two <see cref="KnotFrame"/>s. The scores
/// themselves move by Crank-Nicolson steps, which are reversible for the standard normal.
/// </remarks>
internal sealed class KnotFollower(KnotGaussian gaussian, int batchSize) : IFollower
{
    private readonly Lane[] lanes = [.. Enumerable.Range(0, batchSize).Select(_ => new Lane(gaussian))];
    private readonly double[] amplitudes = new double[gaussian.Modes.Width];

    /// <summary>
    /// The length of a step in the scores, up to 1 to draw them afresh. Only at 0, which holds them, may a proposal
    /// change the named parameters.
    /// </summary>
    public double Stride { get; set; }

    /// <summary>Takes up a walker's batch, and serves until the walker moves without it.</summary>
    public void Begin(Walker walker)
    {
        for (int i = 0; i < walker.Count; i++)
        {
            lanes[i].Frame.Set(walker.Position(i));
            gaussian.Modes.Measure(walker.Position(i), amplitudes);
            lanes[i].Frame.ToScores(amplitudes, lanes[i].Scores);
        }
    }

    public double Follow(int lane, double[] position, Rng rng)
    {
        double logRatio = Stride > 0 ? MoveScores(lanes[lane], rng) : HoldScores(lanes[lane], position);
        gaussian.Modes.Place(amplitudes, position);
        return double.IsFinite(logRatio) ? logRatio : double.NegativeInfinity;
    }

    public void Accept(int lane)
    {
        var moved = lanes[lane];
        if (Stride > 0)
        {
            (moved.Scores, moved.ProposedScores) = (moved.ProposedScores, moved.Scores);
        }
        else
        {
            (moved.Frame, moved.ProposedFrame) = (moved.ProposedFrame, moved.Frame);
        }
    }

    private double HoldScores(Lane lane, double[] position)
    {
        lane.ProposedFrame.Set(position);
        lane.ProposedFrame.ToAmplitudes(lane.Scores, amplitudes);
        return lane.ProposedFrame.LogScale - lane.Frame.LogScale;
    }

    [MethodImpl(Simd.Hot)]
    private double MoveScores(Lane lane, Rng rng)
    {
        var proposed = lane.ProposedScores.AsSpan(0, gaussian.Modes.Count);
        Ziggurat.Fill(proposed, rng);
        double kept = Math.Sqrt(1 - (Stride * Stride));
        double logRatio = 0;
        for (int mode = 0; mode < proposed.Length; mode++)
        {
            double before = lane.Scores[mode];
            double after = proposed[mode] = (kept * before) + (Stride * proposed[mode]);
            logRatio += (after - before) * (after + before) / 2;
        }

        lane.Frame.ToAmplitudes(lane.ProposedScores, amplitudes);
        return logRatio;
    }

    private sealed class Lane(KnotGaussian gaussian)
    {
        public KnotFrame Frame { get; set; } = gaussian.NewFrame();

        public KnotFrame ProposedFrame { get; set; } = gaussian.NewFrame();

        public double[] Scores { get; set; } = new double[gaussian.Modes.Width];

        public double[] ProposedScores { get; set; } = new double[gaussian.Modes.Width];
    }
}
