using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Inference;

/// <summary>
/// Proposals for some coordinates of a position, from a multivariate t in the scores of a <see cref="TriangularMap"/>
/// that is fitted to equally weighted draws.
/// </summary>
internal sealed class MappedProposal
{
    /// <summary>Heavy enough tails to free a stray particle.</summary>
    private const double DegreesOfFreedom = 12;

    /// <summary>More draws than this cost time and add little to the fit.</summary>
    private const int MostDraws = 2000;

    private readonly TriangularMap map;

    public MappedProposal(IReadOnlyList<double[]> positions, int[] coordinates, IReadOnlyList<Prior> priors)
    {
        // The fit counts copies of a draw as one, so the other coordinates must not tell them apart.
        int count = Math.Min(positions.Count, MostDraws);
        double[][] draws = [.. Enumerable.Range(0, count).Select(i => positions[(int)((long)i * positions.Count / count)].Select((x, c) => coordinates.Contains(c) ? x : 0).ToArray())];
        map = TriangularFit.Fit(draws, TriangularFit.Arrange(draws, priors, coordinates, _ => false).Features, 0);
    }

    /// <summary>Changes a position in place, and returns log q(old | new) - log q(new | old), or minus infinity beyond a bound.</summary>
    /// <param name="position">The position.</param>
    /// <param name="stride">1 for a draw that ignores the current values. Less keeps part of their scores, and still leaves the t unchanged.</param>
    /// <param name="rng">For the draw.</param>
    public double Step(double[] position, double stride, Rng rng)
    {
        Span<double> scores = stackalloc double[map.Dimension];
        double before = map.ToScores(position, scores) + LogReference(scores, out double squares);

        // A t is a Gaussian of random width. A step that keeps part of the current point draws that width given the point.
        double width = stride == 1 ? DegreesOfFreedom / ChiSquared.Sample(rng, DegreesOfFreedom) : (DegreesOfFreedom + squares) / ChiSquared.Sample(rng, DegreesOfFreedom + scores.Length);
        foreach (ref double score in scores)
        {
            score = (Math.Sqrt(1 - (stride * stride)) * score) + (stride * Math.Sqrt(width) * rng.Normal());
        }

        double logRatio = before - map.FromScores(scores, position) - LogReference(scores, out _);
        return double.IsFinite(logRatio) ? logRatio : double.NegativeInfinity;
    }

    private static double LogReference(ReadOnlySpan<double> scores, out double squares)
    {
        squares = 0;
        foreach (double score in scores)
        {
            squares += score * score;
        }

        return -(DegreesOfFreedom + scores.Length) / 2 * Math.Log(1 + (squares / DegreesOfFreedom));
    }
}
