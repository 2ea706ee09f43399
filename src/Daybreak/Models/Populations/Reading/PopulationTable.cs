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

    /// <summary>The groups, and as many totals.</summary>
    private const int MostRows = 2 * MostGroups;

    private const double MostPeople = 1e12;

    /// <summary>By group, its row of the table.</summary>
    private readonly int[] rows = [0];

    private readonly double[] sizes;

    /// <summary>The values by group that formulas have asked for, in the order of their columns.</summary>
    private readonly OrderedDictionary<string, double[]> covariates = [];

    public PopulationTable(ModelFile file)
    {
        // A population that is the same in every place is multiplied for their total.
        int copies = file.View.Parts?.Count ?? 1;
        string[] names = [GroupLabels.All];
        if (ColumnOfPlaces(file) is { } name)
        {
            sizes = [file.PlaceColumns!.People(name, MostPeople)];
        }
        else if (SettingOf(file) is { Value: double } number)
        {
            sizes = [copies * number.Number(1, MostPeople)];
        }
        else
        {
            var setting = SettingOf(file);
            Table = InLongForm(file.Table(setting, [PopulationUnit.Key], [.. GroupLabels.ColumnNames, "population"]));
            var people = Table.Require("population", "size");
            double[] numbers = people.Numbers();
            var unit = setting.IsSection ? setting.Section()[PopulationUnit.Key] : null;
            double[] scaled = InPeople(people, numbers, unit, setting);
            if (ColumnOfGroups(Table) is { } column)
            {
                RefuseRepeats(column);
                RefuseNumberOfGroups(Table, Table.Count, MostRows);
                (names, rows) = new GroupRows(column, numbers).YoungestFirst();
            }

            RefuseNumberOfGroups(Table, Math.Min(Table.Count, rows.Length), MostGroups);
            copies = file.SplitTables.Count > 0 ? 1 : copies;
            sizes = Array.ConvertAll(rows, row => copies * scaled[row]);
            if (unit is null)
            {
                PopulationUnit.WarnIfScaled(people, setting, names, sizes);
            }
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
        column.Refuse(
            row => double.IsNaN(numbers[row]) && rows.Contains(row),
            "a number for every group, since a formula uses this column"
        );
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

    private static Setting SettingOf(ModelFile file) =>
        file.Data.Required(
            "population",
            "a table with the columns age_group and population, or one number for a single group"
        );

    /// <summary>The column of <c>places.table</c> that holds the population, if one does.</summary>
    private static string? ColumnOfPlaces(ModelFile file) =>
        (file.Data["population"]?.Value ?? "population") is string name && file.PlaceColumns?.Has(name) == true
            ? name
            : null;

    /// <summary>A table with a column for each age, and none of ages, is given a row for each.</summary>
    private static Table InLongForm(Table table)
    {
        static bool IsAge(Column column) => AgeRange.Of(HeaderText.WithoutPrefix(column.Name)) is not null;
        bool isWide =
            ColumnRoles.Labels(table).Length == 0
            && table.Columns.Count(IsAge) > 1
            && ColumnRoles.Values(table).Length == 0;
        return isWide ? table.Lengthened(IsAge, GroupLabels.ColumnNames[0], "population") : table;
    }

    /// <summary>Null for a single group, which needs no label.</summary>
    private static Column? ColumnOfGroups(Table table)
    {
        var column = table.Find(GroupLabels.ColumnNames);
        if (column is not null || table.Count <= 1)
        {
            return column;
        }

        table.RefuseRenamed(GroupLabels.ColumnNames);
        bool hasNearMiss = Nearest(GroupLabels.ColumnNames[0], table.Headers) is not null;
        if (!hasNearMiss && table.Difference(0, 1) is { } difference)
        {
            throw table.Error(
                $"there is no column 'age_group', but there are {Count(table.Count, "row")}. {difference} "
                    + "To make a column's values the groups, add age_group = \"Your name\" to [data.columns]."
            );
        }

        return table.Require(GroupLabels.ColumnNames);
    }

    /// <summary>By row, the number of people.</summary>
    private static double[] InPeople(Column column, double[] numbers, Setting? unit, Setting table)
    {
        // Rounding makes 36.1 thousand the same as 36100.
        double factor = unit?.Number(1, MostPeople) ?? 1;
        double[] people = factor == 1 ? numbers : Array.ConvertAll(numbers, number => Math.Round(number * factor, 4));
        string hint =
            unit is null && people.Any(number => number is > 0 and < 1)
                ? $". If the table counts thousands, {PopulationUnit.Remedy(table, 1000)}"
                : "";
        column.Refuse(row => !(people[row] is >= 1 and <= MostPeople), $"the number of people, at least 1{hint}");
        return people;
    }

    private static void RefuseNumberOfGroups(Table table, int count, int most)
    {
        if (count == 0 || count > most)
        {
            throw table.Error($"there are {Count(count, "group")}, but a model needs from 1 to {MostGroups}.");
        }
    }

    /// <summary>A group in several rows is usually one for each place, sex or year.</summary>
    private static void RefuseRepeats(Column column)
    {
        var repeated = column
            .Rows(row => !column[row].IsEmpty)
            .GroupBy(row => CellText.Label(column[row]), StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault(alike => alike.Skip(1).Any());
        if (repeated is not null)
        {
            int[] alike = [.. repeated];
            string remedy = column.Table.Difference(alike[0], alike[1]) ?? "Add them up or delete all but one.";
            throw column.Error($"found {column.Found(alike)}, but wanted each group in one row. {remedy}");
        }
    }
}
