using Daybreak.Numerics;

namespace Daybreak.Inference.Proposals;

/// <summary>A standard multivariate t, from which the scores of a <see cref="TriangularMap"/> are proposed. Its tails free a stray particle.</summary>
internal sealed class StudentT(int degrees)
{
    /// <summary>Up to a constant.</summary>
    public double LogDensity(ReadOnlySpan<double> scores) =>
        -(degrees + scores.Length) / 2.0 * Math.Log(1 + (Squares(scores) / degrees));

    /// <summary>
    /// A step that leaves the t unchanged. With a stride of 1 it is an independent draw. With less it is the t-preconditioned
    /// Crank-Nicolson proposal, which draws the t's scale given the scores and then shrinks them towards a fresh normal draw.
    /// </summary>
    public void Step(ReadOnlySpan<double> scores, Span<double> proposed, double stride, Rng rng)
    {
        double kept = Math.Sqrt(1 - (stride * stride));
        double variance =
            stride == 1
                ? degrees / ChiSquared(degrees, rng)
                : (degrees + Squares(scores)) / ChiSquared(degrees + scores.Length, rng);
        for (int k = 0; k < scores.Length; k++)
        {
            proposed[k] = (kept * scores[k]) + (stride * Math.Sqrt(variance) * rng.Normal());
        }
    }

    /// <summary>The stride of a step that stays near.</summary>
    public static double ShortStride(Rng rng) => 0.15 + (0.6 * rng.NextDouble());

    private static double Squares(ReadOnlySpan<double> scores)
    {
        double sum = 0;
        foreach (double score in scores)
        {
            sum += score * score;
        }

        return sum;
    }

    private static double ChiSquared(int degrees, Rng rng)
    {
        double sum = degrees % 2 == 1 ? Math.Pow(rng.Normal(), 2) : 0,
            product = 1;
        for (int i = 1; i <= degrees / 2; i++)
        {
            product *= rng.NextDouble();
            (sum, product) = i % 16 == 0 ? (sum - (2 * Math.Log(product)), 1) : (sum, product);
        }

        return sum - (2 * Math.Log(product));
    }
}
