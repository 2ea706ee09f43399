using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// The log probability of a row's count, less <see cref="PlannedRow.LogConstant"/>, with one particle in each lane.
/// </summary>
internal static class RowDensity<TV>
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>
    /// Factors multiplied out before Stirling's series takes over. From 8 on its error is below 1e-11.
    /// <see cref="ProductOfFirstEight"/> is written for this number.
    /// </summary>
    private const int DirectFactors = 8;

    /// <summary>
    /// The negative binomial of mean mu and variance mu (1 + eta), without 1 / y!. It is written as
    /// prod_{i &lt; y} (mu + i eta) / (1 + eta)^(y + mu / eta), which stays exact as eta falls to 0, where the usual
    /// difference of log gamma functions loses every digit.
    /// </summary>
    /// <param name="count">y.</param>
    /// <param name="mean">mu.</param>
    /// <param name="eta">The dispersion, above 0.</param>
    /// <param name="logInflation">log(1 + eta).</param>
    /// <param name="logInflationOverEta">log(1 + eta) / eta.</param>
    [MethodImpl(Simd.Inline)]
    public static TV NegativeBinomial(int count, TV mean, TV eta, TV logInflation, TV logInflationOverEta)
    {
        var logDenominator = TV.MultiplyAdd(TV.Broadcast(count), logInflation, mean * logInflationOverEta);
        if (count == 0)
        {
            return -logDenominator;
        }

        if (count <= 2 * DirectFactors)
        {
            var product = mean;
            var factor = mean + eta;
            for (int i = 1; i < count; i++)
            {
                product *= factor;
                factor += eta;
            }

            return Simd<TV, double>.Log(product) - logDenominator;
        }

        var firstEight = ProductOfFirstEight(mean, eta);

        // The other m factors run from a to just short of b. Their product is eta^m gamma(b/eta) / gamma(a/eta), so by
        // Stirling's formula its log is (a/eta - 1/2) log(b/a) + m log b - m, and the two remainders.
        var m = TV.Broadcast(count - DirectFactors);
        var a = TV.MultiplyAdd(TV.All(DirectFactors), eta, mean);
        var b = TV.MultiplyAdd(m, eta, a);

        // One division gives both quotients.
        var etaOverBoth = eta / (a * b);
        var etaOverA = etaOverBoth * b;
        var etaOverB = etaOverBoth * a;

        // With x = b/a - 1 = m eta / a, the first term is (m - x/2) log(1 + x) / x, which is finite as eta falls to 0.
        var x = m * etaOverA;
        var logOthers = TV.MultiplyAdd(
            Log1POverX(x),
            TV.MultiplyAdd(TV.All(-0.5), x, m),
            m * (Simd<TV, double>.LogOfNormal(b) - TV.All(1))
        );
        var remainders = StirlingRemainder(etaOverB) - StirlingRemainder(etaOverA);
        return Simd<TV, double>.Log(firstEight) + (logOthers - logDenominator) + remainders;
    }

    /// <summary>
    /// The binomial without its coefficient, y log p + (n - y) log(1 - p), where p = positive / (positive + negative).
    /// A term whose count is 0 is left out, since its probability may be 0 too.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static TV Binomial(int positives, int tested, TV positive, TV negative)
    {
        var scale = TV.All(1) / (positive + negative);
        var sum = positives == 0 ? default : TV.Broadcast(positives) * Simd<TV, double>.Log(positive * scale);
        return positives == tested
            ? sum
            : TV.MultiplyAdd(TV.Broadcast(tested - positives), Simd<TV, double>.Log(negative * scale), sum);
    }

    /// <summary>
    /// prod_{i &lt; 8} (mu + i eta). The factors pair off as (mu + i eta)(mu + (7 - i) eta) = u + i (7 - i) eta^2,
    /// where u is the outermost pair, and i (7 - i) is 6, 10 and 12 for the others.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static TV ProductOfFirstEight(TV mean, TV eta)
    {
        var u = mean * TV.MultiplyAdd(TV.All(DirectFactors - 1), eta, mean);
        var etaSquared = eta * eta;
        var outerPairs = u * TV.MultiplyAdd(TV.All(6), etaSquared, u);
        var innerPairs = TV.MultiplyAdd(TV.All(10), etaSquared, u) * TV.MultiplyAdd(TV.All(12), etaSquared, u);
        return outerPairs * innerPairs;
    }

    /// <summary>log(1 + x) / x, which is best taken at the x that 1 + x was rounded to (Goldberg 1991).</summary>
    [MethodImpl(Simd.Inline)]
    private static TV Log1POverX(TV x)
    {
        var onePlusX = TV.All(1) + x;
        var roundedX = onePlusX - TV.All(1);
        return TV.Select(TV.Equal(roundedX, default), TV.All(1), Simd<TV, double>.LogOfNormal(onePlusX) / roundedX);
    }

    /// <summary>
    /// What log gamma(z) has beyond Stirling's formula, from 1 / z: 1/(12 z) - 1/(360 z^3) + 1/(1260 z^5) - 1/(1680
    /// z^7).
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static TV StirlingRemainder(TV inverse)
    {
        var square = inverse * inverse;
        var series = TV.MultiplyAdd(square, TV.All(-1.0 / 1680), TV.All(1.0 / 1260));
        series = TV.MultiplyAdd(series, square, TV.All(-1.0 / 360));
        return TV.MultiplyAdd(series, square, TV.All(1.0 / 12)) * inverse;
    }
}
