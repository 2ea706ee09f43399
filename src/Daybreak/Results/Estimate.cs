namespace Daybreak.Results;

/// <summary>A posterior in brief.</summary>
public sealed record Estimate
{
    internal Estimate(double mean, double sd, double lower, double median, double upper)
    {
        Mean = mean;
        Sd = sd;
        Lower = lower;
        Median = median;
        Upper = upper;
    }

    /// <summary>The mean.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation.</summary>
    public double Sd { get; }

    /// <summary>The 2.5% quantile.</summary>
    public double Lower { get; }

    /// <summary>The median.</summary>
    public double Median { get; }

    /// <summary>The 97.5% quantile.</summary>
    public double Upper { get; }

    /// <summary>The columns that <see cref="Cells"/> fills.</summary>
    internal static IReadOnlyList<string> Columns { get; } = ["mean", "sd", "q2.5", "q50", "q97.5"];

    internal object?[] Cells => [Mean, Sd, Lower, Median, Upper];

    /// <summary>
    /// Summarises draws, leaving out any that are NaN. A quantile is always one of the draws, so a count's are whole.
    /// </summary>
    /// <param name="draws">The values.</param>
    /// <param name="weights">One for each draw, on any scale. Empty for equal weights.</param>
    internal static Estimate Of(ReadOnlySpan<double> draws, ReadOnlySpan<double> weights = default)
    {
        double[] values = new double[draws.Length];
        double[] shares = new double[draws.Length];
        int count = 0;
        double total = 0;
        double shifted = 0;
        double squares = 0;
        for (int i = 0; i < draws.Length; i++)
        {
            double weight = weights.IsEmpty ? 1 : weights[i];
            if (weight > 0 && !double.IsNaN(draws[i]))
            {
                values[count] = draws[i];
                shares[count] = weight;
                total += weight;

                // Measured from the first draw, a constant has exactly its own mean and no spread.
                shifted += weight * (values[count] - values[0]);
                count++;
            }
        }

        if (count == 0)
        {
            return new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
        }

        double mean = values[0] + (shifted / total);
        for (int i = 0; i < count; i++)
        {
            squares += shares[i] * (values[i] - mean) * (values[i] - mean);
        }

        Array.Sort(values, shares, 0, count);
        double Quantile(double level)
        {
            int index = 0;
            double reached = shares[0];
            while (reached < level * total && index < count - 1)
            {
                index++;
                reached += shares[index];
            }

            return values[index];
        }

        return new(mean, Math.Sqrt(squares / total), Quantile(0.025), Quantile(0.5), Quantile(0.975));
    }
}
