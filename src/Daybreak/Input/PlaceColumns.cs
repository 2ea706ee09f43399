using Daybreak.Formulas;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>One place's row of <c>places.table</c>, whose cells are constants in its formulas.</summary>
internal sealed class PlaceColumns
{
    private readonly string id;
    private readonly ModelFile file;
    private readonly Setting setting;
    private readonly SplitTable source;

    /// <summary>A total with no row of its own has a place's here, for the headers alone.</summary>
    private readonly Table row;

    public PlaceColumns(ModelFile file)
    {
        this.file = file;
        id = file.View.Place!;
        setting = TableOf(file);
        source = file.Split(setting, []);
        row = file.RowsOf(setting, source, [HasRow ? id : file.View.Parts![0]]);
    }

    /// <summary>False for a total that the table does not list.</summary>
    public bool HasRow => source.Has(id);

    public static Setting TableOf(ModelFile file) =>
        file.Root.Child("places").Required("table", "a table with a row for each place, and its id in a column place");

    public bool Has(string name) => row.Peek(name) is not null;

    /// <summary>The place's number of people in a column. The total's may be the sum of its parts'.</summary>
    public double People(string name, double most)
    {
        bool isSum = file.View.Parts is not null && (file.View.AddsParts || !HasRow);
        var column = (isSum ? file.RowsOf(setting, source, file.View.Parts!) : row).Require(name);
        double[] people = column.Numbers();
        column.Refuse(one => !(people[one] >= 1 && people[one] <= most), "the number of people, at least 1");
        return people.Order().Sum();
    }

    /// <summary>A parsed formula, with the place's cells in place of the columns that it names.</summary>
    /// <param name="formula">Not yet bound.</param>
    /// <param name="at">The place, for errors.</param>
    /// <param name="parameters">The model's.</param>
    /// <param name="scope">Its names come before the columns.</param>
    public Expr FillIn(Expr formula, Setting at, IReadOnlyList<Parameter> parameters, FormulaScope scope)
    {
        Column? Named(Expr node)
        {
            if (node is not Variable { Name: var name } || scope.Names.ContainsKey(name))
            {
                return null;
            }

            if (parameters.Any(parameter => parameter.Name == name))
            {
                return row.Headers.Contains(name)
                    ? throw at.Error(
                        $"{Quote(name)} is both a parameter and a column of {row.Name}. Rename the parameter."
                    )
                    : null;
            }

            var column = Has(name) ? row.Find(name) : null;
            return column is null || HasRow
                ? column
                : throw at.Error(
                    $"what the places share is fitted to their total, which has no value for {Quote(name)}. "
                        + $"Add a row for {Quote(id)} to {row.Name}."
                );
        }

        Expr Visit(Expr node) =>
            node switch
            {
                Apply(Op.Equal or Op.NotEqual, var name, QuotedText level, _) test when Named(name) is { } column =>
                    Compare(test.Op, column, level.Text),
                Apply(Op.Equal or Op.NotEqual, QuotedText level, { } name, _) test when Named(name) is { } column =>
                    Compare(test.Op, column, level.Text),
                Apply(var op, var first, var second, null) => new Apply(
                    op,
                    Visit(first),
                    second is null ? null : Visit(second)
                ),
                Call call => call with
                {
                    Arguments = [.. call.Arguments.Select(one => one with { Value = Visit(one.Value) })],
                },
                _ => Named(node) is { } column ? ValueOf(column) : node,
            };

        return Visit(formula);
    }

    /// <summary>A number, or a date such as that of a place's seeding or its holidays.</summary>
    private static Expr ValueOf(Column column)
    {
        if (column.HoldsWrittenDates())
        {
            return new DateLiteral(column.Days().Resolve(dates: true)[0].Day.Date);
        }

        double[] numbers = column.Numbers();
        column.Refuse(row => double.IsNaN(numbers[row]), "a number, since a formula uses this column");
        return numbers[0];
    }

    private Expr Compare(Op op, Column column, string level)
    {
        var everywhere = source
            .Whole(row.Options with { Warnings = [] })
            .Columns.First(one => one.Index == column.Index);
        string?[] levels = everywhere.Texts();
        if (!levels.Contains(level))
        {
            string suggestion = Suggest(level, levels.OfType<string>(), "The rows have");
            throw column.Error($"a formula asks for {Quote(level)}, which no row has. {suggestion}");
        }

        return column[0].SequenceEqual(level) == (op == Op.Equal) ? 1 : 0;
    }
}
