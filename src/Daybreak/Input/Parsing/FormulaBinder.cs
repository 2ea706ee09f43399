using Daybreak.Formulas;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Gives each name and call of a parsed formula its meaning.</summary>
/// <param name="at">The place, for errors.</param>
/// <param name="parameters">The model's.</param>
/// <param name="scope">What else may be named.</param>
internal sealed class FormulaBinder(Setting at, IReadOnlyList<Parameter> parameters, FormulaScope scope)
{
    private static readonly Dictionary<string, (Op Op, int Arguments)> Functions = new()
    {
        ["exp"] = (Op.Exp, 1),
        ["log"] = (Op.Log, 1),
        ["sqrt"] = (Op.Sqrt, 1),
        ["abs"] = (Op.Abs, 1),
        ["min"] = (Op.Min, 2),
        ["max"] = (Op.Max, 2),
        ["if"] = (Op.If, 3),
        ["ifelse"] = (Op.If, 3),
    };

    /// <summary>The columns of days that the formula names, each bound.</summary>
    private readonly Dictionary<string, Expr> dayColumns = [];

    private string TableNames => string.Join(" or ", scope.Tables.Select(table => table.Name).Reverse().Distinct());

    private IEnumerable<string> Headers => scope.Tables.Reverse().SelectMany(table => table.Headers);

    private bool UsesDates => scope.Calendar is { UsesDates: true };

    public Expr Bind(Expr formula)
    {
        BindDayColumns(formula);

        // With dates, t counts days from 1970. With no date to set it against, it would be some twenty thousand.
        bool usesTime =
            scope.Names.ContainsKey(FormulaScope.Time)
            && formula.Variables().Any(variable => variable.Name == FormulaScope.Time);
        if (UsesDates && usesTime && !HasDate(formula))
        {
            throw at.Error(
                "the data has dates, so t is a date. "
                    + "Compare it with one, as in t < 2001-03-23, or count days from one, as in t - 2001-02-20."
            );
        }

        return WithinLimits(Visit(formula));
    }

    private bool HasDate(Expr formula) =>
        formula
            .Nodes()
            .Any(node => node is DateLiteral || (node is Variable name && dayColumns.ContainsKey(name.Name)));

    private void BindDayColumns(Expr formula)
    {
        if (scope.Days is null)
        {
            return;
        }

        Column? Named(string name) =>
            scope.Names.ContainsKey(name) || parameters.Any(parameter => parameter.Name == name)
                ? null
                : scope.Find(name);
        bool IsDay(string name) =>
            name == FormulaScope.Time && scope.Names.ContainsKey(name) || Named(name)?.HoldsWrittenDates() == true;

        foreach (string name in DaySums.Names(formula, IsDay).Order(StringComparer.Ordinal))
        {
            if (Named(name) is { } column && scope.Days(column) is { } bound)
            {
                dayColumns[name] = bound;
            }
        }
    }

    /// <summary>Shared parts can make a tree exponentially large, so the walk stops as soon as it is too big.</summary>
    private Expr WithinLimits(Expr formula)
    {
        int terms = 0;
        void Walk(Expr node, int depth)
        {
            terms++;
            if (terms > Limits.WrittenOutTerms || depth > Limits.WrittenOutDepth)
            {
                throw at.Error(
                    $"written out in full, this formula is past the limit of {Whole(Limits.WrittenOutTerms)} "
                        + $"terms or {Limits.WrittenOutDepth} levels."
                );
            }

            foreach (var operand in node.Operands)
            {
                Walk(operand, depth + 1);
            }
        }

        Walk(formula, 1);
        return formula;
    }

    private Expr Visit(Expr node) =>
        node switch
        {
            Variable variable => Name(variable.Name),
            Apply(Op.Equal or Op.NotEqual, Variable column, QuotedText level, _) test => Level(test.Op, column, level),
            Apply(Op.Equal or Op.NotEqual, QuotedText level, Variable column, _) test => Level(test.Op, column, level),
            Apply apply => new Apply(apply.Op, Visit(apply.First), apply.Second is null ? null : Visit(apply.Second)),
            DateLiteral date => scope.Calendar?.CalendarDayOf(date.Date, at).Number
                ?? throw at.Error("a date has no meaning in this formula."),
            QuotedText text => throw at.Error(
                $"the text {Quote(text.Text)} can only be compared with a column, as in species == 'cattle'. "
                    + "Dates and names go without quotes."
            ),
            Call { Name: "same" } call => Same(call),
            Call { Name: "switch" } call => Switch(call.Operands),
            Call { Name: "linear" } call => Linear(call.Operands),
            Call call => Function(call),
            _ => node,
        };

    /// <summary>A name with a set meaning, a parameter or a column. It must not be two of those.</summary>
    private Expr Name(string name)
    {
        int index = parameters.Select(parameter => parameter.Name).ToList().IndexOf(name);
        bool isParameter = index >= 0;
        if (scope.Names.TryGetValue(name, out var meaning))
        {
            if (isParameter)
            {
                throw at.Error(
                    $"{Quote(name)} has a set meaning in this formula, and is also a parameter. Rename the parameter."
                );
            }

            return meaning;
        }

        if (isParameter)
        {
            var table = scope.Tables.FirstOrDefault(one => one.Columns.Any(column => column.Name == name));
            if (scope is { Number: not null, ParametersHideColumns: false } && table is not null)
            {
                throw at.Error(
                    $"{Quote(name)} is both a parameter and a column of {table.Name}. Rename the parameter."
                );
            }

            return new Variable(name, Scope.Parameter, index);
        }

        var found = scope.Find(name) ?? throw UnknownName(name);
        if (scope.Number is null)
        {
            throw at.Error(
                $"{Quote(name)} is a column of one unit, and this formula is about a pair. "
                    + $"Use it in infectivity or susceptibility, or write same({Printable(name)})."
            );
        }

        return dayColumns.GetValueOrDefault(name) ?? scope.Number(found);
    }

    private DaybreakException UnknownName(string name)
    {
        var known = parameters.Select(parameter => parameter.Name).Concat(scope.Names.Keys);
        string kinds = "not a parameter";
        if (scope.Number is not null)
        {
            known = known.Concat(Headers);
            kinds = $"neither a parameter nor a column of {TableNames}";
        }

        return at.Error(
            $"{Quote(name)} is {kinds}. {Suggest(name, known, "This formula can use")} A new parameter needs "
                + "a line in [parameters]."
        );
    }

    private Column ColumnOf(Variable name) =>
        scope.Find(name.Name)
        ?? throw at.Error(
            $"{TableNames} has no column {Quote(name.Name)}. " + $"{Suggest(name.Name, Headers, "Its columns are")}"
        );

    /// <summary><c>column == 'level'</c>, or the same with <c>!=</c>.</summary>
    private Expr Level(Op op, Variable column, QuotedText level)
    {
        var test = scope.Level?.Invoke(ColumnOf(column), level.Text)
            ?? throw at.Error(
                "this formula cannot use a unit's columns. Categories belong in infectivity, susceptibility or a spark."
            );
        return op == Op.Equal ? test : new Apply(Op.Not, test);
    }

    private Expr Same(Call call)
    {
        if (scope.Same is null)
        {
            throw at.Error("same() compares two units, so it belongs in a kernel.");
        }

        return call.Arguments is [(null, Variable column)]
            ? scope.Same(ColumnOf(column))
            : throw at.Error("same() takes the name of one column, as in same(household).");
    }

    /// <summary><c>switch(a, day, b, ...)</c> is <c>a</c> before the day and <c>b</c> from it on.</summary>
    private Expr Switch(IReadOnlyList<Expr> parts)
    {
        if (!scope.Names.TryGetValue(FormulaScope.Time, out var time))
        {
            throw at.Error("this formula cannot change over time, so it cannot use switch().");
        }

        if (parts.Count < 3 || parts.Count % 2 == 0 || parts.Count > (2 * Limits.Switches) + 1)
        {
            throw at.Error(
                $"switch() takes values with up to {Limits.Switches} days between them, as in switch(before, "
                    + "2001-03-23, after)."
            );
        }

        // The tests are nested from the last day back to the first.
        var result = Visit(parts[^1]);
        double laterDay = double.PositiveInfinity;
        for (int i = parts.Count - 2; i > 0; i -= 2)
        {
            if (UsesDates && !HasDate(parts[i]))
            {
                throw at.Error("the data has dates, so the days in switch() must be dates, such as 2001-03-23.");
            }

            var day = Visit(parts[i]);
            if (day is Constant known)
            {
                bool isInOrder = known.Value < laterDay;
                if (!isInOrder)
                {
                    throw at.Error("the days in switch() must be in order, earliest first.");
                }

                laterDay = known.Value;
            }

            result = new Apply(Op.If, new Apply(Op.Less, time, day), Visit(parts[i - 1]), result);
        }

        return result;
    }

    /// <summary>
    /// <c>linear(day, a, day, b, ...)</c> joins the points with straight lines, and is level before the first and after
    /// the last.
    /// </summary>
    private Apply Linear(IReadOnlyList<Expr> parts)
    {
        var time = scope.Names.GetValueOrDefault(FormulaScope.Time)
            ?? throw at.Error("this formula cannot change over time, so it cannot use linear().");
        if (parts.Count < 4 || parts.Count % 2 == 1 || parts.Count > 2 * Limits.Switches)
        {
            string example = UsesDates ? "2001-03-01, a, 2001-03-23, b" : "1, a, 30, b";
            throw at.Error(
                $"linear() takes from 2 to {Limits.Switches} days, each followed by its value, as in linear({example})."
            );
        }

        (double Day, Expr Value)[] points = [.. parts.Chunk(2).Select(pair => (FixedDay(pair[0]), Visit(pair[1])))];
        var result = points[^1].Value;
        foreach (var (from, to) in points.Zip(points.Skip(1)).Reverse())
        {
            double length = to.Day - from.Day;
            if (length is not > 0)
            {
                throw at.Error(
                    $"the days in linear() must be {(UsesDates ? "dates" : "numbers")}, in order, earliest first."
                );
            }

            var line = (from.Value * ((to.Day - time) / length)) + (to.Value * ((time - from.Day) / length));
            result = new Apply(Op.If, new Apply(Op.Less, time, to.Day), line, result);
        }

        return new Apply(Op.If, new Apply(Op.Less, time, points[0].Day), points[0].Value, result);
    }

    /// <summary>
    /// The number of a calendar day. NaN unless it is a constant, and written as the data's days are.
    /// </summary>
    private double FixedDay(Expr written)
    {
        bool isDate = written is DateLiteral;
        if (isDate != UsesDates)
        {
            return double.NaN;
        }

        var day = WithinLimits(Visit(written));
        return day.Variables().Any() ? double.NaN : day.Evaluate([]);
    }

    private Expr Function(Call call)
    {
        if (!Functions.TryGetValue(call.Name, out var function))
        {
            string[] known = [.. Functions.Keys, "same", "switch", "linear"];
            throw at.Error(
                $"there is no function {Quote(call.Name)}. {Suggest(call.Name, known, "The functions are")}"
            );
        }

        if (call.Arguments.FirstOrDefault(argument => argument.Name is not null) is { } named)
        {
            throw at.Error($"found {Quote($"{named.Name} =")} inside {call.Name}(). To compare, write ==.");
        }

        Expr[] values = [.. call.Operands.Select(Visit)];
        bool takesMany = function.Op is Op.Min or Op.Max;
        if (takesMany && values.Length is >= 2 and <= Limits.FormulaDepth)
        {
            return values.Aggregate((left, right) => new Apply(function.Op, left, right));
        }

        if (values.Length != function.Arguments)
        {
            throw at.Error($"{call.Name}() takes {Count(function.Arguments, "argument")}, not {values.Length}.");
        }

        return new Apply(function.Op, values[0], values.ElementAtOrDefault(1), values.ElementAtOrDefault(2));
    }
}
