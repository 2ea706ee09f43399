using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Geometry;

/// <summary>The few units that each unit is linked to, on a network or through shared groups.</summary>
internal abstract class Partners
{
    /// <summary>No unit has more partners in either direction.</summary>
    public int Most { get; protected init; }

    /// <summary>Null for a hazard term that may link any two units.</summary>
    public static Partners? Of(HazardTerm term, UnitPopulation units) =>
        term.Kind switch
        {
            HazardTermKind.Network => new Network(term.Route.Contacts!, units),
            HazardTermKind.Groups => new Mates(
                [.. units.Groupings.Where((_, g) => term.Route.Kernel.Uses(Scope.Column, Route.FirstGroup + g))],
                units.Entered
            ),
            _ => null,
        };

    /// <summary>
    /// A unit's contacts, each with the unit itself as <see cref="Contact.From"/> whichever way it runs.
    /// </summary>
    /// <param name="unit">Whose partners.</param>
    /// <param name="outgoing">Those that it can infect, or those that can infect it.</param>
    /// <param name="scratch">Room for <see cref="Most"/> contacts, which may be used for the result.</param>
    public abstract ReadOnlySpan<Contact> Of(int unit, bool outgoing, Span<Contact> scratch);

    /// <summary>A contact opens once both of its units have entered.</summary>
    [MethodImpl(Simd.Inline)]
    private static Contact WhileBothPresent(Contact contact, int[]? entered) =>
        entered is null
            ? contact
            : contact with
            {
                FirstDay = Math.Max(contact.FirstDay, Math.Max(entered[contact.From], entered[contact.To])),
            };

    private sealed class Network : Partners
    {
        private readonly Contact[][] targets;
        private readonly Contact[][] sources;

        public Network(IReadOnlyList<Contact> listed, UnitPopulation units)
        {
            Contact[] contacts = [.. listed.Select(contact => WhileBothPresent(contact, units.Entered))];
            Contact[][] ByUnit(IEnumerable<Contact> all)
            {
                var lookup = all.ToLookup(contact => contact.From);
                return [.. Enumerable.Range(0, units.Count).Select(unit => lookup[unit].ToArray())];
            }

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
        /// <summary>By grouping and unit, its group.</summary>
        private readonly int[][] groups;

        /// <summary>By grouping and unit, the members of its group.</summary>
        private readonly int[][][] members;

        private readonly int[]? entered;

        public Mates(Grouping[] groupings, int[]? entered)
        {
            this.entered = entered;
            groups = [.. groupings.Select(grouping => grouping.Group)];
            members = [.. groups.Select(MembersByUnit)];
            Most = members.Sum(all => all.Max(mates => mates.Length));
        }

        public override ReadOnlySpan<Contact> Of(int unit, bool outgoing, Span<Contact> scratch)
        {
            int count = 0;
            for (int g = 0; g < groups.Length; g++)
            {
                foreach (int mate in members[g][unit])
                {
                    if (mate != unit && !ShareEarlierGroup(unit, mate, g))
                    {
                        scratch[count] = WhileBothPresent(new Contact(unit, mate, 1), entered);
                        count++;
                    }
                }
            }

            return scratch[..count];
        }

        /// <summary>The units of a group share one array, and a unit in no group has an empty one.</summary>
        private static int[][] MembersByUnit(int[] groupOf)
        {
            var byGroup = Enumerable
                .Range(0, groupOf.Length)
                .GroupBy(unit => groupOf[unit])
                .ToDictionary(mates => mates.Key, mates => mates.Key < 0 ? [] : mates.ToArray());
            return Array.ConvertAll(groupOf, group => byGroup[group]);
        }

        /// <summary>Whether a pair has been listed already, under a grouping before this one.</summary>
        [MethodImpl(Simd.Inline)]
        private bool ShareEarlierGroup(int unit, int mate, int grouping)
        {
            for (int earlier = 0; earlier < grouping; earlier++)
            {
                if (groups[earlier][unit] >= 0 && groups[earlier][unit] == groups[earlier][mate])
                {
                    return true;
                }
            }

            return false;
        }
    }
}
