using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// The groups at risk, youngest first whatever the order of the rows, and the columns that formulas read of them.
/// </summary>
internal sealed class PopulationTable
{
    /// <summary>A step costs the square of this, and finding R its cube.</summary>
    public const int MostGroups = 200;

    private const double MostPeople = 1e12;

    /// <summary>By group, its row of the table.</summary>
    private readonly int[] rows = [0];

    private readonly double[] sizes;

    /// <summary>The values by group that formulas have asked for, in the order of their columns.</summary>
    private readonly OrderedDictionary<string, double[]> covariates = [];

    public PopulationTable(ModelFile file)
    {
        var setting = file.Data.Required(
            "population",
            "a table with the columns age_group and population, or one number for a single group"
        );
        string[] names = [GroupLabels.All];
        if (setting.Value is double)
        {
            sizes = [setting.Number(1, MostPeople)];
        }
        else
        {
            Table = file.Table(setting, [.. GroupLabels.ColumnNames, "population"]);
            var people = Table.Require("population", "size");
            double[] numbers = people.Numbers();
            people.Refuse(row => !(numbers[row] is >= 1 and <= MostPeople), "the number of people, at least 1");
            if (Table.Count is 0 or > MostGroups)
            {
                throw Table.Error(
                    $"there are {Count(Table.Count, "group")}, but a model needs from 1 to {MostGroups}."
                );
            }

            // A single group needs no label.
            var column =
                Table.Count == 1 ? Table.Find(GroupLabels.ColumnNames) : Table.Require(GroupLabels.ColumnNames);
            if (column is not null)
            {
                (names, rows) = YoungestFirst(column);
            }

            sizes = Array.ConvertAll(rows, row => numbers[row]);
        }

        Labels = new GroupLabels(names);
        foreach (var set in file.Root.Child("groups").Entries)
        {
            Labels.Define(set);
        }
    }

    /// <summary>Null where the model file gives one number.</summary>
    public Table? Table { get; }

    public GroupLabels Labels { get; }

    public IReadOnlyList<double> Sizes => sizes;

    /// <summary>With the covariates that have been asked for so far.</summary>
    public AgeGroups Groups =>
        new(
            Labels.Names,
            sizes,
            [.. Labels.Everyone.Select(group => covariates.Values.Select(values => values[group]).ToArray())]
        );

    /// <summary>A value for each group, as a formula.</summary>
    public Expr Covariate(string name, Func<int, double> value)
    {
        covariates.TryAdd(name, Array.ConvertAll(Labels.Everyone, group => value(group)));
        return new Variable(name, Scope.Column, AgeGroups.DayColumn + 1 + covariates.IndexOf(name));
    }

    /// <summary>A column of numbers, as a formula.</summary>
    public Expr Number(Column column)
    {
        double[] numbers = column.Numbers();
        column.Refuse(row => double.IsNaN(numbers[row]), "a number for every group, since a formula uses this column");
        return Covariate($"column {column.Name}", group => numbers[rows[group]]);
    }

    /// <summary>1 for the groups whose cell holds some text. In the column of groups, that may be any label.</summary>
    public Expr Level(Column column, string level)
    {
        string?[] cells = column.Texts();
        int[]? labelled = column == Table!.Find(GroupLabels.ColumnNames) ? Labels.Find(level) : null;
        int[] members = labelled ?? [.. Labels.Everyone.Where(group => cells[rows[group]] == level)];
        if (members.Length == 0)
        {
            string suggestion = Suggest(level, cells.OfType<string>(), "The rows have");
            throw column.Error($"a formula asks for {Quote(level)}, which no row has. {suggestion}");
        }

        return Covariate($"level {column.Name} {level}", group => members.Contains(group) ? 1 : 0);
    }

    /// <summary>
    /// Checks the labels, and sorts them by age. Those that are not ages come last, in order of name.
    /// </summary>
    private static (string[] Names, int[] Rows) YoungestFirst(Column column)
    {
        string[] labels = column.AgeGroups();
        AgeBand?[] bands = Array.ConvertAll(labels, AgeBand.Parse);
        bool Overlap(int a, int b) =>
            labels[a].Equals(labels[b], StringComparison.OrdinalIgnoreCase)
            || (bands[a]?.From < bands[b]?.Below && bands[b]?.From < bands[a]?.Below);
        column.Refuse(
            row => Enumerable.Range(0, labels.Length).Any(other => other != row && Overlap(row, other)),
            "groups that do not overlap, each in one row"
        );
        column.Refuse(
            row => labels.Length > 1 && GroupLabels.MeansEveryone(labels[row]),
            "a single group. Delete the row of totals"
        );
        int[] order =
        [
            .. Enumerable
                .Range(0, labels.Length)
                .OrderBy(row => bands[row]?.From ?? int.MaxValue)
                .ThenBy(row => labels[row], StringComparer.Ordinal),
        ];
        return (Array.ConvertAll(order, row => labels[row]), order);
    }
}
