using Daybreak.Numerics;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// A standard multivariate t, from which the scores of a <see cref="TriangularMap"/> are proposed. Its tails free a
/// stray particle.
/// </summary>
internal sealed class StudentT(int degrees)
{
    private const double LeastShortStride = 0.15;
    private const double ShortStrideRange = 0.6;

    /// <summary>So many uniforms can be multiplied with no risk of underflow.</summary>
    private const int UniformsPerLog = 16;

    /// <summary>
    /// -(ν + d) / 2 × log(1 + |z|² / ν), for ν degrees of freedom and d scores z. It omits a constant.
    /// </summary>
    public double LogDensity(ReadOnlySpan<double> scores) =>
        -(degrees + scores.Length) / 2.0 * Math.Log(1 + (Squares(scores) / degrees));

    /// <summary>
    /// A step that leaves the t unchanged. With a stride of 1 it is an independent draw. With less it is the
    /// t-preconditioned Crank-Nicolson proposal, which draws the t's scale given the scores and then shrinks them
    /// towards a fresh normal draw.
    /// <code>
    ///     z' = √(1 - stride²) z + stride √v N(0, I)
    ///     v  = (ν + |z|²) / χ²(ν + d), or ν / χ²(ν) for an independent draw
    /// </code>
    /// The two spans may be the same.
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
    public static double ShortStride(Rng rng) => LeastShortStride + (ShortStrideRange * rng.NextDouble());

    private static double Squares(ReadOnlySpan<double> scores)
    {
        double sum = 0;
        foreach (double score in scores)
        {
            sum += score * score;
        }

        return sum;
    }

    /// <summary>Each pair of degrees adds -2 log(a uniform), and an odd one adds a squared normal.</summary>
    private static double ChiSquared(int degrees, Rng rng)
    {
        double sum = degrees % 2 == 1 ? Math.Pow(rng.Normal(), 2) : 0;
        double product = 1;
        for (int i = 1; i <= degrees / 2; i++)
        {
            product *= rng.NextDouble();
            if (i % UniformsPerLog == 0)
            {
                sum -= 2 * Math.Log(product);
                product = 1;
            }
        }

        return sum - (2 * Math.Log(product));
    }
}
