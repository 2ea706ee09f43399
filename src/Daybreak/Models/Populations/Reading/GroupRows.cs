using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Tells the population table's groups from its rows of totals. A total is set aside only if it is the sum of the rows
/// that it covers, since any other may count people whom the groups leave out.
/// </summary>
internal sealed class GroupRows
{
    /// <summary>Agencies round and perturb their figures, so a total may miss the sum by this share.</summary>
    private const double Rounding = 0.005;

    /// <summary>Figures in whole thousands may each be a half out, which is allowed up to this share.</summary>
    private const double CoarseRounding = 0.02;

    /// <summary>A row within this share of the sum of all ages is more likely a total than a group.</summary>
    private const double NearTotal = 0.1;

    private readonly Column column;
    private readonly double[] sizes;
    private readonly string[] labels;
    private readonly AgeBand?[] bands;

    /// <summary>The rows that have not been set aside.</summary>
    private readonly List<int> rows;

    /// <param name="column">The labels, no two of which are the same.</param>
    /// <param name="sizes">By row, as the table writes them.</param>
    public GroupRows(Column column, double[] sizes)
    {
        this.column = column;
        this.sizes = sizes;
        rows = [.. Enumerable.Range(0, sizes.Length)];
        bool hasUnlabelledTotal =
            column.Rows(row => column[row].IsEmpty) is [int blank]
            && rows.Count > 2
            && IsSum(blank, Others(blank))
            && !rows.Any(row => Column.LooksLikeDate(column[row]));
        labels = hasUnlabelledTotal ? [.. rows.Select(row => CellText.Label(column[row]))] : column.AgeGroups();
        bands = Array.ConvertAll(labels, AgeRange.Of);
    }

    /// <summary>
    /// The groups, sorted by age. Those that are not plain bands come last, in order of name. Saved states depend on
    /// this order, so it does not follow the other spellings of ages.
    /// </summary>
    public (string[] Names, int[] Rows) YoungestFirst()
    {
        if (rows.Count > 1)
        {
            SetAsideNamedTotals();
            SetAsideWiderBands();
            SetAsideUnnamedTotal();
            RefuseOverlaps();
            WarnOfUnknownAge();
        }

        int[] order =
        [
            .. rows.OrderBy(row => AgeBand.Parse(labels[row])?.From ?? int.MaxValue)
                .ThenBy(row => labels[row], StringComparer.Ordinal),
        ];
        return (Array.ConvertAll(order, row => labels[row]), order);
    }

    private static string InFull(double sum) => Exact(Math.Round(sum, 6));

    private List<int> Others(int row) => rows.FindAll(other => other != row);

    private double Sum(List<int> parts) => parts.Sum(part => sizes[part]);

    private bool IsSum(int row, List<int> parts)
    {
        double sum = Sum(parts);
        double slack = Math.Clamp((parts.Count + 1) / 2.0, Rounding * sum, CoarseRounding * sum);
        return parts.Count > 0 && Math.Abs(sizes[row] - sum) <= slack;
    }

    /// <summary>In words, as in "0 bis 15" and "15 bis 65", neighbours may share the age at which they meet.</summary>
    private bool Overlap(int a, int b)
    {
        if (a == b || bands[a] is not { } one || bands[b] is not { } other)
        {
            return false;
        }

        int sharedYears = Math.Min(one.Below, other.Below) - Math.Max(one.From, other.From);
        bool arePlain = AgeBand.Parse(labels[a]) is not null && AgeBand.Parse(labels[b]) is not null;
        return sharedYears > (arePlain || one.Contains(other) || other.Contains(one) ? 0 : 1);
    }

    private bool Contains(int outer, int inner) =>
        bands[outer] is { } wide && bands[inner] is { } narrow && wide != narrow && wide.Contains(narrow);

    private string Found(int row) => column.Found([row]);

    private string Dropping(int row) => SeriesAdvice.Filtering("drop", column, row);

    private void SetAside(int row, List<int> parts)
    {
        rows.Remove(row);
        column.Warn(
            $"{Found(row)} is a total, and was set aside. It has {Exact(sizes[row])}, "
                + $"and the sum of the {Count(parts.Count, "group")} that it covers is {InFull(Sum(parts))}."
        );
    }

    /// <summary>Rows such as Total and All ages, and a row with no label.</summary>
    private void SetAsideNamedTotals()
    {
        bool IsNamedTotal(int row) => bands[row] is null && (labels[row] == "" || TotalWords.MeansAll(labels[row]));
        var totals = rows.FindAll(IsNamedTotal);

        // Bands that hold narrower ones are no part of the sum.
        var parts = rows.FindAll(row => !totals.Contains(row) && !rows.Any(inner => Contains(row, inner)));
        bool areAges = parts.Any(part => bands[part] is not null);
        foreach (int total in totals)
        {
            // Among groups that are not ages, a word such as "both" may well be one of them.
            bool mustBeTotal = areAges || Table.Key(labels[total]) is "" or "ALL" or "ALLAGES" or "TOTAL";
            if (IsSum(total, parts))
            {
                SetAside(total, parts);
            }
            else if (mustBeTotal)
            {
                // Overlapping groups are the likelier fault, and the more useful to name.
                SetAsideWiderBands();
                RefuseOverlaps();
                throw column.Error(
                    $"{Found(total)} looks like a total, but it has {Exact(sizes[total])} and the sum of the groups is "
                        + $"{InFull(Sum(parts))}. Look for a group that is missing or counted twice. "
                        + $"If the groups are right, {Dropping(total)}."
                );
            }
        }
    }

    /// <summary>Bands such as 00+, or 65+ beside 65-74 and 75+.</summary>
    private void SetAsideWiderBands()
    {
        var narrowest = rows.FindAll(row => !rows.Any(inner => Contains(row, inner)));
        foreach (int wide in rows.Except(narrowest).ToArray())
        {
            // A band such as 0-99 overlaps a last band of 85+, and still stands for it.
            var parts = narrowest.FindAll(part => Overlap(wide, part));
            bool areApart = !parts.Any(part => parts.Any(other => Overlap(part, other)));
            bool fillIt = parts.Sum(part => bands[part]!.Value.Years) >= bands[wide]!.Value.Years;
            if (parts.Count > 1 && areApart && fillIt && IsSum(wide, parts))
            {
                SetAside(wide, parts);
            }
        }
    }

    /// <summary>
    /// A total under any other label, such as the place's name. Beside bands that cover every age it can be nothing
    /// else. Beside other groups it may be a coincidence, which is likely only among few and round numbers.
    /// </summary>
    private void SetAsideUnnamedTotal()
    {
        int largest = rows.MaxBy(row => sizes[row]);
        var others = Others(largest);
        if (bands[largest] is not null || others.Count < 2)
        {
            return;
        }

        double sum = Sum(others);
        double gap = Math.Abs(sizes[largest] - sum);
        bool isBesideAllAges = AgeRange.IsWhole(others.Select(row => bands[row]));
        bool isSuspect = isBesideAllAges || TotalWords.MeansAll(labels[largest]);
        bool isRound = Exact(sum).TrimEnd('0').Length <= 2;
        if (isBesideAllAges && IsSum(largest, others))
        {
            SetAside(largest, others);
        }
        else if (isSuspect ? gap <= NearTotal * sum : gap <= 1 && IsSum(largest, others) && !isRound)
        {
            column.Warn(
                $"{Found(largest)} was read as a group, but it has {Exact(sizes[largest])} and the sum of the other "
                    + $"groups is {InFull(sum)}. If it is a total, {Dropping(largest)}."
            );
        }
    }

    private void WarnOfUnknownAge()
    {
        bool areAges = rows.Exists(row => bands[row] is not null);
        foreach (int row in rows.Where(row => areAges && AgeSpellings.MeansUnknown(labels[row])))
        {
            column.Warn($"{Found(row)} was read as a group of its own. To leave it out, {Dropping(row)}.");
        }
    }

    private void RefuseOverlaps()
    {
        (int Row, int Other)[] pairs =
        [
            .. from row in rows from other in rows where row < other && Overlap(row, other) select (row, other),
        ];
        if (pairs.Length == 0)
        {
            return;
        }

        string listed = Few(pairs, pair => $"{Found(pair.Row)} with {Found(pair.Other)}");
        var (first, second) = pairs[0];
        throw column.Error(
            $"found {listed}, but wanted groups that do not overlap, or some people would be counted twice. "
                + "Take the narrower group's people out of the wider one and relabel it, "
                + $"or {Dropping(Contains(second, first) ? first : second)}."
        );
    }
}
