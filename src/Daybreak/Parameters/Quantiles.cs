namespace Daybreak.Parameters;

/// <summary>Inverts distribution functions on the unconstrained scale, where vague priors lose no precision.</summary>
internal static class Quantiles
{
    /// <summary>The ends of the search. Their exponentials are 0 and infinity in double precision.</summary>
    private const double Farthest = 2000;

    private const int Halvings = 64;

    /// <summary>
    /// The position at which the rising function <paramref name="below"/> reaches <paramref name="probability"/>.
    /// </summary>
    public static double Solve(Func<double, double> below, double probability)
    {
        if (probability is <= 0 or >= 1)
        {
            return probability <= 0 ? double.NegativeInfinity : double.PositiveInfinity;
        }

        double low = -Farthest;
        double high = Farthest;
        for (int i = 0; i < Halvings; i++)
        {
            double middle = (low + high) / 2;
            if (below(middle) < probability)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return high;
    }
}
