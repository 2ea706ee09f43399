using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// A model's contacts as its tables give them, between sites. Which stays they join depends on a future's
/// <see cref="Timetable"/>, so they become contacts between units only as each source needs them.
/// </summary>
internal sealed class SiteNetwork
{
    private readonly int[] siteOf;
    private readonly ILookup<int, int> unitsAt;

    /// <summary>By name of route, and then by the source's site.</summary>
    private readonly Dictionary<string, ILookup<int, Contact>> contacts;

    /// <param name="roster">With the contacts that are known.</param>
    /// <param name="siteOf">By unit.</param>
    /// <param name="today">Contacts that end before this day are of no more use.</param>
    public SiteNetwork(Roster roster, int[] siteOf, int today)
    {
        this.siteOf = siteOf;
        unitsAt = Enumerable.Range(0, siteOf.Length).ToLookup(unit => siteOf[unit]);
        contacts = roster.Contacts.ToDictionary(
            route => route.Key,
            route => route.Value.Where(contact => contact.LastDay >= today).ToLookup(contact => contact.From)
        );
    }

    public int SiteOf(int unit) => siteOf[unit];

    /// <summary>The contacts of one route that lead out of a unit's site.</summary>
    public IEnumerable<Contact> From(int unit, string route) => contacts[route][siteOf[unit]];

    /// <summary>Contacts out of a source's site, as contacts between it and the units at their other ends.</summary>
    public List<Contact> BetweenStays(int source, List<Contact> betweenSites, Timetable timetable)
    {
        var staysAt = betweenSites
            .Select(contact => contact.To)
            .Distinct()
            .SelectMany(site => unitsAt[site])
            .Append(source)
            .ToLookup(SiteOf, timetable.PresenceOf);
        return StayContacts.Of(betweenSites, staysAt);
    }
}
