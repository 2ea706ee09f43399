using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Before rows are added, finds those that are already the sum of others: by a word such as "both", or by their
/// numbers, as with a country among its regions.
/// </summary>
/// <param name="table">The rows.</param>
/// <param name="amounts">By row, the table's main value.</param>
internal sealed class TotalLevels(Table table, Amount[] amounts)
{
    /// <summary>
    /// A level with a plain name is a total if it is the sum of the others in this share of the sums.
    /// </summary>
    private const double UsualShare = 0.9;

    /// <summary>Small counts often add up by chance, so the level must also hold this many in all.</summary>
    private const double Convincing = 50;

    /// <summary>A total that is this near the sum may hold a few cases whose level is not known.</summary>
    private const double Near = 0.02;

    private readonly bool[] isSetAside = new bool[table.Count];

    public bool IsSetAside(int row) => isSetAside[row];

    /// <param name="sums">The rows that are to be added together.</param>
    /// <param name="summed">The columns in which they differ.</param>
    public void Find(Partition sums, Column[] summed)
    {
        Partition[] levels = Array.ConvertAll(summed, Partition.Of);
        for (int i = 0; i < summed.Length; i++)
        {
            // The total over sexes is one region's, unless the other column merely spells this one in another way.
            var own = levels[i];
            var peers = levels
                .Where(other => !other.Determines(own))
                .Aggregate(sums, (all, other) => all.Split(other))
                .Members();
            FindByWord(summed[i], peers, mustAgree: true);
            FindByNumbers(summed[i], own, peers);
        }

        // A grand total may stand alone, with no totals for each region or sex.
        foreach (var column in summed.Length > 1 ? summed : [])
        {
            FindByWord(column, sums.Members(), mustAgree: false);
        }
    }

    /// <summary>
    /// Each row that a test picks, with the sum of the rest of its peers. One that has none is passed over.
    /// </summary>
    private List<(int Row, Amount Others)> Compare(List<int>[] peers, Func<int, bool> isTotal)
    {
        List<(int, Amount)> compared = [];
        foreach (var rows in peers)
        {
            var split = rows.Where(row => !isSetAside[row]).ToLookup(isTotal);
            if (split[true].Any() && split[false].Any())
            {
                var others = Amount.Sum(split[false].Select(row => amounts[row]));
                compared.AddRange(split[true].Select(row => (row, others)));
            }
        }

        return compared;
    }

    private void FindByWord(Column column, List<int>[] peers, bool mustAgree)
    {
        var compared = Compare(peers, row => TotalWords.MeansAll(column[row]));
        var differing = compared.FindAll(one =>
            one.Others.IsKnown && amounts[one.Row].IsKnown && !amounts[one.Row].Meets(one.Others)
        );
        if (mustAgree && differing is [var (row, others), ..])
        {
            throw table.Error(
                row,
                $"{Quote(column[row])} in column {Quote(column.Name)} looks like a total, but it has "
                    + $"{amounts[row]} and "
                    + $"the others add up to {others}. To read the total, "
                    + $"{SeriesAdvice.Filtering("keep", column, row)}. "
                    + $"To add the others, {SeriesAdvice.Filtering("drop", column, row)}."
            );
        }

        SetAside(column, [.. compared.Except(differing).Select(one => one.Row)]);
    }

    private void FindByNumbers(Column column, Partition levels, List<int>[] peers)
    {
        var sizes = new double[levels.Count];
        foreach (int row in column.Rows(row => !isSetAside[row] && amounts[row].IsKnown))
        {
            sizes[levels[row]] += amounts[row].Least;
        }

        // Of two levels that are equal, neither need be a total.
        if (sizes.Count(size => size > 0) < 3 || sizes.Max() < Convincing)
        {
            return;
        }

        int largest = Array.IndexOf(sizes, sizes.Max());
        var compared = Compare(peers, row => levels[row] == largest);
        var telling = compared.FindAll(one => one.Others.IsKnown && amounts[one.Row].Least > 0);
        bool IsUsual(Predicate<(int Row, Amount Others)> test) =>
            telling.Count > 0 && telling.FindAll(test).Count >= UsualShare * telling.Count;
        if (IsUsual(one => amounts[one.Row].Meets(one.Others)))
        {
            SetAside(column, [.. compared.Select(one => one.Row)]);
        }
        else if (IsUsual(one => amounts[one.Row].Meets(one.Others, Near)))
        {
            int row = telling[0].Row;
            column.Warn(
                $"{Quote(column[row])} is nearly the sum of the others, and was added to them. If it is their total, "
                    + $"{SeriesAdvice.Filtering("keep", column, row)}."
            );
        }
    }

    private void SetAside(Column column, List<int> rows)
    {
        if (rows.Count > 0)
        {
            rows.ForEach(row => isSetAside[row] = true);
            column.Warn(
                $"{Quote(column[rows[0]])} is the total of the others, so sum_over set it aside in "
                    + $"{table.Listed(rows)}."
            );
        }
    }
}
