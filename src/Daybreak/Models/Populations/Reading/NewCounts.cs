using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Turns what a table holds into each row's own new reports. A row's result rests only on the rows up to it, so today's
/// data leaves the days that are already fitted as they were.
/// </summary>
/// <param name="column">The counts.</param>
internal sealed class NewCounts(Column column)
{
    /// <summary>The rise of each running total since the one before, over the days between them.</summary>
    public List<StreamRow> FromRunningTotals(List<StreamRow> rows)
    {
        List<StreamRow> rises = [];
        List<int> baselines = [];
        List<int> falls = [];
        foreach (var series in StreamRow.Series(rows))
        {
            StreamRow? before = null;
            double totalBeforeFall = double.PositiveInfinity;
            foreach (var row in series.Where(row => row.IsExact))
            {
                var rise = before is null ? row : Rise(before, row);
                bool isBaseline = before is null && (row.Count > 0 || row.Tested > 0);
                bool hasFallen = rise.Count < 0 || (row.Tested > 0 && rise.Tested < rise.Count);

                // A total that is back at its old level straight after a fall suggests a slip, not so many reports.
                bool rebounds = row.Count >= totalBeforeFall;
                if (isBaseline)
                {
                    baselines.Add(row.Source);
                }
                else if (hasFallen || rebounds)
                {
                    falls.Add(row.Source);
                }

                rises.Add(isBaseline || hasFallen || rebounds ? rise.Blank() : rise);
                totalBeforeFall = rise.Count < 0 ? before!.Count : double.PositiveInfinity;
                before = row;
            }

            rises.AddRange(series.Where(row => !(row.Days.Last <= before?.Days.Last)).Select(row => row.Blank()));
        }

        bool fallsOften = falls.Count > Math.Max(2, rows.Count / 4);
        Warn(baselines, "began a running total. It covers an unknown time, so only the rises after it were used.");
        Warn(
            falls,
            "follows a correction, since the running total fell. The new reports of those days are not known, "
                + "and were taken as unobserved."
                + (fallsOften ? " So many falls suggest new counts: if so, leave out counts = \"cumulative\"." : "")
        );
        Warn(
            [.. rows.Where(row => row.Doubt > 0).Select(row => row.Source)],
            "is no exact total, and was passed over. The next exact one covers those days."
        );
        return rises;
    }

    /// <summary>Each count, over the days since the last row that has one.</summary>
    public List<StreamRow> SinceLast(List<StreamRow> rows)
    {
        List<StreamRow> spread = [];
        List<int> firsts = [];
        foreach (var series in StreamRow.Series(rows))
        {
            StreamRow? before = null;
            foreach (var row in series.Where(row => !row.IsBlank))
            {
                // A first row that is dated by one day may hold any number of days before it.
                bool isOpen = before is null && row.Days.Length == 1 && row.Most > 0;
                if (isOpen)
                {
                    firsts.Add(row.Source);
                }

                spread.Add(isOpen ? row.Blank() : row with { Days = Since(before, row) });
                before = row;
            }

            spread.AddRange(series.Where(row => !(row.Days.Last <= before?.Days.Last)));
        }

        Warn(firsts, "has no count before it, so the days that it covers are not known. It was left out.");
        return spread;
    }

    /// <summary>Leaves out the negative counts with which agencies take back earlier reports.</summary>
    public List<StreamRow> WithoutCorrections(List<StreamRow> rows)
    {
        HashSet<int> impossible = [];
        foreach (var series in StreamRow.Series(rows))
        {
            double soFar = 0;
            foreach (var row in series.Where(row => !row.IsBlank))
            {
                soFar += row.Most;
                if (row.Count < 0 && soFar < 0 && !row.Ages.IsUnknown)
                {
                    impossible.Add(row.Source);
                    soFar -= row.Most;
                }
            }
        }

        var negative = rows.FindAll(row => row.Count < 0);
        if (negative.Count == 0)
        {
            return rows;
        }

        column.Refuse(
            impossible.Contains,
            "a count: a whole number, 0 or more. A correction cannot take back more than the earlier rows hold. "
                + column.OfferMissing(impossible.Order())
        );
        Warn(
            [.. negative.Select(row => row.Source)],
            "is negative, as a correction or a code for missing is, and was taken as unobserved. The earlier counts "
                + $"were not lowered, so they may hold {Whole(-(long)negative.Sum(row => row.Count))} too many."
        );
        return rows.ConvertAll(row => row.Count < 0 ? row.Blank() : row);
    }

    private static DayRange Since(StreamRow? before, StreamRow row) =>
        before is null ? row.Days : new(before.Days.Last + 1, row.Days.Last);

    private static StreamRow Rise(StreamRow before, StreamRow row) =>
        row with
        {
            Days = Since(before, row),
            Count = row.Count - before.Count,
            Tested = row.Tested - before.Tested,
        };

    private void Warn(List<int> rows, string what)
    {
        if (rows.Count > 0)
        {
            column.Warn($"{(rows.Count > 1 ? "each of " : "")}{column.Found([.. rows.Order()])} {what}");
        }
    }
}
