namespace Daybreak.Models.Units.Definition;

/// <summary>Turns contacts between sites into contacts between the stays that are there at the time.</summary>
internal static class StayContacts
{
    /// <summary>
    /// A movement is often dated on the day that its source left, or the next. So a contact that begins within so many
    /// days of a departure still carries that stay's infection.
    /// </summary>
    public const int DaysAfterLeaving = 2;

    /// <summary>
    /// Each contact, once for each pair of stays that it can serve, in ascending order. It opens once both have
    /// entered, and closes when its source's stay ends, unless it is a movement out of that stay.
    /// </summary>
    /// <param name="contacts">Between sites.</param>
    /// <param name="staysAt">By site, its stays among the units.</param>
    public static List<Contact> Of(IEnumerable<Contact> contacts, ILookup<int, Presence> staysAt)
    {
        List<Contact> betweenStays = [];
        foreach (var contact in contacts)
        {
            foreach (var source in staysAt[contact.From])
            {
                int end = Carries(contact, source)
                    ? Math.Min(source.Culled, source.Left + DaysAfterLeaving)
                    : source.End;
                foreach (var target in staysAt[contact.To])
                {
                    int first = Math.Max(contact.FirstDay, Math.Max(source.Entered, target.Entered));
                    int last = Math.Min(contact.LastDay, end < Observations.Never ? end - 1 : Observations.Never);
                    if (first <= last && first < target.End)
                    {
                        betweenStays.Add(new Contact(source.Unit, target.Unit, contact.Weight, first, last));
                    }
                }
            }
        }

        return [.. betweenStays.OrderBy(one => (one.From, one.To, one.FirstDay, one.LastDay, one.Weight))];
    }

    private static bool Carries(Contact contact, Presence source) =>
        contact.FirstDay >= source.Left && contact.FirstDay < source.Left + DaysAfterLeaving;
}

/// <summary>A unit's days of entry, departure and cull. Either of the last two may be never.</summary>
internal readonly record struct Presence(int Unit, int Entered, int Left, int Culled)
{
    /// <summary><c>z</c>: the first day on which the unit plays no part.</summary>
    public int End => Math.Min(Left, Culled);
}
