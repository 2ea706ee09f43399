using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Collects the covariates, categories and groups that formulas name. Other columns are never read, so they may hold
/// anything.
/// </summary>
internal sealed class UnitTraits(ModelFile file, UnitRows units)
{
    /// <summary>How many of a column's labels are searched for one like a category that no unit has.</summary>
    private const int MostLabels = 1000;

    private readonly List<Covariate> covariates = [];

    /// <summary>By covariate: its column, and the category if it is an indicator of one.</summary>
    private readonly List<(Column Column, string? Level)> sources = [];
    private readonly List<Grouping> groupings = [];

    /// <summary>By grouping: its column.</summary>
    private readonly List<Column> grouped = [];

    /// <summary>The columns that <c>data.signed</c> allows to be negative.</summary>
    private readonly Column[] signed =
    [
        .. (file.Data["signed"]?.List() ?? []).Select(name => Named(units.Table, name)),
    ];

    /// <summary>What a formula of one unit may name.</summary>
    public FormulaScope OfUnit(FormulaScope scope, Setting at) =>
        scope with
        {
            Table = units.Table,
            Number = column => Covariate(column, null, at),
            Level = (column, level) => Covariate(column, level, at),
        };

    /// <summary>What a formula of two units may name.</summary>
    public FormulaScope OfPair(FormulaScope scope) => scope with { Table = units.Table, Same = Same };

    /// <summary>
    /// A negative size is nearly always a slip or a code for "not known", unless the formula is plainly made for either
    /// sign.
    /// </summary>
    public void RefuseNegatives(Expr formula, Setting at)
    {
        if (formula is Variable { Scope: Scope.Column } variable)
        {
            RefuseNegativeValues(variable.Index, at);
            return;
        }

        bool takesEitherSign = formula is Apply { Op: Op.Exp or Op.Abs or Op.Max or (>= Op.Less and <= Op.Not) };
        if (takesEitherSign)
        {
            return;
        }

        foreach (var operand in formula.Operands)
        {
            RefuseNegatives(operand, at);
        }
    }

    /// <summary>Warns of covariates in which a number such as 999 seems to stand for "not known".</summary>
    public void WarnOfCodes()
    {
        foreach (var ((column, level), covariate) in sources.Zip(covariates))
        {
            double[] values = covariate.Values;
            double[] codes = level is null ? SuspectCodes.InCovariate(values, signed.Contains(column)) : [];
            if (codes.Length > 0)
            {
                var coded = Enumerable.Range(0, values.Length).Where(unit => codes.Contains(values[unit]));
                column.Warn(
                    $"found {units.Found(column, [.. coded.Select(unit => units.RowOf[unit]).Order()])}, which stands "
                        + "apart from the other values and looks like a code for missing. It was read as a number. "
                        + AdviceOnCodes(column, codes)
                        + "."
                );
            }
        }
    }

    /// <param name="distanceUser">A formula that needs distances, if any does.</param>
    public UnitPopulation Population(Setting? distanceUser) =>
        new Coordinates(units, distanceUser).AddTo(
            new UnitPopulation(units.Ids) { Covariates = covariates, Groupings = groupings }
        );

    private static Column Named(Table table, Setting setting)
    {
        string name = setting.Text();
        return table.Find(name)
            ?? throw setting.Error(
                $"{table.Name} has no column {Quote(name)}. {Suggest(name, table.Headers, "Its columns are")}"
            );
    }

    /// <summary>The setting <c>missing</c> is no remedy here, since a formula cannot take a blank.</summary>
    private static string AdviceOnCodes(Column column, IEnumerable<double> codes) =>
        "Every unit needs a value: give an estimate, or leave those units out with "
        + $"drop = {SuspectCodes.InToml(column, codes.Select(Exact))} beside the table's file";

    /// <summary>Numbers the labels in the order in which they first come. A unit without one gets -1.</summary>
    private static (int[] GroupOf, IReadOnlyCollection<string> Labels) NumberGroups(string?[] labels)
    {
        var numbers = new Dictionary<string, int>();
        foreach (string label in labels.OfType<string>())
        {
            numbers.TryAdd(label, numbers.Count);
        }

        return (Array.ConvertAll(labels, label => label is null ? -1 : numbers[label]), numbers.Keys);
    }

    private void RefuseNegativeValues(int covariate, Setting at)
    {
        var column = sources[covariate].Column;
        if (!signed.Contains(column) && covariates[covariate].Values.Min() < 0)
        {
            double[] values = column.Numbers();
            double[] negatives = [.. values.Where(value => value < 0).Distinct().Order()];

            // A scale that runs below 0 passes through -1 and -2 as well.
            bool areCodes = negatives.All(SuspectCodes.IsUsual) && (negatives is [-1] || negatives[0] <= -9);
            string advice = areCodes
                ? $"That looks like a code for missing. {AdviceOnCodes(column, negatives)}"
                : $"If negative values are meant, add signed = [\"{Printable(column.Name)}\"] to [data]";
            units.Refuse(
                column,
                row => values[row] < 0,
                $"0 or more, as {at.Path} = {Quote(at.Scalar())} needs. {advice}"
            );
        }
    }

    /// <summary>The model's name for a column, which renaming or respelling a header does not change.</summary>
    private string NameOf(Column column) =>
        file.Data.Child("columns")
            .Entries.FirstOrDefault(entry => Table.Key(entry.Scalar()) == Table.Key(column.Name))
            ?.Name
        ?? column.Name.ToLowerInvariant();

    /// <summary>
    /// The variable for a column of numbers, or for one category of a column. It is read on first use.
    /// </summary>
    private Variable Covariate(Column column, string? level, Setting at)
    {
        if (!sources.Contains((column, level)))
        {
            string filler = level is null ? "0 where there are none" : "a word such as other where none applies";
            string advice = column.Rows(column.IsMissing).Exists(row => !units.Table.Written(row, column.Index).IsEmpty)
                ? "Where it is not known, give an estimate, or leave those units out with "
                    + $"drop = {SuspectCodes.InToml(column, [""])} beside the table's file. Write {filler}"
                : $"Write {filler}";
            units.Refuse(
                column,
                column.IsMissing,
                $"a value for every unit, as {at.Path} = {Quote(at.Scalar())} needs. {advice}"
            );
            covariates.Add(
                level is null
                    ? new Covariate(NameOf(column), Numbers(column))
                    : new Covariate($"{NameOf(column)} == '{level}'", Indicator(column, level, at))
            );
            sources.Add((column, level));
        }

        int index = sources.IndexOf((column, level));
        return new Variable(covariates[index].Name, Scope.Column, index);
    }

    /// <summary>By unit. A column of yes and no gives 1 and 0.</summary>
    private double[] Numbers(Column column)
    {
        if (units.RowOf.All(row => column.Flag(row) is not null))
        {
            return Array.ConvertAll(units.RowOf, row => column.Flag(row) == true ? 1.0 : 0.0);
        }

        if (units.RowOf.All(row => char.IsLetter(column[row][0])))
        {
            throw column.Error(
                $"it holds text, such as {column.Found([0])}. "
                    + $"To use it as a category, compare it, as in if({Printable(column.Name)} == "
                    + $"{Quote(column[0])}, a, b)."
            );
        }

        return units.ByUnit(column.Numbers());
    }

    /// <summary>By unit: 1 where the column holds the category, in any letter case, and 0 elsewhere.</summary>
    private double[] Indicator(Column column, string level, Setting at)
    {
        level = CellText.Clean(level).ToString();
        double[] values = Array.ConvertAll(units.RowOf, row =>
            column[row].Equals(level, StringComparison.OrdinalIgnoreCase) ? 1.0 : 0.0
        );
        Spellings.WarnOfSlips(column, level);
        if (!values.Contains(1))
        {
            var labels = column.Texts().OfType<string>().Distinct().Take(MostLabels);
            throw at.Error(
                $"no unit has {Quote(level)} in the column {Quote(column.Name)}. {Suggest(level, labels, "It holds")}"
            );
        }

        return values;
    }

    /// <summary>A label that means "not known" would put strangers in one group.</summary>
    private void WarnOfCodedGroups(Column column, int[] groupOf, IReadOnlyCollection<string> labels)
    {
        var sizes = new int[labels.Count];
        foreach (int group in groupOf.Where(group => group >= 0))
        {
            sizes[group]++;
        }

        string[] codes = SuspectCodes.InGroups(labels.Zip(sizes).ToDictionary());
        if (codes.Length > 0)
        {
            var rows = column.Rows(row => codes.Contains(column[row].ToString()));
            column.Warn(
                $"found {units.Found(column, rows)}. That looks like a code for missing, but same() puts all units "
                    + "with one label in one group. To leave them in no group, "
                    + $"add missing = {SuspectCodes.InToml(column, codes)} to [data]."
            );
        }
    }

    /// <summary>The variable that is 1 for a pair with the same label in a column. It is read on first use.</summary>
    private Variable Same(Column column)
    {
        if (!grouped.Contains(column))
        {
            var (groupOf, labels) = NumberGroups(units.ByUnit(column.Texts()));
            groupings.Add(new Grouping(NameOf(column), groupOf));
            grouped.Add(column);
            Spellings.WarnOfTwins(column, labels);
            WarnOfCodedGroups(column, groupOf, labels);
            if (groupOf.Count(group => group >= 0) == labels.Count)
            {
                column.Warn("no two units are in one group, so same() is 0 for every pair.");
            }
        }

        int index = grouped.IndexOf(column);
        return new Variable($"same({groupings[index].Name})", Scope.Column, Route.FirstGroup + index);
    }
}
