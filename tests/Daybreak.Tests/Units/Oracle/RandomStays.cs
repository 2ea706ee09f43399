using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>Random arrivals and departures, and the movements that follow them.</summary>
internal sealed class RandomStays(Features features, int days, Rng rng)
{
    /// <summary>Those that bring a table of stays.</summary>
    public const Features Listed = Features.Stays | Features.RepeatStays | Features.EmptyStays | Features.Movements;

    /// <summary>So many stays, in order of site and then of entry. Each knows its unit.</summary>
    public Stay[] Draw(int count)
    {
        List<Stay> stays = [];
        for (int site = 0; stays.Count < count; site++)
        {
            bool repeats = Has(Features.RepeatStays) && stays.Count + 1 < count && (site == 0 || rng.Next(3) == 0);
            int entered = Has(Listed) && rng.Next(5) < 2 ? rng.Next(-1, days) : -Observations.Never;
            stays.Add(new Stay(site, entered, repeats || rng.Next(2) == 0 ? Departure(entered) : Observations.Never));
            int next = stays[^1].Left + rng.Next(2);
            if (repeats && next <= days)
            {
                stays.Add(new Stay(site, next, rng.Next(3) == 0 ? Departure(next) : Observations.Never));
            }
        }

        return Numbered([.. stays]);
    }

    /// <summary>The stays, with their units numbered in order of entry.</summary>
    public static Stay[] Numbered(Stay[] stays)
    {
        int[] order = [.. Enumerable.Range(0, stays.Length).OrderBy(i => Math.Max(0, stays[i].Entered))];
        return [.. stays.Select((stay, i) => stay with { Unit = Array.IndexOf(order, i) })];
    }

    /// <summary>
    /// Contacts between sites that begin from the day before each departure to two days after. Those of the middle two
    /// days carry the infection of the stay that has left.
    /// </summary>
    public IEnumerable<Contact> Movements(Stay[] stays)
    {
        int sites = stays[^1].Site + 1;
        foreach (var stay in stays.Where(stay => stay.Left <= days))
        {
            foreach (int day in Enumerable.Range(stay.Left - 1, 4).Where(_ => rng.Next(4) > 0))
            {
                int to = (stay.Site + 1 + rng.Next(sites - 1)) % sites;
                yield return new Contact(stay.Site, to, 0.5 + rng.NextDouble(), day, day + (rng.Next(4) / 3));
            }
        }
    }

    private bool Has(Features any) => (features & any) != 0;

    private int Departure(int entered)
    {
        int first = Math.Max(0, entered);
        return !Has(Listed) ? Observations.Never
            : Has(Features.EmptyStays) && entered >= 0 && rng.Next(2) == 0 ? entered
            : first + 1 + rng.Next(Math.Max(1, days - first - 1));
    }
}
