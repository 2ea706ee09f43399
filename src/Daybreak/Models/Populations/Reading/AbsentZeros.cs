using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Supplies the zeros that a table leaves out, from its first row to its last.</summary>
internal static class AbsentZeros
{
    /// <summary>The rows, and a zero for each group and period that none of them covers.</summary>
    public static List<StreamRow> Fill(List<StreamRow> rows, GroupLabels labels)
    {
        if (rows.Count == 0)
        {
            return rows;
        }

        var isCovered = new bool[labels.Names.Count, rows.Max(row => row.Days.Last) + 1];
        IEnumerable<(int Group, int Day)> Cells(StreamRow row) =>
            row.Ages.Groups!.SelectMany(group => row.Days.Each().Select(day => (group, day)));
        void Cover(StreamRow row)
        {
            foreach (var (group, day) in Cells(row))
            {
                isCovered[group, day] = true;
            }
        }

        rows.ForEach(Cover);

        // A group with no row yet gets its zeros now, or its first report would add them to days already fitted.
        RowAges[] series =
        [
            .. rows.Select(row => row.Ages).Distinct().OrderBy(ages => ages.Groups!.Length),
            .. Unlisted(rows, labels).Select(group => RowAges.Of([group], labels)),
        ];
        List<StreamRow> filled = [.. rows];
        foreach (var period in Periods(rows))
        {
            foreach (var zero in series.Select(ages => new StreamRow(rows[0].Source, period, ages, 0)))
            {
                if (!Cells(zero).Any(cell => isCovered[cell.Group, cell.Day]))
                {
                    Cover(zero);
                    filled.Add(zero);
                }
            }
        }

        return filled;
    }

    /// <summary>A stream that never covered a group would otherwise tell the model that nobody in it is ill.</summary>
    public static void WarnOfUnlisted(Column column, List<StreamRow> rows, GroupLabels labels)
    {
        int[] unlisted = Unlisted(rows, labels);
        if (rows.Count > 0 && unlisted.Length > 0)
        {
            column.Warn(
                $"no row is for {Few(unlisted, group => Quote(labels.Names[group]))}, so every count there was taken "
                    + "as 0. If the stream does not cover such a group, give it a share of 0."
            );
        }
    }

    private static int[] Unlisted(List<StreamRow> rows, GroupLabels labels) =>
        [.. labels.Everyone.Except(rows.SelectMany(row => row.Ages.Groups!))];

    /// <summary>The rows' periods, and the gaps between them cut to the length of the period before.</summary>
    private static IEnumerable<DayRange> Periods(List<StreamRow> rows)
    {
        DayRange? before = null;
        foreach (var period in rows.Select(row => row.Days).Distinct().OrderBy(days => (days.First, days.Last)))
        {
            while (before is { } last && last.Last + 1 < period.First)
            {
                before = new(last.Last + 1, Math.Min(last.Last + last.Length, period.First - 1));
                yield return before.Value;
            }

            yield return period;
            before = period;
        }
    }
}
