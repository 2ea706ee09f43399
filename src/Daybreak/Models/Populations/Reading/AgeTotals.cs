using Daybreak.Input;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Sets aside the rows that would count someone twice, such as one for all ages beside the bands, and the rows of
/// unknown age. Each period is judged by its own rows, so a later one changes nothing.
/// </summary>
/// <param name="column">The table's labels.</param>
/// <param name="labels">The model's groups.</param>
/// <param name="days">The model's days.</param>
internal sealed class AgeTotals(Column column, GroupLabels labels, PopulationDays days)
{
    private readonly List<StreamRow> trueTotals = [];
    private readonly List<(StreamRow Total, double Sum)> falseTotals = [];

    /// <summary>Rows that divide one of the model's groups, beside a row for the whole of it.</summary>
    private readonly List<StreamRow> details = [];

    /// <summary>The rows that remain, of which no two in one period overlap.</summary>
    public List<StreamRow> SetAside(List<StreamRow> rows)
    {
        RowAges[] known = [.. rows.Select(row => row.Ages).Distinct().Where(ages => !ages.IsUnknown)];
        var within = known.ToDictionary(
            ages => ages,
            ages => known.Where(other => other.Parts.IsProperSubsetOf(ages.Parts)).ToHashSet()
        );
        List<StreamRow> kept = [.. rows.GroupBy(row => row.Days).SelectMany(period => Sift([.. period], within))];
        WarnOfTotals();
        return kept;
    }

    /// <summary>
    /// The rows whose age is known, and in a model of one group for all ages, those of unknown age that can be added to
    /// them. A note says how many reports the others hold.
    /// </summary>
    public List<StreamRow> SettleUnknown(List<StreamRow> rows, string noun, bool absentIsZero)
    {
        var unknown = rows.FindAll(row => row.Ages.IsUnknown);
        if (unknown.Count > 0 && unknown.Count == rows.Count)
        {
            throw column.Error(
                $"found {column.Found([.. unknown.Select(row => row.Source)])}, but wanted an age group. No "
                    + "row has one."
            );
        }

        // A row for everyone already holds those of unknown age.
        var whole = rows.Where(row => IsEveryone(row.Ages) && !row.IsBlank).Select(row => row.Days).ToHashSet();
        var lost = unknown.FindAll(row => row.Most > 0 && !whole.Contains(row.Days));
        var periods = rows.Where(row => row.Ages.Band is not null).Select(row => row.Days).ToHashSet();
        bool isOneGroup = labels.Bands is [var only] && only == AgeBand.AllAges;
        var counted = unknown
            .Where(row => isOneGroup && !row.IsBlank && !whole.Contains(row.Days))
            .Where(row => absentIsZero || periods.Contains(row.Days))
            .ToHashSet();
        if (lost.RemoveAll(counted.Contains) > 0)
        {
            column.Warn(
                "rows of unknown age were added to the others, since the model has one group. "
                    + $"sum_over = [{TomlText(column.Name)}] does so without this note."
            );
        }

        if (lost.Count > 0)
        {
            double number = lost.Sum(row => row.Count);
            double all = rows.Where(row => !row.IsBlank).Sum(row => row.Count);
            string atLeast = lost.TrueForAll(row => row.IsExact) ? "" : "at least ";
            column.Warn(
                $"rows of unknown age were left out: {column.Found([.. lost.Select(row => row.Source).Order()])}. "
                    + $"They hold {atLeast}{Whole((long)number)} of {Count((long)all, noun)}, "
                    + "so the stream stands for those of known age alone."
            );
        }

        return rows.FindAll(row => !row.Ages.IsUnknown || counted.Contains(row));
    }

    private bool IsEveryone(RowAges ages) => ages.Groups?.Length == labels.Names.Count;

    /// <summary>The rows of one period that are to be used.</summary>
    private List<StreamRow> Sift(List<StreamRow> period, Dictionary<RowAges, HashSet<RowAges>> within)
    {
        var totals = period.Where(row => !row.Ages.IsUnknown && within[row.Ages].Count > 0);
        foreach (var total in totals.OrderByDescending(row => row.Ages.Parts.Count).ToList())
        {
            var parts = period.FindAll(row => within[total.Ages].Contains(row.Ages));
            if (parts.Count == 0 || !period.Contains(total))
            {
                continue;
            }

            if (total.IsBlank)
            {
                period.Remove(total);
            }
            else if (total.Ages.Groups is [_] || parts.TrueForAll(row => row.IsBlank))
            {
                details.AddRange(parts.Where(row => !row.IsBlank));
                period.RemoveAll(parts.Contains);
            }
            else
            {
                var widest = parts.Where(row => !parts.Exists(other => within[other.Ages].Contains(row.Ages)));
                var unknown = period.Where(row => row.Ages.IsUnknown && IsEveryone(total.Ages));
                Judge(total, [.. widest], [.. unknown], within[total.Ages]);
                period.Remove(total);
            }
        }

        RefuseOverlaps(period);
        return period;
    }

    /// <summary>
    /// Notes whether a total is the sum of its parts. Refuses one that holds people whom no band does.
    /// </summary>
    private void Judge(StreamRow total, StreamRow[] parts, StreamRow[] unknown, HashSet<RowAges> bandsInTable)
    {
        // The total may or may not hold those of unknown age, and a blank may hide any number.
        double least = parts.Where(row => !row.IsBlank).Sum(row => row.Count);
        double most =
            parts.Sum(row => row.IsBlank ? double.PositiveInfinity : row.Most)
            + unknown.Where(row => !row.IsBlank).Sum(row => row.Most);
        if (total.Most >= least && total.Count <= most)
        {
            trueTotals.Add(total);
            return;
        }

        var uncovered = total.Ages.Parts.Except(bandsInTable.SelectMany(band => band.Parts));
        if (uncovered.Any(part => part < RowAges.Centenarian))
        {
            throw Overlap(total, parts[0]);
        }

        falseTotals.Add((total, least));
    }

    private void RefuseOverlaps(List<StreamRow> period)
    {
        HashSet<int> covered = [];
        foreach (var row in period)
        {
            if (covered.Overlaps(row.Ages.Parts))
            {
                throw Overlap(period.First(other => other.Ages.Parts.Overlaps(row.Ages.Parts)), row);
            }

            covered.UnionWith(row.Ages.Parts);
        }
    }

    private DaybreakException Overlap(StreamRow one, StreamRow other) =>
        column.Error(
            $"{column.Found([one.Source])} and {column.Found([other.Source])} overlap on "
                + $"{days.InWords(one.Days.Last)}, "
                + "and neither is the total of the bands beside it, so some people would be counted twice. "
                + $"Leave one out, as with {Drop([other])}."
        );

    private void WarnOfTotals()
    {
        if (trueTotals.Count > 0)
        {
            column.Warn(
                $"{Named(trueTotals)} is the total of the bands beside it, in {Count(trueTotals.Count, "row")}. "
                    + $"It was set aside, and the bands were used. {Drop(trueTotals)} does so without this note."
            );
        }

        if (falseTotals.Count > 0)
        {
            string Compared((StreamRow Total, double Sum) one) =>
                $"{Whole((long)one.Total.Count)} against {Whole((long)one.Sum)} "
                + $"in row {column.Table.RowNumber(one.Total.Source)}";
            List<StreamRow> totals = [.. falseTotals.Select(one => one.Total)];
            column.Warn(
                $"{Named(totals)} should be the total of the bands beside it, but differs from their sum: "
                    + $"{Few(falseTotals, Compared)}. It was set aside, and the bands were used, though they may lack "
                    + $"people of unknown age. Choose the bands with {Drop(totals)}, or the total with keep."
            );
        }

        if (details.Count > 0)
        {
            column.Warn(
                $"the rows for {Named(details)} were set aside, since they lie within one of the model's groups and "
                    + $"the table gives its total. {Drop(details)} does so without this note."
            );
        }
    }

    private static string Named(List<StreamRow> rows) =>
        Few([.. rows.Select(row => row.Ages.Label).Distinct()], label => Quote(label));

    private string Drop(List<StreamRow> rows)
    {
        var quoted = rows.Select(row => TomlText(column[row.Source].ToString())).Distinct();
        return SeriesAdvice.Filter("drop", column, $"[{string.Join(", ", quoted)}]");
    }
}
