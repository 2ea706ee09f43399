using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// The latent periods that <see cref="OccultRegrowth"/> proposes. An old infection that is still not notified is likely
/// to have had a late onset, so one on day e gets the period k with probability
/// <code>
/// Prob(L = k) × v(e + k) / Σ over j of Prob(L = j) × v(e + j)
/// </code>
/// where v(i) is about the chance that an onset on day i is not yet notified. Any positive v is exact. With none, the
/// luck of the latent periods is most of the noise in a regrowth's weight.
/// </summary>
internal sealed class UnnoticedLatents
{
    /// <summary>No v is less, so every period can be proposed and a draw by rejection is quick.</summary>
    private const double LeastChance = 0.05;

    private readonly int firstDay;

    /// <summary>v, by onset from the first day until today. It is 1 for any later.</summary>
    private readonly double[] chances;

    /// <param name="periods">Bound to typical parameters and the target. The first unit's v serves all.</param>
    /// <param name="target">The density.</param>
    /// <param name="firstDay">The first infection day that may be regrown.</param>
    public UnnoticedLatents(PeriodDensities periods, TargetDensity target, int firstDay)
    {
        this.firstDay = firstDay;
        double Chance(int onset) => Math.Clamp(periods.Awaiting(0, onset, target.NonNotificationShare), LeastChance, 1);
        chances = [.. Enumerable.Range(firstDay, target.Data.Today + 1 - firstDay).Select(Chance)];
    }

    [MethodImpl(Simd.Hot)]
    public int DrawOnset(PeriodTable latent, int day, Rng rng)
    {
        while (true)
        {
            int onset = day + latent.Draw(rng);
            if (rng.NextDouble() < ChanceAt(onset))
            {
                return onset;
            }
        }
    }

    /// <summary>The chance that <see cref="DrawOnset"/> gives an onset, over Prob(L = onset - day).</summary>
    [MethodImpl(Simd.Hot)]
    public double Tilt(PeriodTable latent, int day, int onset)
    {
        // Only the onsets up to today have a v below 1.
        double total = 1;
        var masses = latent.Masses;
        for (int days = Math.Min(masses.Length, firstDay + chances.Length - day) - 1; days >= 0; days--)
        {
            total -= masses[days] * (1 - ChanceAt(day + days));
        }

        return ChanceAt(onset) / total;
    }

    [MethodImpl(Simd.Inline)]
    private double ChanceAt(int onset) => onset - firstDay < chances.Length ? chances[onset - firstDay] : 1;
}
