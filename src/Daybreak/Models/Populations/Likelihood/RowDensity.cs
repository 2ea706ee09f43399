using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>The log probability of a row's count, less its constant, with one particle in each lane.</summary>
internal static class RowDensity<TV>
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>Factors multiplied out before Stirling's series takes over. From 8 on its error is below 1e-11.</summary>
    private const int Direct = 8;

    /// <summary>
    /// The negative binomial of mean mu and variance mu (1 + eta), without 1 / y!. It is written as
    /// prod_{i &lt; y} (mu + i eta) / (1 + eta)^(y + mu / eta), which stays exact as eta falls to 0, where the usual
    /// difference of log gamma functions loses every digit.
    /// </summary>
    /// <param name="count">y.</param>
    /// <param name="mean">mu.</param>
    /// <param name="eta">Above 0.</param>
    /// <param name="logSpread">log(1 + eta).</param>
    /// <param name="logSpreadRatio">log(1 + eta) / eta.</param>
    [MethodImpl(Simd.Inline)]
    public static TV NegativeBinomial(int count, TV mean, TV eta, TV logSpread, TV logSpreadRatio)
    {
        var rest = TV.MultiplyAdd(TV.Broadcast(count), logSpread, mean * logSpreadRatio);
        if (count == 0)
        {
            return -rest;
        }

        TV product = mean,
            a = mean + eta;
        if (count <= 2 * Direct)
        {
            for (int i = 1; i < count; i++, a += eta)
            {
                product *= a;
            }

            return Simd<TV, double>.Log(product) - rest;
        }

        // The first eight factors pair off as (mu + i eta)(mu + (7 - i) eta) = u + i (7 - i) eta^2.
        TV u = mean * TV.MultiplyAdd(TV.All(Direct - 1), eta, mean),
            square = eta * eta;
        product =
            u
            * TV.MultiplyAdd(TV.All(6), square, u)
            * (TV.MultiplyAdd(TV.All(10), square, u) * TV.MultiplyAdd(TV.All(12), square, u));

        // The other m run from a to just short of b, and their log is (a / eta - 1/2) log(b / a) + m log b - m and a small series.
        var m = TV.Broadcast(count - Direct);
        a = TV.MultiplyAdd(TV.All(Direct), eta, mean);
        var b = TV.MultiplyAdd(m, eta, a);
        var both = eta / (a * b);
        TV overA = both * b,
            overB = both * a,
            growth = m * overA,
            sum = TV.All(1) + growth;

        // log(1 + x) / x is best taken at the x that 1 + x was rounded to (Goldberg 1991).
        var rounded = sum - TV.All(1);
        var ratio = TV.Select(TV.Equal(rounded, default), TV.All(1), Simd<TV, double>.LogOfNormal(sum) / rounded);
        var logs = TV.MultiplyAdd(
            ratio,
            TV.MultiplyAdd(TV.All(-0.5), growth, m),
            m * (Simd<TV, double>.LogOfNormal(b) - TV.All(1))
        );
        return Simd<TV, double>.Log(product) + (logs - rest) + (Stirling(overB) - Stirling(overA));
    }

    /// <summary>The binomial, without its coefficient, where a positive and a negative have chances in the given proportion.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV Binomial(int positives, int tested, TV positive, TV negative)
    {
        var scale = TV.All(1) / (positive + negative);
        var sum = positives == 0 ? default : TV.Broadcast(positives) * Simd<TV, double>.Log(positive * scale);
        return positives == tested
            ? sum
            : TV.MultiplyAdd(TV.Broadcast(tested - positives), Simd<TV, double>.Log(negative * scale), sum);
    }

    /// <summary>What log gamma(z) has beyond Stirling's formula, from 1 / z.</summary>
    [MethodImpl(Simd.Inline)]
    private static TV Stirling(TV inverse)
    {
        var square = inverse * inverse;
        var series = TV.MultiplyAdd(square, TV.All(-1.0 / 1680), TV.All(1.0 / 1260));
        series = TV.MultiplyAdd(series, square, TV.All(-1.0 / 360));
        return TV.MultiplyAdd(series, square, TV.All(1.0 / 12)) * inverse;
    }
}
