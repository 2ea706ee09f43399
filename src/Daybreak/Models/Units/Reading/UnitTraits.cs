using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Collects the covariates, categories and groups that formulas name. Other columns are never read, so they may hold anything.</summary>
internal sealed class UnitTraits(ModelFile file, UnitRows units)
{
    private readonly List<Covariate> covariates = [];
    private readonly List<(Column Column, string? Level)> sources = [];
    private readonly List<Grouping> groupings = [];
    private readonly List<Column> grouped = [];
    private readonly Column[] signed =
    [
        .. (file.Data["signed"]?.List() ?? []).Select(name =>
            units.Table.Find(name.Text())
            ?? throw name.Error(
                $"{units.Table.Name} has no column {Quote(name.Text())}. {Suggest(name.Text(), units.Table.Headers, "Its columns are")}"
            )
        ),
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

    /// <summary>A negative size is nearly always a slip or a code for "not known", unless the formula is plainly made for either sign.</summary>
    public void RefuseNegatives(Expr formula, Setting at)
    {
        if (formula is Variable { Scope: Scope.Column, Index: var index } && !signed.Contains(sources[index].Column))
        {
            string wanted =
                $"0 or more, as {at.Path} = {Quote(at.Scalar())} needs. If negative values are meant, add signed = [\"{Printable(sources[index].Column.Name)}\"] to [data]";
            if (covariates[index].Values.Min() < 0)
            {
                double[] values = sources[index].Column.Numbers();
                units.Refuse(sources[index].Column, row => values[row] < 0, wanted);
            }
        }
        else if (formula is not Apply { Op: Op.Exp or Op.Abs or Op.Max or (>= Op.Less and <= Op.Not) })
        {
            formula.Operands.ToList().ForEach(operand => RefuseNegatives(operand, at));
        }
    }

    /// <param name="distanceUser">A formula that needs distances, if any does.</param>
    public UnitPopulation Population(Setting? distanceUser) =>
        new Coordinates(units, distanceUser).AddTo(
            new UnitPopulation(units.Ids) { Covariates = covariates, Groupings = groupings }
        );

    /// <summary>The model's name for a column, which renaming or respelling a header does not change.</summary>
    private string NameOf(Column column) =>
        file.Data.Child("columns")
            .Entries.FirstOrDefault(entry => Table.Key(entry.Scalar()) == Table.Key(column.Name))
            ?.Name
        ?? column.Name.ToLowerInvariant();

    private Variable Covariate(Column column, string? level, Setting at)
    {
        if (!sources.Contains((column, level)))
        {
            units.Refuse(
                column,
                column.IsMissing,
                $"a value for every unit, as {at.Path} = {Quote(at.Scalar())} needs. Write {(level is null ? "0 where there are none" : "a word such as other where none applies")}"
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

    private double[] Numbers(Column column)
    {
        if (units.RowOf.All(row => column.Flag(row) is not null))
        {
            return Array.ConvertAll(units.RowOf, row => column.Flag(row) == true ? 1.0 : 0.0);
        }

        return units.RowOf.All(row => char.IsLetter(column[row][0]))
            ? throw column.Error(
                $"it holds text, such as {column.Found([0])}. To use it as a category, compare it, as in if({Printable(column.Name)} == {Quote(column[0])}, a, b)."
            )
            : units.ByUnit(column.Numbers());
    }

    private double[] Indicator(Column column, string level, Setting at)
    {
        level = CellText.Clean(level).ToString();
        double[] values = Array.ConvertAll(units.RowOf, row =>
            column[row].Equals(level, StringComparison.OrdinalIgnoreCase) ? 1.0 : 0.0
        );
        Spellings.WarnOfSlips(column, level);
        return values.Contains(1)
            ? values
            : throw at.Error(
                $"no unit has {Quote(level)} in the column {Quote(column.Name)}. {Suggest(level, column.Texts().OfType<string>().Distinct().Take(1000), "It holds")}"
            );
    }

    private Variable Same(Column column)
    {
        if (!grouped.Contains(column))
        {
            var numbers = new Dictionary<string, int>();
            int Number(string? label) =>
                label is null ? -1
                : numbers.TryAdd(label, numbers.Count) ? numbers.Count - 1
                : numbers[label];
            groupings.Add(new Grouping(NameOf(column), Array.ConvertAll(units.ByUnit(column.Texts()), Number)));
            grouped.Add(column);
            Spellings.WarnOfTwins(column, numbers.Keys);
            if (groupings[^1].Group.Count(group => group >= 0) == numbers.Count)
            {
                column.Warn("no two units are in one group, so same() is 0 for every pair.");
            }
        }

        int index = grouped.IndexOf(column);
        return new Variable($"same({groupings[index].Name})", Scope.Column, Route.FirstGroup + index);
    }
}
