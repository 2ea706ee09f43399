namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// A distribution of counts, known by the ratios of its neighbouring probabilities:
/// P(k + 1) / P(k) = scale (offset + slope k) / (k + 1). A sum of probabilities over the largest of them can neither
/// overflow nor underflow, however far it lies in a tail.
/// </summary>
/// <param name="Scale">1 / (1 + eta) for reports, and the odds of a positive for tests.</param>
/// <param name="Offset">The mean mu, or the number tested.</param>
/// <param name="Slope">eta, or -1.</param>
/// <param name="Mode">The likeliest count, before it is rounded down.</param>
internal readonly record struct CountRatios(double Scale, double Offset, double Slope, double Mode)
{
    /// <summary>A term that is this share of a sum no longer changes it.</summary>
    private const double Negligible = 1e-17;

    /// <summary>A continued fraction has converged when a step changes it by less than this share.</summary>
    private const double Converged = 1e-14;

    /// <summary>The fraction takes some multiple of the root of the count, or of eta, in steps.</summary>
    private const int MostSteps = 200_000;

    public static CountRatios NegativeBinomial(double mean, double eta) => new(1 / (1 + eta), mean, eta, mean - eta);

    public static CountRatios Binomial(int tested, double positive, double negative) =>
        new(positive / negative, tested, -1, (tested + 1.0) * positive / (positive + negative));

    /// <summary>The likeliest count from one to another.</summary>
    public int Peak(int least, int most) => (int)Math.Clamp(Mode, least, most);

    /// <summary>P(least &lt;= Y &lt;= most) over the probability of that range's <see cref="Peak"/>.</summary>
    public double SumOverPeak(int least, int most)
    {
        int peak = Peak(least, most);
        double sum = 1;
        double term = 1;
        for (int count = peak; count < most && term > Negligible * sum; count++)
        {
            term *= Next(count);
            sum += term;
        }

        term = 1;
        for (int count = peak; count > least && term > Negligible * sum; count--)
        {
            term /= Next(count - 1);
            sum += term;
        }

        return sum;
    }

    /// <summary>
    /// P(Y &gt;= least) / P(Y = least), for a negative binomial whose mean is below <paramref name="least"/>. A long
    /// tail has too many terms to add, so this is the continued fraction of the incomplete beta function I_x(a, b), by
    /// Lentz's method, with a = least, b = mu / eta and x = eta / (1 + eta). Only the product b x is ever formed, which
    /// stays finite as eta falls to 0.
    /// </summary>
    public double TailOverFirst(int least)
    {
        double a = least;
        double x = Scale * Slope;
        double bx = Scale * Offset;
        double c = 1;
        double d = 1 / (1 - Next(least));
        double fraction = d;

        double Step(double numerator)
        {
            d = 1 / (1 + (numerator * d));
            c = 1 + (numerator / c);
            return c * d;
        }

        for (int m = 1; m <= MostSteps; m++)
        {
            double middle = a + (2 * m);
            double even = Step(m * (bx - (m * x)) / ((middle - 1) * middle));
            double odd = Step(-(a + m) * (bx + ((a + m) * x)) / (middle * (middle + 1)));
            fraction *= even * odd;

            // The comparison is false for NaN too.
            bool isMoving = Math.Abs(odd - 1) > Converged;
            if (!isMoving)
            {
                break;
            }
        }

        return fraction;
    }

    /// <summary>P(count + 1) / P(count).</summary>
    private double Next(int count) => Scale * (Offset + (Slope * count)) / (count + 1.0);
}
