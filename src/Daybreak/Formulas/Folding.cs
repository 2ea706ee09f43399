using Daybreak.Parameters;

namespace Daybreak.Formulas;

/// <summary>Simplifies formulas, so that what cannot vary is seen to be constant.</summary>
internal static class Folding
{
    /// <summary>Puts in the values of the fixed parameters.</summary>
    public static Expr Fold(this Expr formula, ParameterSpace parameters) =>
        formula.Fold(variable =>
            variable.Scope == Scope.Parameter && parameters.All[variable.Index] is { Prior: null } known
                ? known.Value
                : variable
        );

    /// <summary>
    /// Replaces each variable, then works out constant parts and drops factors of 1 and terms times 0.
    /// </summary>
    public static Expr Fold(this Expr formula, Func<Variable, Expr> substitute) =>
        formula.Rewrite(node =>
            node switch
            {
                Variable variable => substitute(variable),
                Apply { Op: Op.If, First: Constant test } choice => test.Value != 0 ? choice.Second! : choice.Third!,
                Apply { Op: Op.Multiply or Op.And or Op.Divide, First: Constant { Value: 0 }, Second: not Constant } =>
                    0,
                Apply { Op: Op.Multiply or Op.And, First: not Constant, Second: Constant { Value: 0 } } => 0,
                Apply { Op: Op.Multiply, First: Constant { Value: 1 } } product => product.Second!,
                Apply { Op: Op.Multiply, Second: Constant { Value: 1 } } product => product.First,
                Apply or Curve when node.Operands.All(operand => operand is Constant) => ToConstant(node),
                _ => node,
            }
        );

    /// <summary>The value of a node whose operands are all constants.</summary>
    public static Constant ToConstant(Expr node) =>
        new(node.Evaluate([])) { Source = DependsOnSystem(node) ? node : null };

    /// <summary>Whether two systems may round the value of such a node differently.</summary>
    private static bool DependsOnSystem(Expr node) =>
        node switch
        {
            Apply { Op: >= Op.Less and <= Op.Not } => false,
            _ when node.Operands.Any(operand => operand is Constant { Source: not null }) => true,

            // The C standard fixes exp(0), log(1), 1^y and x^0.
            Apply { Op: Op.Exp, First: Constant { Value: 0 } } => false,
            Apply { Op: Op.Log or Op.Power, First: Constant { Value: 1 } } => false,
            Apply { Op: Op.Power, Second: Constant { Value: 0 } } => false,
            _ => node is Apply { Op: Op.Exp or Op.Log or Op.Log1P or Op.Power } or Curve,
        };
}
