using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Geometry;

/// <summary>The few units that each unit is linked to, on a network or through shared groups.</summary>
internal abstract class Partners
{
    /// <summary>No unit has more partners in either direction.</summary>
    public int Most { get; protected init; }

    public static Partners? Of(HazardTerm term, UnitPopulation units) =>
        term.Kind switch
        {
            HazardTermKind.Network => new Network(term.Route.Contacts!, units.Count),
            HazardTermKind.Groups => new Mates([
                .. units.Groupings.Where((_, g) => term.Route.Kernel.Uses(Scope.Column, Route.FirstGroup + g)),
            ]),
            _ => null,
        };

    /// <summary>A unit's contacts, each with the unit itself as <see cref="Contact.From"/> whichever way it runs.</summary>
    /// <param name="unit">Whose partners.</param>
    /// <param name="outgoing">Those that it can infect, or those that can infect it.</param>
    /// <param name="scratch">Room for <see cref="Most"/> contacts, which may be used for the result.</param>
    public abstract ReadOnlySpan<Contact> Of(int unit, bool outgoing, Span<Contact> scratch);

    private sealed class Network : Partners
    {
        private readonly Contact[][] targets,
            sources;

        public Network(IReadOnlyList<Contact> contacts, int count)
        {
            Contact[][] ByUnit(IEnumerable<Contact> all) =>
                all.ToLookup(contact => contact.From) is var lookup
                    ? [.. Enumerable.Range(0, count).Select(unit => lookup[unit].ToArray())]
                    : [];

            targets = ByUnit(contacts);
            sources = ByUnit(contacts.Select(contact => contact with { From = contact.To, To = contact.From }));
            Most = targets.Concat(sources).Max(list => list.Length);
        }

        public override ReadOnlySpan<Contact> Of(int unit, bool outgoing, Span<Contact> scratch) =>
            outgoing ? targets[unit] : sources[unit];
    }

    /// <summary>Keeps each group's members once, never its pairs.</summary>
    private sealed class Mates : Partners
    {
        private readonly int[][] groups;

        /// <summary>By grouping and unit, the members of its group.</summary>
        private readonly int[][][] members;

        public Mates(Grouping[] groupings)
        {
            groups = [.. groupings.Select(grouping => grouping.Group)];
            members =
            [
                .. groups.Select(group =>
                {
                    var byGroup = Enumerable
                        .Range(0, group.Length)
                        .GroupBy(unit => group[unit])
                        .ToDictionary(mates => mates.Key, mates => mates.Key < 0 ? [] : mates.ToArray());
                    return Array.ConvertAll(group, key => byGroup[key]);
                }),
            ];
            Most = members.Sum(all => all.Max(mates => mates.Length));
        }

        public override ReadOnlySpan<Contact> Of(int unit, bool outgoing, Span<Contact> scratch)
        {
            int count = 0;
            for (int g = 0; g < groups.Length; g++)
            {
                foreach (int mate in members[g][unit])
                {
                    bool listed = mate == unit;
                    for (int earlier = 0; earlier < g; earlier++)
                    {
                        listed |= groups[earlier][unit] >= 0 && groups[earlier][unit] == groups[earlier][mate];
                    }

                    if (!listed)
                    {
                        scratch[count++] = new Contact(unit, mate, 1);
                    }
                }
            }

            return scratch[..count];
        }
    }
}
