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

    private static readonly StudentT Reference = new(degrees: 12);

    private readonly TriangularMap map;

    public MappedProposal(IReadOnlyList<double[]> positions, int[] coordinates, IReadOnlyList<Prior> priors)
    {
        // The fit counts copies of a draw as one, so the other coordinates must not tell them apart.
        double[] OwnCoordinates(double[] position) => [.. position.Select((x, c) => coordinates.Contains(c) ? x : 0)];

        double[][] draws = Array.ConvertAll(Resampling.Thin(positions, MostDraws), OwnCoordinates);
        var (features, _) = TriangularFit.Arrange(draws, priors, coordinates, isAwkward: _ => false);
        map = TriangularFit.Fit(draws, features, given: 0);
    }

    /// <summary>
    /// Changes a position in place, and returns log q(old | new) - log q(new | old), or minus infinity beyond a bound.
    /// </summary>
    /// <param name="position">The position.</param>
    /// <param name="stride">
    /// 1 for a draw that ignores the current values. Less keeps part of their scores, and still leaves the t unchanged.
    /// </param>
    /// <param name="rng">For the draw.</param>
    public double Step(double[] position, double stride, Rng rng)
    {
        // The step is reversible for the density g(x) = t(z) |dz / dx| of a position x with scores z, so the ratio is
        // g(old) / g(new).
        Span<double> scores = stackalloc double[map.Dimension];
        double oldLogJacobian = map.ToScores(position, scores);
        double oldLogDensity = oldLogJacobian + Reference.LogDensity(scores);
        Reference.Step(scores, scores, stride, rng);
        double newLogJacobian = map.FromScores(scores, position);
        double logRatio = oldLogDensity - newLogJacobian - Reference.LogDensity(scores);
        return double.IsFinite(logRatio) ? logRatio : double.NegativeInfinity;
    }
}
