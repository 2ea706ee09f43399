using Daybreak.Formulas;

namespace Daybreak.Input;

/// <summary>Finds the names that a parsed formula sets against a day, as it does v in <c>t >= v + 14</c>.</summary>
internal static class DaySums
{
    /// <summary>The names that share a sum, a difference or a comparison with another term that is a day.</summary>
    /// <param name="formula">Not yet bound.</param>
    /// <param name="isDay">Whether a name is surely a day.</param>
    public static HashSet<string> Names(Expr formula, Func<string, bool> isDay)
    {
        bool IsDay(Expr term) => term is DateLiteral || (term is Variable variable && isDay(variable.Name));

        HashSet<string> names = [];
        foreach (Expr[] terms in formula.Nodes().SelectMany(Sums))
        {
            var beside = terms.OfType<Variable>().Where(name => terms.Any(other => other != name && IsDay(other)));
            names.UnionWith(beside.Select(variable => variable.Name));
        }

        return names;
    }

    /// <summary>The terms of each sum or comparison that a node makes. A switch compares each of its days with t.</summary>
    private static IEnumerable<Expr[]> Sums(Expr node) =>
        node switch
        {
            Apply { Op: Op.Subtract or (>= Op.Less and <= Op.NotEqual) } =>
            [
                [.. node.Operands.SelectMany(Terms)],
            ],
            Call { Name: "switch" } => node
                .Operands.Where((_, index) => index % 2 == 1)
                .Select(day => Terms(day).Append(new Variable(FormulaScope.Time)).ToArray()),
            _ => [],
        };

    private static IEnumerable<Expr> Terms(Expr node) =>
        node switch
        {
            Apply { Op: Op.Add or Op.Subtract or Op.Negate } or Call { Name: "min" or "max" } =>
                node.Operands.SelectMany(Terms),
            Call { Name: "if" or "ifelse" } => node.Operands.Skip(1).SelectMany(Terms),
            _ => [node],
        };
}
