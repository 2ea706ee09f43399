using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Adds up the bands of a table that are narrower than the model's groups, or that cut across them.</summary>
/// <param name="column">The table's labels.</param>
/// <param name="labels">The model's groups.</param>
/// <param name="absentIsZero">Whether a band that has no row had no reports.</param>
internal sealed class FinerBands(Column column, GroupLabels labels, bool absentIsZero)
{
    /// <summary>Rows that are each for one or more of the model's groups.</summary>
    public List<StreamRow> AddUp(List<StreamRow> rows)
    {
        var finer = rows.FindAll(row => row.Ages.Groups is null);
        var targets = Targets(finer);
        var pools = targets
            .Values.Distinct()
            .ToDictionary(band => band!.Value, band => RowAges.Of(labels.GroupsFilling(band!.Value)!, labels));
        WarnOfMergers(pools.Values);

        List<StreamRow> sums = [];
        List<int> partial = [];
        foreach (var parts in finer.GroupBy(row => (row.Days, Ages: pools[targets[BandOf(row)]!.Value])))
        {
            var sum = Sum([.. parts], parts.Key.Ages);
            bool isWhole = IsWhole(sum, parts);
            sums.Add(isWhole ? sum : sum.Blank());
            if (!isWhole)
            {
                partial.Add(sum.Source);
            }
        }

        WarnOfPartial(partial);
        return [.. rows.Where(row => row.Ages.Groups is not null), .. sums];
    }

    /// <summary>
    /// Refuses labels that cannot be put into the model's groups. Where some lie within others, that waits until the
    /// totals are set aside.
    /// </summary>
    public void RefuseUnmatched(List<StreamRow> rows)
    {
        RowAges[] known = [.. rows.Select(row => row.Ages).Distinct().Where(ages => !ages.IsUnknown)];
        if (!known.Any(ages => known.Any(other => other.Parts.IsProperSubsetOf(ages.Parts))))
        {
            Targets(rows.FindAll(row => row.Ages is { Groups: null, IsUnknown: false }));
        }
    }

    /// <summary>Someone of unknown age is of some age, which places them in a model of one group.</summary>
    private static AgeBand BandOf(StreamRow row) => row.Ages.Band ?? AgeBand.AllAges;

    /// <summary>It is blank if any part is.</summary>
    private static StreamRow Sum(StreamRow[] parts, RowAges ages) =>
        new(parts[0].Source, parts[0].Days, ages, parts.Sum(row => row.Count))
        {
            Doubt = parts.Sum(row => row.Doubt),
            Tested = parts.Sum(row => row.Tested),
            Arrivals = parts.Any(row => row.Arrivals is null)
                ? null
                : Arrivals.Sum(parts.SelectMany(row => row.Arrivals!.Changes)),
            Monitored = parts[0].Monitored is null ? null : parts.Sum(row => row.Monitored),
        };

    /// <summary>A row that says how many were tested or monitored is sound even if some bands are absent.</summary>
    private bool IsWhole(StreamRow sum, IEnumerable<StreamRow> parts) =>
        absentIsZero
        || sum.Tested > 0
        || sum.Monitored is not null
        || sum.Ages.Parts.Except(parts.SelectMany(row => row.Ages.Parts)).All(age => age >= RowAges.Centenarian);

    private Dictionary<AgeBand, AgeBand?> Targets(List<StreamRow> finer)
    {
        AgeBand[] bands = [.. finer.Select(row => BandOf(row)).Distinct()];
        var targets = bands.ToDictionary(band => band, band => Target(band, bands));
        int[] unmatched = [.. finer.Where(row => targets[BandOf(row)] is null).Select(row => row.Source)];
        return unmatched.Length == 0 ? targets : throw RowAges.Unmatched(column, [.. unmatched.Order()], labels);
    }

    /// <summary>The narrowest run of the model's groups that a band helps to fill. Null if there is none.</summary>
    private AgeBand? Target(AgeBand band, AgeBand[] inTable)
    {
        AgeBand[] groups = [.. labels.Bands.OfType<AgeBand>()];
        int? Down(int age) =>
            groups.Any(group => group.From == age) ? age
            : inTable.Where(other => other.Below == age).Select(other => (int?)other.From).Min() is int lower
                ? Down(lower)
            : null;
        int? Up(int age)
        {
            if (groups.Any(group => group.Below == age))
            {
                return age;
            }

            int? higher = inTable.Where(other => other.From == age).Max(other => (int?)other.Below);
            return higher is not null ? Up(higher.Value)
                : age >= RowAges.Centenarian ? AgeBand.Oldest
                : null;
        }

        var holder = groups.Where(group => group.Contains(band)).Cast<AgeBand?>().FirstOrDefault();
        if (absentIsZero && holder is not null)
        {
            return holder;
        }

        AgeBand? run = Down(band.From) is int from && Up(band.Below) is int below ? new(from, below) : null;
        return run is not null && labels.GroupsFilling(run.Value) is not null ? run : null;
    }

    private void WarnOfMergers(IEnumerable<RowAges> pools)
    {
        RowAges[] merged = [.. pools.Where(ages => ages.Groups!.Length > 1)];
        if (merged.Length > 0)
        {
            column.Warn(
                $"some bands cut across the model's groups, so they were added up to "
                    + $"{Few(merged, ages => Quote(ages.Label))}, "
                    + $"which says less about age. The model has {labels.Listed}."
            );
        }
    }

    private void WarnOfPartial(List<int> rows)
    {
        if (rows.Count > 0)
        {
            column.Warn(
                $"{column.Found(rows)} cannot be added up to one of the model's groups, since another band has no row "
                    + "for the same days. The group was taken as unobserved then. If no row means no reports, "
                    + $"{SeriesAdvice.Adding(column.Table, "absent = \"zero\"")}."
            );
        }
    }
}
