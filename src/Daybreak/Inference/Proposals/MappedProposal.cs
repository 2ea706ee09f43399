using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// Proposals for some coordinates of a position, from a multivariate t in the scores of a <see cref="TriangularMap"/>
/// that is fitted to equally weighted draws.
/// </summary>
internal sealed class MappedProposal
{
    /// <summary>More draws than this cost time and add little to the fit.</summary>
    private const int MostDraws = 2000;

    private static readonly StudentT Reference = new(12);

    private readonly TriangularMap map;

    public MappedProposal(IReadOnlyList<double[]> positions, int[] coordinates, IReadOnlyList<Prior> priors)
    {
        // The fit counts copies of a draw as one, so the other coordinates must not tell them apart.
        double[][] draws =
        [
            .. Resampling
                .Thin(positions, MostDraws)
                .Select(position => position.Select((x, c) => coordinates.Contains(c) ? x : 0).ToArray()),
        ];
        map = TriangularFit.Fit(draws, TriangularFit.Arrange(draws, priors, coordinates, _ => false).Features, 0);
    }

    /// <summary>Changes a position in place, and returns log q(old | new) - log q(new | old), or minus infinity beyond a bound.</summary>
    /// <param name="position">The position.</param>
    /// <param name="stride">1 for a draw that ignores the current values. Less keeps part of their scores, and still leaves the t unchanged.</param>
    /// <param name="rng">For the draw.</param>
    public double Step(double[] position, double stride, Rng rng)
    {
        Span<double> scores = stackalloc double[map.Dimension];
        double before = map.ToScores(position, scores) + Reference.LogDensity(scores);
        Reference.Step(scores, scores, stride, rng);
        double logRatio = before - map.FromScores(scores, position) - Reference.LogDensity(scores);
        return double.IsFinite(logRatio) ? logRatio : double.NegativeInfinity;
    }
}
