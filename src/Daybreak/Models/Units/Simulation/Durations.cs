using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>A stay, or the gap between two, as far as it was seen.</summary>
/// <param name="Days">Its length, or its length so far.</param>
/// <param name="Ended">Whether it ended then.</param>
/// <param name="SeenFrom">Had it been shorter than this, it would have ended before the table begins.</param>
internal readonly record struct Spell(int Days, bool Ended, int SeenFrom = 0);

/// <summary>
/// Kaplan and Meier's estimate of how long spells last, so that those still going on count as long ones. Past the
/// longest seen, they end at the daily rate of the later half of that range: if none ended there, never.
/// </summary>
internal sealed class Durations
{
    /// <summary>By length, the chance that a spell which has reached it ends there.</summary>
    private readonly double[] hazards;

    private readonly double laterHazard;

    public Durations(IReadOnlyList<Spell> spells)
    {
        int length = spells.Count == 0 ? 0 : spells.Max(spell => spell.Days) + 1;
        var ended = new int[length];
        var atRisk = new int[length + 1];
        foreach (var spell in spells)
        {
            // The number at risk holds each day's change at first.
            ended[spell.Days] += spell.Ended ? 1 : 0;
            atRisk[Math.Clamp(spell.SeenFrom, 0, spell.Days)]++;
            atRisk[spell.Days + 1]--;
        }

        for (int days = 1; days <= length; days++)
        {
            atRisk[days] += atRisk[days - 1];
        }

        hazards = [.. ended.Select((count, days) => count / Math.Max(1.0, atRisk[days]))];
        int half = length / 2;
        laterHazard = ended[half..].Sum() / Math.Max(1, atRisk[half..].Sum(count => (double)count));
    }

    /// <summary>A quantile of the lengths above <paramref name="waited"/>, which may be never.</summary>
    /// <param name="own">One site's lengths in ascending order, which serve if any is long enough.</param>
    /// <param name="waited">How long the spell has lasted without ending, or -1 for a new one.</param>
    /// <param name="share">From 0 up to but not including 1.</param>
    public int Quantile(ReadOnlySpan<int> own, int waited, double share)
    {
        while (!own.IsEmpty && own[0] <= waited)
        {
            own = own[1..];
        }

        if (!own.IsEmpty)
        {
            return own[(int)(share * own.Length)];
        }

        double survival = 1;
        int days = waited + 1;
        for (; days < hazards.Length; days++)
        {
            survival *= 1 - hazards[days];
            if (survival < 1 - share)
            {
                return days;
            }
        }

        double more = laterHazard > 0 ? Math.Log((1 - share) / survival) / Math.Log(1 - laterHazard) : Period.Longest;
        return more < Period.Longest ? days + (int)more : Observations.Never;
    }
}
