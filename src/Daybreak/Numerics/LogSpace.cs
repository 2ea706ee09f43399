namespace Daybreak.Numerics;

/// <summary>Arithmetic on log weights. Sums run in index order, so they are the same at any vector width.</summary>
internal static class LogSpace
{
    public static double LogSumExp(ReadOnlySpan<double> logWeights)
    {
        double top = Max(logWeights);
        double sum = 0;
        if (double.IsInfinity(top))
        {
            return top;
        }

        foreach (double logWeight in logWeights)
        {
            sum += Math.Exp(logWeight - top);
        }

        return top + Math.Log(sum);
    }

    /// <summary>Kish's effective sample size; 0 when every weight is 0.</summary>
    public static double EffectiveSize(ReadOnlySpan<double> logWeights)
    {
        double top = Max(logWeights);
        double sum = 0;
        double squares = 0;
        if (double.IsNegativeInfinity(top))
        {
            return 0;
        }

        foreach (double logWeight in logWeights)
        {
            double weight = Math.Exp(logWeight - top);
            sum += weight;
            squares += weight * weight;
        }

        return sum * sum / squares;
    }

    /// <summary>Weights that sum to 1.</summary>
    public static double[] Normalise(ReadOnlySpan<double> logWeights)
    {
        double total = LogSumExp(logWeights);
        var weights = new double[logWeights.Length];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = Math.Exp(logWeights[i] - total);
        }

        return weights;
    }

    /// <summary>
    /// The log probability of infection, <c>log(1 - exp(-pressure))</c>, precise for a small pressure.
    /// </summary>
    public static double LogChance(double pressure)
    {
        const double SeriesBelow = 1e-5;
        double chance = pressure < SeriesBelow ? pressure * (1 - (pressure / 2)) : 1 - Math.Exp(-pressure);
        return Math.Log(chance);
    }

    private static double Max(ReadOnlySpan<double> values)
    {
        double top = double.NegativeInfinity;
        foreach (double value in values)
        {
            top = Math.Max(top, value);
        }

        return top;
    }
}
