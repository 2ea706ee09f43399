using System.Globalization;
using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Parameters;

namespace Daybreak.Models;

/// <summary>
/// The fixed keys under which saved states know formulas, priors and days. The C# names may change, but a key never
/// does. A kind of model keeps the keys of its own types beside its fingerprints.
/// </summary>
internal static class StateKeys
{
    private static readonly ParameterSpace NoParameters = new([]);

    public static string Of(Op op) =>
        op switch
        {
            Op.Add => "Add",
            Op.Subtract => "Subtract",
            Op.Multiply => "Multiply",
            Op.Divide => "Divide",
            Op.Power => "Power",
            Op.Negate => "Negate",
            Op.Less => "Less",
            Op.LessOrEqual => "LessOrEqual",
            Op.Greater => "Greater",
            Op.GreaterOrEqual => "GreaterOrEqual",
            Op.Equal => "Equal",
            Op.NotEqual => "NotEqual",
            Op.And => "And",
            Op.Or => "Or",
            Op.Not => "Not",
            Op.If => "If",
            Op.Exp => "Exp",
            Op.Log => "Log",
            Op.Sqrt => "Sqrt",
            Op.Abs => "Abs",
            Op.Min => "Min",
            Op.Max => "Max",
            Op.Log1P => "Log1P",
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "A model cannot hold this operation."),
        };

    public static string Of(Scope scope) =>
        scope switch
        {
            Scope.Column => "Column",
            Scope.Focal => "Focal",
            _ => throw new ArgumentOutOfRangeException(nameof(scope), scope, "Such a variable has no index to hash."),
        };

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Of(double number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>An ISO date or a whole number.</summary>
    /// <param name="label">From <see cref="Results.IDays.Label"/>.</param>
    public static string OfDay(object label) =>
        label is DateOnly date ? date.ToString("O", CultureInfo.InvariantCulture) : Of((int)label);

    /// <summary>
    /// A digest of a free parameter's prior: of its numbers, or of its formula if they are computed. That of a prior
    /// which uses other parameters covers theirs too, so it changes whenever one of them does.
    /// </summary>
    public static string OfPrior(Parameter parameter)
    {
        if (parameter.Prior is DependentPrior dependent)
        {
            return OfDependent(dependent);
        }

        if (SystemDependentFormula(parameter) is { } written)
        {
            return new Digest().Formula(written, NoParameters).ToString();
        }

        var prior = parameter.Prior!;
        var (family, arguments) = prior.Family;

        // A gamma prior may be given by its mean and sd. Rounding makes that equal to the same shape and rate.
        var numbers = family == "gamma" ? arguments.Select(To15Digits) : arguments;
        return new Digest().Add(family).Add(numbers).Add(prior.Lower).Add(prior.Upper).ToString();
    }

    /// <summary>A fixed parameter's value, with the <see cref="Constant.Source"/> that it needs, if any.</summary>
    public static Constant FixedValue(Parameter parameter) =>
        new(parameter.Value) { Source = SystemDependentFormula(parameter) };

    /// <summary>A parameter's value or prior as parsed, if it uses exp, log or a power. Otherwise null.</summary>
    public static Expr? SystemDependentFormula(Parameter parameter)
    {
        if (parameter.Written is null || parameter.Prior is DependentPrior)
        {
            return null;
        }

        var formula = FormulaParser.Parse(new Setting(parameter.Name, 0, "", parameter.Written));
        bool usesLibrary = formula.Nodes().Any(node => node is Call { Name: "exp" or "log" } or Apply { Op: Op.Power });
        return usesLibrary ? formula : null;
    }

    private static string OfDependent(DependentPrior prior)
    {
        // A parameter counts by its name alone, since its index moves when another is added.
        Expr Named(Expr node) => node is Variable variable ? new Call(variable.Name, []) : node;
        var digest = new Digest();
        void AddOwn(DependentPrior one) =>
            digest
                .Add(one.Key)
                .Add([To15Digits(one.Shift), To15Digits(one.Upper)])
                .Formulas(one.Arguments.Select(argument => argument.Rewrite(Named)), NoParameters);

        AddOwn(prior);
        foreach (var ancestor in prior.Ancestors.Values)
        {
            digest.Add(ancestor.Name);
            switch (ancestor.Prior)
            {
                case null:
                    digest.Formula(FixedValue(ancestor), NoParameters);
                    break;
                case DependentPrior parent:
                    AddOwn(parent);
                    break;
                default:
                    digest.Add(OfPrior(ancestor));
                    break;
            }
        }

        return digest.ToString();
    }

    private static double To15Digits(double number) =>
        double.Parse(number.ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
