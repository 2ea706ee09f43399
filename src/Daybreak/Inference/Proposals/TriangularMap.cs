using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Inference.Proposals;

/// <summary>A coefficient times the product of two features.</summary>
internal readonly record struct FeatureTerm(int First, int Second, double Coefficient);

/// <summary>
/// The two features that a coordinate offers to those after it: itself, standardised on its working scale, and the same
/// clamped so that products cannot run away outside the cloud.
/// </summary>
internal sealed record CoordinateFeatures(int Coordinate, WorkingScale Scale, double Mean, double Deviation)
{
    public static double Clamped(double plain) => Math.Clamp(plain, -4, 4);

    public double Plain(double position, out double logSlope) =>
        (Scale.FromPosition(position, out logSlope) - Mean) / Deviation;

    public double Position(double plain, out double logSlope) =>
        Scale.ToPosition(Mean + (Deviation * plain), out logSlope);
}

/// <summary>One coordinate given those before it: a centre, a log spread, and the shape of what is left.</summary>
internal sealed record Conditional(FeatureTerm[] Centre, FeatureTerm[] LogSpread, NormalScore Shape);

/// <summary>
/// A map under which a block of coordinates, given some others, looks like independent standard normals: a triangular
/// transport map (Parno and Marzouk 2018). Feature 0 is 1, and each coordinate in turn adds its two.
/// </summary>
/// <param name="features">The given coordinates, then the block's.</param>
/// <param name="conditionals">For the block.</param>
internal sealed class TriangularMap(CoordinateFeatures[] features, Conditional[] conditionals)
{
    public int Dimension => conditionals.Length;

    /// <summary>Writes a position's scores, and returns log |d scores / d position| up to a constant.</summary>
    public double ToScores(double[] position, Span<double> scores) => Walk(position, scores, writesPosition: false);

    /// <summary>Writes the block's coordinates, and returns what <see cref="ToScores"/> would, which is not finite if one lies beyond a bound.</summary>
    public double FromScores(Span<double> scores, double[] position) => Walk(position, scores, writesPosition: true);

    [MethodImpl(Simd.Inline)]
    private static double Sum(FeatureTerm[] terms, ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (var term in terms)
        {
            sum += term.Coefficient * values[term.First] * values[term.Second];
        }

        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private double Walk(double[] position, Span<double> scores, bool writesPosition)
    {
        Span<double> values = stackalloc double[1 + (2 * features.Length)];
        values[0] = 1;
        double logJacobian = 0;
        for (int i = 0, k = conditionals.Length - features.Length; i < features.Length; i++, k++)
        {
            var feature = features[i];
            double logScaleSlope = 0,
                plain = k < 0 || !writesPosition ? feature.Plain(position[feature.Coordinate], out logScaleSlope) : 0;
            if (k >= 0)
            {
                var conditional = conditionals[k];
                double centre = Sum(conditional.Centre, values),
                    logSpread = Sum(conditional.LogSpread, values);
                double spread = logSpread == 0 ? 1 : Math.Exp(logSpread);
                double residual = writesPosition ? conditional.Shape.FromScore(scores[k]) : (plain - centre) / spread;
                double score = conditional.Shape.ToScore(residual, out double logSlope);
                if (writesPosition)
                {
                    plain = centre + (spread * residual);
                    position[feature.Coordinate] = feature.Position(plain, out logScaleSlope);
                }
                else
                {
                    scores[k] = score;
                }

                logJacobian += logSlope - logSpread + logScaleSlope;
            }

            values[(2 * i) + 1] = plain;
            values[(2 * i) + 2] = CoordinateFeatures.Clamped(plain);
        }

        return logJacobian;
    }
}
