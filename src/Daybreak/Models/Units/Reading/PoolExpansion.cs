using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Makes as many alike units of each pool as it stands for, so that nothing else need know of pools.</summary>
/// <remarks>
/// A pool's units stand together at the place of its id. They are named in the order in which they first appear in the
/// data, so a new name changes no unit's number. Until then they are exchangeable, so which one takes a name alters the
/// likelihood only by a constant factor. An index case was never at risk, and is a unit besides.
/// </remarks>
internal sealed class PoolExpansion
{
    private readonly PoolRows pools;

    /// <param name="pools">What was read of them.</param>
    /// <param name="sites">A model with a unit for each site.</param>
    public PoolExpansion(PoolRows pools, UnitModel sites)
    {
        this.pools = pools;
        Slot[] slots =
        [
            .. Blocks(sites)
                .OrderBy(block => block.Entered)
                .ThenBy(block => block.Id, StringComparer.Ordinal)
                .SelectMany(block => block.Slots),
        ];
        Origins = Array.ConvertAll(slots, slot => slot.Origin);
        int[] unitOf = new int[sites.Units.Count];
        foreach (var (unit, slot) in slots.Index().Where(one => one.Item.IsNamed))
        {
            unitOf[slot.Origin] = unit;
        }

        var units = sites.Units.Select(Origins) with
        {
            Ids = Array.ConvertAll(slots, slot => slot.IsNamed ? sites.Units.Ids[slot.Origin] : slot.Pool!),
            Pools = Array.ConvertAll(slots, slot => slot.Pool),
            Entered = sites.Units.Entered is { } entered
                ? Array.ConvertAll(slots, slot => slot.Pool is null ? entered[slot.Origin] : sites.Start!.Value)
                : null,
        };
        Model = Renumbered(sites, unitOf) with { Units = units };
    }

    public UnitModel Model { get; }

    /// <summary>By unit, the one in the model of sites whose place and columns it has.</summary>
    public int[] Origins { get; }

    /// <summary>For <c>check</c>, in place of the count of the table's rows.</summary>
    public string Description
    {
        get
        {
            var units = Model.Units;
            int pooled = units.Pools!.Count(pool => pool is not null);
            int unnamed = units.Ids.Where((id, unit) => id == units.Pools![unit]).Count();
            string names = $"{Whole(pooled - unnamed)} named and {Whole(unnamed)} unnamed";
            string table = pools.Sites.Table.Name;
            int others = units.Count - pooled;
            if (pools.AtRisk is null)
            {
                return $"{Count(units.Count, "unit")} in {table}: {Whole(others)} on their own, "
                    + $"and in {Count(pools.Pools.Count, "pool")} {names}.";
            }

            string[] unlisted = pools.Sites.Ids[pools.Sites.ListedCount..];
            return $"{Count(pooled, "unit")} at risk, all alike: {names}."
                + (others > 0 ? $" Index cases are besides: {Whole(others)}." : "")
                + (
                    unlisted.Length > 0
                        ? $" Named in other tables but not in {table}: {Few(unlisted, id => Quote(id))}."
                        : ""
                );
        }
    }

    private static UnitModel Renumbered(UnitModel sites, int[] unitOf)
    {
        // The phases of one route share one list.
        var contacts = sites
            .Routes.Select(route => route.Contacts)
            .OfType<IReadOnlyList<Contact>>()
            .Distinct()
            .ToDictionary(
                list => list,
                list =>
                    list.Select(one => one with { From = unitOf[one.From], To = unitOf[one.To] })
                        .OrderBy(one => (one.From, one.To))
                        .ToArray()
            );
        var records = sites.Observed.Records.Select(record => record with { Unit = unitOf[record.Unit] });
        var tests = sites.Observed.Tests.Select(test => test with { Unit = unitOf[test.Unit] });
        var culls = sites.PlannedCulls.Select(cull => cull with { Unit = unitOf[cull.Unit] });
        return sites with
        {
            Observed = new([.. records.OrderBy(record => record.Unit)], [.. tests.OrderBy(test => test.Unit)]),
            Routes =
            [
                .. sites.Routes.Select(route =>
                    route.Contacts is { } list ? route with { Contacts = contacts[list] } : route
                ),
            ],
            PlannedCulls = [.. culls.OrderBy(cull => cull.Unit)],
        };
    }

    /// <summary>Each pool, and each unit that is in none.</summary>
    private IEnumerable<(int Entered, string Id, IEnumerable<Slot> Slots)> Blocks(UnitModel sites)
    {
        var ids = sites.Units.Ids;
        var unitWithId = ids.Index().ToDictionary(one => one.Item, one => one.Index);
        int UnitAt(int site) => unitWithId[pools.Sites.Ids[site]];

        var firstMentions = sites.Observed.FirstMentions();
        var indexCases = sites
            .Observed.Records.Where(record => record.Index != IndexCase.No)
            .Select(record => record.Unit)
            .ToHashSet();
        int start = sites.Start ?? 0;
        HashSet<int> pooled = [];
        foreach (var pool in pools.Pools)
        {
            int[] named =
            [
                .. pool
                    .Members.Select(UnitAt)
                    .Where(unit => !indexCases.Contains(unit))
                    .OrderBy(unit => firstMentions.GetValueOrDefault(unit, Observations.Never))
                    .ThenBy(unit => ids[unit], StringComparer.Ordinal),
            ];
            if (named.Length > pool.Size)
            {
                string whose = pool.Site is null ? "the tables name" : $"for {Quote(pool.Id)}, the other tables name";
                throw pools.Error(
                    $"{whose} {Count(named.Length, "unit")}, which is more than {Whole(pool.Size)}. "
                        + "Give the whole number at risk, named or not."
                );
            }

            // The units of data.at_risk have no place or column, so any site will do for their origin.
            int origin = pool.Site is int site ? UnitAt(site) : 0;
            pooled.UnionWith(pool.Site is null ? named : named.Append(origin));
            var unnamed = Enumerable.Repeat(new Slot(origin, pool.Id, IsNamed: false), pool.Size - named.Length);
            yield return (start, pool.Id, named.Select(unit => new Slot(unit, pool.Id, IsNamed: true)).Concat(unnamed));
        }

        foreach (int unit in Enumerable.Range(0, ids.Count).Where(unit => !pooled.Contains(unit)))
        {
            yield return (sites.Units.Entered?[unit] ?? start, ids[unit], [new Slot(unit, null, IsNamed: true)]);
        }
    }

    /// <summary>A unit that is to be made.</summary>
    /// <param name="Origin">See <see cref="Origins"/>.</param>
    /// <param name="Pool">Its pool's id, if it is in one.</param>
    /// <param name="IsNamed">Whether it is its origin, and not only like it.</param>
    private readonly record struct Slot(int Origin, string? Pool, bool IsNamed);
}
