using Daybreak.Models.Units.Definition;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>
/// A period's distribution from the textbook formulas, sharing no code with <see cref="Period.Mass"/>.
/// </summary>
internal sealed class PlainPeriod
{
    private const int Longest = 300;
    private readonly double[] mass;
    private readonly double[] atLeast = new double[Longest + 1];

    public PlainPeriod(Period period, double[] values, double[] columns = null)
    {
        mass = [.. Enumerable.Range(0, Longest).Select(days => MassOf(period, values, columns, days))];
        Defined = mass.All(probability => probability >= 0);
        for (int days = Longest - 1; days >= 0; days--)
        {
            atLeast[days] = atLeast[days + 1] + mass[days];
        }

        // Whatever lies beyond the table, unless that is only rounding error.
        double beyond = 1 - atLeast[0];
        for (int days = 0; beyond > 1e-12 && days <= Longest; days++)
        {
            atLeast[days] += beyond;
        }
    }

    public bool Defined { get; }

    public int Shortest => Array.FindIndex(mass, probability => probability > 0);

    public double Exactly(int days) => days is >= 0 and < Longest ? mass[days] : 0;

    public double MoreThan(int days) => days < 0 ? 1 : atLeast[Math.Min(days + 1, Longest)];

    public int Draw(Random random) => Categorical.Sample(random, mass);

    private static double MassOf(Period period, double[] values, double[] columns, int days)
    {
        switch (period)
        {
            case FixedPeriod fixedPeriod:
                return days == fixedPeriod.Days ? 1 : 0;
            case TablePeriod table:
                double[] weights = [.. table.Probabilities.Select(formula => formula.Evaluate(values, columns))];
                return weights.Min() < 0 ? double.NaN : weights.ElementAtOrDefault(days - table.Shift) / weights.Sum();
            case CountPeriod count:
                double mean = count.Mean.Evaluate(values, columns),
                    size = count.Size?.Evaluate(values, columns) ?? 1;
                return !(mean >= 0 && size > 0) ? double.NaN
                    : days < count.Shift ? 0
                    : mean == 0 ? (days == count.Shift ? 1 : 0)
                    : count.Size is null ? Poisson.PMF(mean, days - count.Shift)
                    : NegativeBinomial.PMF(size, size / (size + mean), days - count.Shift);
            case GammaPeriod gamma:
                double shape = gamma.Shape.Evaluate(values, columns),
                    rate = gamma.Rate.Evaluate(values, columns);
                double Above(int time) =>
                    time <= 0 ? 1 : MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(shape, rate * time);
                return shape > 0 && rate > 0
                    ? Math.Max(0, Above(days - gamma.Shift - 1) - Above(days - gamma.Shift))
                    : double.NaN;
            default:
                throw new ArgumentOutOfRangeException(nameof(period));
        }
    }
}
