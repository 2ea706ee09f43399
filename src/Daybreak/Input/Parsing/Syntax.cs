using Daybreak.Formulas;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>A part of a formula that has no value until a reader gives it a meaning.</summary>
internal abstract record Syntax : Expr
{
    public override double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    ) => throw new InvalidOperationException("The formula is not bound.");
}

internal sealed record QuotedText(string Text) : Syntax;

internal sealed record DateLiteral(DateOnly Date) : Syntax;

internal sealed record Argument(string? Name, Expr Value);

/// <summary>A function or a distribution, by the name that the user wrote.</summary>
internal sealed record Call(string Name, IReadOnlyList<Argument> Arguments) : Syntax
{
    public override IReadOnlyList<Expr> Operands => [.. Arguments.Select(argument => argument.Value)];

    /// <summary>
    /// Splits <c>2 + gamma(...)</c> into the distribution and what is added to it. Null for any other shape.
    /// </summary>
    public static (Call Call, Expr Shift)? Shifted(Expr formula) =>
        formula switch
        {
            Call call => (call, 0),
            Apply(Op.Add, var shift, Call call, _) => (call, shift),
            Apply(Op.Add, Call call, { } shift, _) => (call, shift),
            Apply(Op.Subtract, Call call, { } shift, _) => (call, 0 - shift),
            _ => null,
        };

    /// <summary>Finds which of the <paramref name="forms"/>, each a list of argument names, was written.</summary>
    /// <param name="at">The place, for errors.</param>
    /// <param name="namesOptional">
    /// Whether the order alone leaves no doubt, so that the first form may go without names.
    /// </param>
    /// <param name="forms">The ways to state the distribution.</param>
    /// <returns>The form's index, and the arguments in its order.</returns>
    public (int Form, Expr[] Values) Match(Setting at, bool namesOptional, params string[][] forms)
    {
        if (namesOptional && Arguments.Count == forms[0].Length && Arguments.All(argument => argument.Name is null))
        {
            return (0, [.. Operands]);
        }

        int found = Array.FindIndex(forms, form =>
            form.Length == Arguments.Count && form.All(name => Arguments.Any(argument => argument.Name == name))
        );
        if (found >= 0)
        {
            return (found, [.. forms[found].Select(name => Arguments.First(argument => argument.Name == name).Value)]);
        }

        string Usage(string[] form) => $"{Name}({string.Join(", ", form.Select(name => $"{name} = ..."))})";
        throw at.Error($"{WhyNoneMatches(forms)}. Write {string.Join(" or ", forms.Select(Usage))}.");
    }

    private string WhyNoneMatches(string[][] forms)
    {
        if (Arguments.Any(argument => argument.Name is null))
        {
            return "the arguments need their names, so that they cannot be confused";
        }

        var unknown = Arguments.FirstOrDefault(argument => !forms.Any(form => form.Contains(argument.Name)));
        return unknown is null
            ? $"these arguments do not define a {Name} distribution"
            : $"{Name} has no argument {Quote(unknown.Name)}";
    }
}
