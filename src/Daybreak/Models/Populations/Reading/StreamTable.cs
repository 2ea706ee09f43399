using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>One stream's table. A row whose count is blank was not observed, but still says what to simulate.</summary>
internal sealed class StreamTable
{
    private readonly Table table;
    private readonly bool isCount;

    public StreamTable(ModelFile file, Setting setting, bool isCount)
    {
        table = file.Table(setting, [.. ColumnNames, .. GroupLabels.ColumnNames]);
        this.isCount = isCount;
        Days = new RowDays(table);
    }

    /// <summary>The columns that only streams have.</summary>
    public static string[] ColumnNames { get; } = [.. RowDays.ColumnNames, "count", "monitored", "tested", "positive"];

    public RowDays Days { get; }

    public IEnumerable<(Observation Row, bool Observed)> Read(
        int stream,
        PopulationTable population,
        PopulationDays days
    )
    {
        var ranges = Days.Resolve(days);
        int[][] groups = table.Find(GroupLabels.ColumnNames) is { } ages
            ? population.Labels.Read(ages)
            : [.. ranges.Select(_ => population.Labels.Everyone)];
        var counted = isCount ? table.Require("count", "cases") : table.Require("positive");
        double[] counts = Counts(counted),
            tested = new double[table.Count];
        var shares = new double?[table.Count];
        if (isCount)
        {
            Days.WarnIfWeekly(ranges);
            shares = table.Find("monitored", "monitored_population") is { } monitored
                ? Monitored(monitored, counts, [.. groups.Select(own => own.Sum(group => population.Sizes[group]))])
                : shares;
        }
        else
        {
            var tests = table.Require("tested");
            tested = Counts(tests);
            tests.Refuse(
                row => double.IsNaN(tested[row]) && counts[row] >= 0,
                "the number tested, since the row has a number of positives"
            );
            counted.Refuse(
                row => counts[row] > tested[row],
                $"no more positives than were tested, as in column {Quote(tests.Name)}"
            );
        }

        // Nobody tested, or nobody monitored, says nothing.
        int[] kept =
        [
            .. Enumerable.Range(0, table.Count).Where(row => isCount ? shares[row] is null or > 0 : tested[row] > 0),
        ];
        RefuseOverlaps(kept, ranges, groups, population.Labels, days);
        return kept.Select(row =>
            (
                new Observation(stream, ranges[row], groups[row], (int)counts[row])
                {
                    Tested = (int)tested[row],
                    Coverage = shares[row],
                },
                counts[row] >= 0
            )
        );
    }

    private static double[] Counts(Column column)
    {
        double[] counts = column.Counts();
        column.Refuse(row => counts[row] > Observation.MostCount, $"a count of at most {Whole(Observation.MostCount)}");
        return counts;
    }

    private static double?[] Monitored(Column column, double[] counts, double[] sizes)
    {
        double[] people = column.Numbers();
        column.Refuse(
            row => people[row] < 0 || people[row] > sizes[row],
            "the number of people monitored, from 0 to the size of the group"
        );
        column.Refuse(
            row => people[row] == 0 ? counts[row] > 0 : double.IsNaN(people[row]) && counts[row] >= 0,
            "the number of people monitored, since the row has a count"
        );
        return [.. people.Select((number, row) => (double?)(number / sizes[row]))];
    }

    private void RefuseOverlaps(int[] rows, DayRange[] ranges, int[][] groups, GroupLabels labels, PopulationDays days)
    {
        var latest = new int?[labels.Names.Count];
        foreach (int row in rows.OrderBy(row => ranges[row].First))
        {
            foreach (int group in groups[row])
            {
                latest[group] =
                    latest[group] is not int other || ranges[other].Last < ranges[row].First
                        ? row
                        : throw table.Error(
                            row,
                            $"this row and row {table.RowNumber(other)} both cover {Quote(labels.Names[group])} on {days.InWords(ranges[row].First)}, which would be counted twice. Add them up or delete one. Rows of different groups need a column age_group."
                        );
            }
        }
    }
}
