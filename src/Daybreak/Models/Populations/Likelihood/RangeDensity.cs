using System.Runtime.CompilerServices;
using Daybreak.Models.Populations.Definition;
using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// The log probability that a censored count lies in its range, less <see cref="PlannedRow.LogConstant"/>, with one
/// particle in each lane. A narrow range, as suppression leaves, is summed in vectors. In a wide one each particle has
/// its mass in a different place, so the lanes are taken one by one.
/// </summary>
internal static unsafe class RangeDensity<TV>
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>The most steps from a narrow range's least count. So many ratios of 1e12 do not overflow.</summary>
    private const int NarrowWidth = 24;

    /// <summary>Reports of mean mu and variance mu (1 + eta).</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static TV NegativeBinomial(in PlannedRow row, TV mean, TV eta)
    {
        if (row.AtMost - row.Count > NarrowWidth)
        {
            return ByLane(row, mean, eta);
        }

        // Each probability over that of the least count.
        var scale = TV.All(1) / (TV.All(1) + eta);
        var term = TV.All(1);
        var sum = term;
        for (int count = row.Count; count < row.AtMost; count++)
        {
            term *= TV.MultiplyAdd(TV.Broadcast(count), eta, mean) * (scale * TV.Broadcast(1.0 / (count + 1)));
            sum += term;
        }

        return OfReports(row.Count, mean, eta) + Simd<TV, double>.Log(sum);
    }

    /// <summary>Tests, each positive with probability p = positive / (positive + negative).</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static TV Binomial(in PlannedRow row, TV positive, TV negative)
    {
        int width = row.AtMost - row.Count;
        if (width > NarrowWidth)
        {
            return ByLane(row, positive, negative);
        }

        // Every term has the factor p^least q^(n - most). The rest is a polynomial in p and q, either of which may be
        // 0, and is summed by Horner's rule.
        var scale = TV.All(1) / (positive + negative);
        var p = positive * scale;
        var q = negative * scale;
        var term = TV.All(1);
        var sum = term;
        for (int count = row.Count; count < row.AtMost; count++)
        {
            term *= p * TV.Broadcast((row.Tested - count) / (count + 1.0));
            sum = TV.MultiplyAdd(sum, q, term);
        }

        return RowDensity<TV>.Binomial(row.Count, row.Tested - width, positive, negative) + Simd<TV, double>.Log(sum);
    }

    private static TV ByLane(in PlannedRow row, TV first, TV second)
    {
        TV logs = default;
        for (int lane = 0; lane < TV.Count; lane++)
        {
            double one = Lane(first, lane);
            double other = Lane(second, lane);
            bool isValid = one >= 0 && other >= 0 && double.IsFinite(one + other) && one + other > 0;
            ((double*)&logs)[lane] = isValid ? OfWideRange(row, one, other) - row.LogConstant : double.NaN;
        }

        return logs;
    }

    private static double OfWideRange(in PlannedRow row, double first, double second)
    {
        if (row.Distribution == RowDistribution.Binomial)
        {
            return OfTestsBetween(row.Count, row.AtMost, row.Tested, first, second);
        }

        return row.AtMost == Observation.MostCount
            ? OfReportsFrom(row.Count, first, second)
            : OfReportsBetween(row.Count, row.AtMost, first, second);
    }

    private static double OfTestsBetween(int least, int most, int tested, double positive, double negative)
    {
        var ratios = CountRatios.Binomial(tested, positive, negative);
        int peak = ratios.Peak(least, most);
        var atPeak = RowDensity<TV>.Binomial(peak, tested, TV.Broadcast(positive), TV.Broadcast(negative));
        return SpecialFunctions.BinomialLn(tested, peak) + Lane(atPeak, 0) + Math.Log(ratios.SumOverPeak(least, most));
    }

    private static double OfReportsBetween(int least, int most, double mean, double eta)
    {
        var ratios = CountRatios.NegativeBinomial(mean, eta);
        return OfExactReports(ratios.Peak(least, most), mean, eta) + Math.Log(ratios.SumOverPeak(least, most));
    }

    /// <summary>A range with no upper end. One that holds the mean is likely enough to be 1 less the rest.</summary>
    private static double OfReportsFrom(int least, double mean, double eta)
    {
        if (least == 0)
        {
            return 0;
        }

        if (least <= mean)
        {
            return SpecialFunctions.Log1p(-Math.Exp(OfReportsBetween(0, least - 1, mean, eta)));
        }

        double tail = CountRatios.NegativeBinomial(mean, eta).TailOverFirst(least);
        return OfExactReports(least, mean, eta) + Math.Log(tail);
    }

    private static double OfExactReports(int count, double mean, double eta) =>
        Lane(OfReports(count, TV.Broadcast(mean), TV.Broadcast(eta)), 0) - SpecialFunctions.FactorialLn(count);

    private static TV OfReports(int count, TV mean, TV eta)
    {
        var logInflation = Simd<TV, double>.Log1P(eta);
        return RowDensity<TV>.NegativeBinomial(count, mean, eta, logInflation, logInflation / eta);
    }

    private static double Lane(TV vector, int lane) => ((double*)&vector)[lane];
}
