using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// One particle's pressures P for infection on the revealed day. From them <see cref="FixedDelayBridge"/> can weigh the
/// particle at any point of its way, without opening it again.
/// </summary>
/// <remarks>
/// With k more cases in and the escapes at the power w, the revealed day's factor of the density is
/// <code>
/// F(k, w) = exp(-w × Escaped)
///         × Π over the culled units   ((1 - exp(-P)) + exp(-w P))
///         × Π over the first k cases  (1 - exp(-P))
/// </code>
/// The middle product sums out whether each culled unit was infected on that day.
/// </remarks>
/// <param name="Escaped">The sum over the units known to have escaped. Infinite for a particle with no density.</param>
/// <param name="OnCulled">On each culled unit that may have been infected then, or 0 if it was infected before.</param>
/// <param name="OnCases">On each case that is yet to be weighed, in order.</param>
internal sealed record RevealedDayPressures(double Escaped, double[] OnCulled, double[] OnCases)
{
    public bool HasDensity => double.IsFinite(Escaped);

    /// <summary>Reads a row that holds the three in order.</summary>
    public static RevealedDayPressures FromRow(double[] row, int culledUnits) =>
        new(row[0], row[1..(1 + culledUnits)], row[(1 + culledUnits)..]);

    /// <summary>log F(k, w).</summary>
    public double LogFactor(int cases, double escapePower)
    {
        double sum = HasDensity ? -escapePower * Escaped : double.NegativeInfinity;

        // At the full power each culled unit's two terms sum to 1.
        if (escapePower < 1)
        {
            foreach (double pressure in OnCulled)
            {
                var (ifInfected, ifNot) = CulledUnitTerms(pressure, escapePower);
                sum += Math.Log(ifInfected + ifNot);
            }
        }

        foreach (double pressure in OnCases.AsSpan(0, cases))
        {
            sum += LogSpace.LogChance(pressure);
        }

        return sum;
    }

    /// <summary>Draws whether the culled unit at an index was infected on the revealed day.</summary>
    public bool DrawIsInfected(int culledIndex, double escapePower, Rng rng)
    {
        var (ifInfected, ifNot) = CulledUnitTerms(OnCulled[culledIndex], escapePower);
        double uniform = rng.NextDouble();
        return uniform * (ifInfected + ifNot) < ifInfected;
    }

    private static (double IfInfected, double IfNot) CulledUnitTerms(double pressure, double escapePower) =>
        (-double.ExpM1(-pressure), Math.Exp(-escapePower * pressure));
}
