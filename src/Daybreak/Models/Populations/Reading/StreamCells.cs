using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// The numbers in a stream's table: reports and the people monitored, or positives and the people tested.
/// </summary>
internal sealed class StreamCells
{
    private static readonly HashSet<string> SuppressionMarks = new(
        ["*", "**", "***", "c", "s", "x", "supp", "suppressed", "masked", "redacted", "confidential", "low"],
        StringComparer.OrdinalIgnoreCase
    );

    private readonly double[] least;
    private readonly double[] most;
    private readonly double[]? tested;
    private readonly double[]? monitored;
    private readonly Triangle? triangle;

    /// <param name="table">The stream's table.</param>
    /// <param name="isCount">Whether it holds counts, and not tests.</param>
    /// <param name="areMeans">Whether each count is a mean over days, which is rounded.</param>
    public StreamCells(Table table, bool isCount, bool areMeans = false)
    {
        Counts = isCount ? RequireCounts(table) : table.Require("positive");
        RefuseSuppressed(Counts);
        if (areMeans && Counts.Rows(row => ColumnRoles.Number(Counts, row) % 1 > 0).Count > 0)
        {
            least = most = Array.ConvertAll(Counts.Numbers(), mean => Math.Round(mean));
        }
        else
        {
            (least, most) = Counts.CountRanges(allowNegative: isCount);
        }

        RefuseHuge(Counts, least);
        tested = isCount ? null : ReadTested(table.Require("tested"));
        Monitored = isCount ? table.Find("monitored", "monitored_population") : null;
        monitored = Monitored is null ? null : ReadMonitored(Monitored);
    }

    public StreamCells(Triangle triangle)
    {
        this.triangle = triangle;
        Counts = triangle.First;
        least = most = [];
    }

    /// <summary>The reports, or the positive tests.</summary>
    public Column Counts { get; }

    public Column? Monitored { get; }

    public StreamRow Row(int row, DayRange days, RowAges ages) =>
        triangle?.Row(row, days, ages)
        ?? new(row, days, ages, least[row])
        {
            Doubt = most[row] > least[row] ? most[row] - least[row] : 0,
            Tested = tested?[row] ?? 0,
            Monitored = monitored?[row],
        };

    /// <summary>False for a row of nobody tested or monitored.</summary>
    public bool CoversAnyone(StreamRow row) => tested is null ? row.Monitored is null or > 0 : row.Tested > 0;

    public static Column RequireCounts(Table table)
    {
        if (table.Find(StreamLayout.CountNames) is { } column)
        {
            return column;
        }

        table.RefuseRenamed(StreamLayout.CountNames);
        throw table.Error(
            $"there is no column 'count'. {Suggest("count", table.Headers, "The columns are")} To use your own name "
                + "for it, add count = \"Your name\" to [data.columns]. If each row is one case, "
                + $"{SeriesAdvice.Adding(table, "counts = \"line-list\"")}. "
                + "If each group or day has a column, put wide = \"age_group\" or \"day\" there instead."
        );
    }

    /// <summary>To take hidden small counts as missing would leave only the large ones.</summary>
    private static void RefuseSuppressed(Column column)
    {
        bool IsSuppressed(int row) =>
            !column.IsMissing(row) && SuppressionMarks.Contains(column[row].Trim("[]()").ToString());
        var rows = column.Rows(IsSuppressed);
        if (rows.Count > 0)
        {
            throw column.Error(
                $"found {column.Found(rows)}, but wanted a number. If that hides a small count, replace it with the "
                    + "range that the publisher gives, such as <5 or 1-4, since leaving out only the small counts "
                    + $"overstates the epidemic. {column.OfferMissing(rows)}."
            );
        }
    }

    private static void RefuseHuge(Column column, double[] counts) =>
        column.Refuse(row => counts[row] > Observation.MostCount, $"a count of at most {Whole(Observation.MostCount)}");

    private double[] ReadMonitored(Column column)
    {
        double[] people = column.Numbers();
        column.Refuse(row => people[row] < 0, "the number of people monitored, from 0 to the size of the group");
        column.Refuse(
            row => people[row] == 0 ? least[row] > 0 : double.IsNaN(people[row]) && least[row] >= 0,
            "the number of people monitored, since the row has a count"
        );
        return people;
    }

    /// <summary>A row whose number tested is itself censored says too little to use, and gives NaN.</summary>
    private double[] ReadTested(Column column)
    {
        var (fewest, largest) = column.CountRanges();
        RefuseHuge(column, fewest);
        column.Refuse(
            row => double.IsNaN(fewest[row]) && least[row] >= 0,
            "the number tested, since the row has a number of positives"
        );
        Counts.Refuse(
            row => least[row] > largest[row],
            $"no more positives than were tested, as in column {Quote(column.Name)}"
        );
        var censored = column.Rows(row => largest[row] > fewest[row]);
        if (censored.Count > 0)
        {
            column.Warn($"the number tested must be exact, so these rows were left out: {column.Found(censored)}.");
        }

        censored.ForEach(row => (fewest[row], least[row]) = (double.NaN, double.NaN));
        return fewest;
    }
}
