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

    /// <summary>The rows, and whether each has a count. A row of nobody tested or monitored is dropped.</summary>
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
        var countColumn = isCount ? table.Require("count", "cases") : table.Require("positive");
        double[] counts = Counts(countColumn);
        double[] tested = isCount ? new double[table.Count] : ReadTested(countColumn, counts);
        var coverages = new double?[table.Count];
        if (isCount)
        {
            Days.WarnIfWeekly(ranges);
            if (table.Find("monitored", "monitored_population") is { } monitored)
            {
                double[] sizes = [.. groups.Select(own => own.Sum(group => population.Sizes[group]))];
                coverages = Coverages(monitored, counts, sizes);
            }
        }

        bool CoversAnyone(int row) => isCount ? coverages[row] is null or > 0 : tested[row] > 0;
        int[] kept = [.. Enumerable.Range(0, table.Count).Where(CoversAnyone)];
        RefuseOverlaps(kept, ranges, groups, population.Labels, days);

        Observation ObservationOf(int row) =>
            new(stream, ranges[row], groups[row], (int)counts[row])
            {
                Tested = (int)tested[row],
                Coverage = coverages[row],
            };
        return kept.Select(row => (ObservationOf(row), Observed: counts[row] >= 0));
    }

    /// <summary>A blank cell gives NaN.</summary>
    private static double[] Counts(Column column)
    {
        double[] counts = column.Counts();
        column.Refuse(row => counts[row] > Observation.MostCount, $"a count of at most {Whole(Observation.MostCount)}");
        return counts;
    }

    /// <summary>By row, the share of its groups that was monitored.</summary>
    private static double?[] Coverages(Column column, double[] counts, double[] sizes)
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

    private double[] ReadTested(Column positiveColumn, double[] positives)
    {
        var column = table.Require("tested");
        double[] tested = Counts(column);
        column.Refuse(
            row => double.IsNaN(tested[row]) && positives[row] >= 0,
            "the number tested, since the row has a number of positives"
        );
        positiveColumn.Refuse(
            row => positives[row] > tested[row],
            $"no more positives than were tested, as in column {Quote(column.Name)}"
        );
        return tested;
    }

    /// <summary>Refuses two rows that cover the same group on the same day.</summary>
    private void RefuseOverlaps(int[] rows, DayRange[] ranges, int[][] groups, GroupLabels labels, PopulationDays days)
    {
        var latestRowOf = new int?[labels.Names.Count];
        foreach (int row in rows.OrderBy(row => ranges[row].First))
        {
            foreach (int group in groups[row])
            {
                if (latestRowOf[group] is int other && ranges[other].Last >= ranges[row].First)
                {
                    throw table.Error(
                        row,
                        $"this row and row {table.RowNumber(other)} both cover {Quote(labels.Names[group])} "
                            + $"on {days.InWords(ranges[row].First)}, which would be counted twice. "
                            + "Add them up or delete one. Rows of different groups need a column age_group."
                    );
                }

                latestRowOf[group] = row;
            }
        }
    }
}
