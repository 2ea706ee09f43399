using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.Harness;

/// <summary>
/// Student's test of a mean over independent data sets. Whatever is pooled within a data set must be summed or
/// averaged first. The standard error then allows for any dependence among the things pooled.
/// </summary>
/// <param name="values">One for each data set.</param>
/// <param name="expected">Their mean if all is well.</param>
internal sealed class MeanTest(IReadOnlyList<double> values, double expected)
{
    public int Count => values.Count;

    public double Mean { get; } = values.Mean();

    public double StandardError { get; } = values.StandardDeviation() / Math.Sqrt(values.Count);

    public double Z => (Mean - expected) / StandardError;

    /// <summary>Two-sided.</summary>
    public double PValue => 2 * StudentT.CDF(0, 1, Count - 1, -Math.Abs(Z));
}
