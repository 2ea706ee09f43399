using Daybreak.Parameters;
using MathNet.Numerics.LinearAlgebra;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>
/// The few positions and weights that give a prior's mean of every polynomial of less than twice their number in
/// degree. Each node costs a whole enumeration, so a grid over two parameters would be too slow.
/// </summary>
internal static class GaussRule
{
    private const int Points = 600;

    /// <summary>
    /// The recurrence of the orthonormal polynomials is found on a fine grid. The nodes are the eigenvalues of its
    /// matrix, and each weight is the square of its eigenvector's first element.
    /// </summary>
    public static (double Position, double Weight)[] For(Prior prior, int nodes)
    {
        double low = prior.ToPosition(prior.Quantile(1e-9));
        double high = prior.ToPosition(prior.Quantile(1 - 1e-9));
        var grid = Vector<double>.Build.Dense(Points, i => double.Lerp(low, high, (i + 0.5) / Points));

        // Each vector is a polynomial times the root of the prior's mass.
        var current = grid.Map(position => Math.Exp(prior.LogDensity(position) / 2)).Normalize(2);
        var previous = Vector<double>.Build.Dense(Points);
        var recurrence = Matrix<double>.Build.Dense(nodes, nodes);
        double coupling = 0;
        for (int k = 0; k < nodes; k++)
        {
            var next = grid.PointwiseMultiply(current);
            recurrence[k, k] = next * current;
            next -= (recurrence[k, k] * current) + (coupling * previous);
            coupling = next.L2Norm();
            (previous, current) = (current, next / coupling);
            if (k + 1 < nodes)
            {
                recurrence[k, k + 1] = recurrence[k + 1, k] = coupling;
            }
        }

        var eigen = recurrence.Evd(Symmetricity.Symmetric);
        return [.. eigen.EigenValues.Select((node, k) => (node.Real, Math.Pow(eigen.EigenVectors[0, k], 2)))];
    }
}
