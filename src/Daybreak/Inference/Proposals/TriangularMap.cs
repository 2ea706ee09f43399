using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Inference.Proposals;

/// <summary>A coefficient times the product of two features, which are numbered by <see cref="Feature"/>.</summary>
internal readonly record struct FeatureTerm(int First, int Second, double Coefficient);

/// <summary>The numbering of a map's features: the constant 1, then two for each of its coordinates in turn.</summary>
internal static class Feature
{
    public const int One = 0;

    public static int Count(int coordinates) => 1 + (2 * coordinates);

    /// <summary>The standardised value of the map's <paramref name="i"/>th coordinate.</summary>
    public static int Standardised(int i) => (2 * i) + 1;

    /// <summary>The same, clamped.</summary>
    public static int Clamped(int i) => (2 * i) + 2;
}

/// <summary>
/// The two features that a coordinate offers to those after it: itself, standardised on its working scale, and the same
/// clamped so that products cannot run away outside the cloud.
/// </summary>
/// <remarks>Each log slope is that of the working scale against the position.</remarks>
internal sealed record CoordinateFeatures(int Coordinate, WorkingScale Scale, double Mean, double Deviation)
{
    private const double MostDeviations = 4;

    public static double Clamped(double standardised) => Math.Clamp(standardised, -MostDeviations, MostDeviations);

    public double Standardised(double position, out double logSlope) =>
        (Scale.FromPosition(position, out logSlope) - Mean) / Deviation;

    public double Position(double standardised, out double logSlope) =>
        Scale.ToPosition(Mean + (Deviation * standardised), out logSlope);
}

/// <summary>One coordinate given those before it: a centre, a log spread, and the shape of what is left.</summary>
internal sealed record Conditional(FeatureTerm[] Centre, FeatureTerm[] LogSpread, NormalScore Shape);

/// <summary>
/// A map under which a block of coordinates, given some others, looks like independent standard normals: a triangular
/// transport map (Parno and Marzouk 2018). <see cref="TriangularFit"/> makes one.
/// </summary>
/// <remarks>
/// A coordinate with the standardised value u has the score Shape((u - centre) / spread). Its centre and log spread are
/// sums of terms in the features of earlier coordinates alone. So the map can be inverted one coordinate at a time, and
/// its Jacobian is the product of each score's slope against its own coordinate.
/// </remarks>
/// <param name="features">The given coordinates, then the block's.</param>
/// <param name="conditionals">For the block.</param>
internal sealed class TriangularMap(CoordinateFeatures[] features, Conditional[] conditionals)
{
    /// <summary>The number of coordinates in the block, and so of scores.</summary>
    public int Dimension => conditionals.Length;

    private int Given => features.Length - conditionals.Length;

    /// <summary>Writes a position's scores, and returns log |d scores / d position| up to a constant.</summary>
    [MethodImpl(Simd.Hot)]
    public double ToScores(double[] position, Span<double> scores)
    {
        Span<double> values = stackalloc double[Feature.Count(features.Length)];
        ReadGiven(position, values);
        double logJacobian = 0;
        for (int k = 0; k < conditionals.Length; k++)
        {
            var feature = features[Given + k];
            var conditional = conditionals[k];
            double centre = Sum(conditional.Centre, values);
            double logSpread = Sum(conditional.LogSpread, values);
            double standardised = feature.Standardised(position[feature.Coordinate], out double logScaleSlope);
            double residual = (standardised - centre) / Spread(logSpread);
            scores[k] = conditional.Shape.ToScore(residual, out double logShapeSlope);
            logJacobian += logShapeSlope - logSpread + logScaleSlope;
            SetFeatures(values, Given + k, standardised);
        }

        return logJacobian;
    }

    /// <summary>
    /// Writes the block's coordinates, and returns what <see cref="ToScores"/> would, which is not finite if one lies
    /// beyond a bound.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double FromScores(ReadOnlySpan<double> scores, double[] position)
    {
        Span<double> values = stackalloc double[Feature.Count(features.Length)];
        ReadGiven(position, values);
        double logJacobian = 0;
        for (int k = 0; k < conditionals.Length; k++)
        {
            var feature = features[Given + k];
            var conditional = conditionals[k];
            double centre = Sum(conditional.Centre, values);
            double logSpread = Sum(conditional.LogSpread, values);
            double residual = conditional.Shape.FromScore(scores[k]);
            conditional.Shape.ToScore(residual, out double logShapeSlope);
            double standardised = centre + (Spread(logSpread) * residual);
            position[feature.Coordinate] = feature.Position(standardised, out double logScaleSlope);
            logJacobian += logShapeSlope - logSpread + logScaleSlope;
            SetFeatures(values, Given + k, standardised);
        }

        return logJacobian;
    }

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

    /// <summary>A spread with no terms costs no exponential.</summary>
    [MethodImpl(Simd.Inline)]
    private static double Spread(double logSpread) => logSpread == 0 ? 1 : Math.Exp(logSpread);

    [MethodImpl(Simd.Inline)]
    private static void SetFeatures(Span<double> values, int i, double standardised)
    {
        values[Feature.Standardised(i)] = standardised;
        values[Feature.Clamped(i)] = CoordinateFeatures.Clamped(standardised);
    }

    /// <summary>Sets the features that come before the block's.</summary>
    [MethodImpl(Simd.Inline)]
    private void ReadGiven(double[] position, Span<double> values)
    {
        values[Feature.One] = 1;
        for (int i = 0; i < Given; i++)
        {
            SetFeatures(values, i, features[i].Standardised(position[features[i].Coordinate], out _));
        }
    }
}
