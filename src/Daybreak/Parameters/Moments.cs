namespace Daybreak.Parameters;

/// <summary>A mean and a variance, on a parameter's unconstrained scale.</summary>
internal readonly record struct Moments(double Mean, double Variance)
{
    public double Sd => Math.Sqrt(Variance);

    /// <summary>Of a mixture.</summary>
    public static Moments Of(Moments[] parts, double[] weights)
    {
        double mean = parts.Select((part, i) => weights[i] * part.Mean).Sum();
        double variance = parts.Select((part, i) => weights[i] * (part.Variance + Math.Pow(part.Mean - mean, 2))).Sum();
        return new(mean, variance);
    }
}
