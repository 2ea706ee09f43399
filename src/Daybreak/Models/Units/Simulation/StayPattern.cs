using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// How long stays last and how long sites stand empty, by the stays that are known or planned. A site goes by its own
/// past, and by that of all sites where it has none that is long enough.
/// </summary>
internal sealed class StayPattern
{
    /// <summary>
    /// Sites have cycles if this share of departures was followed by another stay. Only departures a median gap ago
    /// count, so where all sites restock the share is a half or more. Readmissions to a ward are rarer.
    /// </summary>
    private const double LeastShareReturning = 1.0 / 3;

    private readonly int start;
    private readonly int today;
    private readonly Durations lengths;
    private readonly Durations gaps;

    /// <summary>
    /// From the start, for stays whose entry is blank or is the start itself, and so says nothing of their age. They
    /// include those who never leave.
    /// </summary>
    private readonly Durations sinceStart;

    // By site, in ascending order.
    private readonly Dictionary<int, int[]> ownLengths;
    private readonly Dictionary<int, int[]> ownGaps;

    /// <param name="stays">As of today, in order of site and then of entry.</param>
    /// <param name="culledOn">The day of a stay's cull, or never.</param>
    /// <param name="start">The model's.</param>
    /// <param name="today">The model day.</param>
    public StayPattern(IReadOnlyList<Stay> stays, Func<Stay, int> culledOn, int start, int today)
    {
        this.start = start;
        this.today = today;
        int tableBegins = stays.Select(stay => stay.Left).Append(start).Min();
        List<(int Site, Spell Spell)> seenLengths = [];
        List<(int Site, Spell Spell)> seenGaps = [];
        List<Spell> seenSinceStart = [];
        List<(int DaysAgo, bool Returned)> departures = [];
        foreach (var (index, stay) in stays.Index())
        {
            bool left = stay.Left < culledOn(stay);
            int until = left ? stay.Left : Math.Min(today, culledOn(stay));
            if (!HasAge(stay.Entered) && until >= start)
            {
                seenSinceStart.Add(new(until - start, left));
            }
            else if (HasAge(stay.Entered) && until >= stay.Entered)
            {
                seenLengths.Add((stay.Site, new(until - stay.Entered, left, tableBegins - stay.Entered)));
            }

            bool returned = index + 1 < stays.Count && stays[index + 1].Site == stay.Site;
            int emptyUntil = returned ? stays[index + 1].Entered : today;
            if (left && emptyUntil >= stay.Left)
            {
                seenGaps.Add((stay.Site, new(emptyUntil - stay.Left, returned)));
                departures.Add((Math.Max(today, emptyUntil) - stay.Left, returned));
            }
        }

        lengths = new([.. seenLengths.Select(seen => seen.Spell)]);
        gaps = new([.. seenGaps.Select(seen => seen.Spell)]);
        sinceStart = new(seenSinceStart);
        ownLengths = EndedBySite(seenLengths);
        ownGaps = EndedBySite(seenGaps);
        AnyEnds = ownLengths.Count > 0 || seenSinceStart.Any(spell => spell.Ended);

        int[] allGaps = [.. ownGaps.Values.SelectMany(own => own).Order()];
        SitesReturn =
            allGaps.Length > 0
            && departures.Where(one => one.DaysAgo >= allGaps[allGaps.Length / 2]).Average(one => one.Returned ? 1 : 0)
                >= LeastShareReturning;
    }

    /// <summary>Whether any stay has ended, or is planned to.</summary>
    public bool AnyEnds { get; }

    /// <summary>Whether a site that is left is, as a rule, taken up again.</summary>
    public bool SitesReturn { get; }

    /// <summary>A quantile of the day of leaving, which is after today and may be never.</summary>
    /// <param name="site">Whose past to go by, or -1 for that of all sites.</param>
    /// <param name="entered">The stay's day of entry, past or to come.</param>
    /// <param name="share">From 0 up to but not including 1.</param>
    public int Departure(int site, int entered, double share)
    {
        var (all, from) = HasAge(entered) ? (lengths, entered) : (sinceStart, start);
        return After(from, all, ownLengths.GetValueOrDefault(site, []), share);
    }

    /// <summary>
    /// A quantile of the day on which a site's next stay begins, which is after today and may be never.
    /// </summary>
    public int Return(int site, int left, double share) =>
        left < Observations.Never ? After(left, gaps, ownGaps.GetValueOrDefault(site, []), share) : Observations.Never;

    private static Dictionary<int, int[]> EndedBySite(List<(int Site, Spell Spell)> seen) =>
        seen.Where(one => one.Spell.Ended)
            .GroupBy(one => one.Site, one => one.Spell.Days)
            .ToDictionary(site => site.Key, site => site.Order().ToArray());

    private bool HasAge(int entered) => entered > -Observations.Never && entered != start;

    private int After(int from, Durations all, int[] own, double share)
    {
        int days = all.Quantile(own, waited: Math.Max(-1, today - from), share);
        return days < Observations.Never ? from + days : Observations.Never;
    }
}
