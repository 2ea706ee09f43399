using System.Globalization;
using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models;

/// <summary>
/// A 64-bit hash for <see cref="IOutbreak.Fingerprints"/>, the same on every machine. Saved states hold these, so a
/// change to how anything is hashed makes every running analysis refit.
/// </summary>
/// <remarks>
/// Add only fixed keys, the user's own names, and numbers that were read or that come from +, -, *, / and sqrt. Never
/// add a C# name, the words of a message, or a number from exp, log or pow, whose last bit differs between systems.
/// </remarks>
internal sealed class Digest
{
    private RandomKey hash;

    /// <summary>The first half of the hash, which is enough to tell one version of a fact from another.</summary>
    public string Short => ToString()[..8];

    /// <summary>The free parameters' priors, under their names. Knots count with their drifts.</summary>
    public static Digest OfPriors(IEnumerable<Parameter> parameters)
    {
        var digest = new Digest();
        foreach (var parameter in parameters.Where(parameter => parameter is { Prior: not null, IsKnot: false }))
        {
            digest.Add(parameter.Name).Add(StateKeys.OfPrior(parameter));
        }

        return digest;
    }

    public Digest Add(double number)
    {
        // Adding zero gives -0 the bits of 0. The sign of a NaN depends on the processor.
        hash = hash.With(double.IsNaN(number) ? -1 : BitConverter.DoubleToInt64Bits(number + 0.0));
        return this;
    }

    public Digest Add(string text)
    {
        hash = hash.With(text.Length).With(text);
        return this;
    }

    /// <summary>The numbers and a mark of their end, so that two lists in a row cannot run together.</summary>
    public Digest Add(IEnumerable<double> numbers)
    {
        foreach (double number in numbers)
        {
            Add(number);
        }

        return Add("end");
    }

    /// <summary>The texts and a mark of their end.</summary>
    public Digest Add(IEnumerable<string> texts)
    {
        foreach (string text in texts)
        {
            Add(text);
        }

        return Add(0);
    }

    /// <summary>
    /// A formula, each node before its operands. A free parameter counts by its name and a fixed one by its value, so
    /// neither depends on which others there are. A constant such as exp(-1) counts by the formula that gave it.
    /// </summary>
    public Digest Formula(Expr formula, ParameterSpace space) =>
        formula switch
        {
            Constant { Source: { } source } => Formula(source, space),
            Constant constant => Add(constant.Value),
            Variable { Scope: Scope.Parameter } knot when knot.Index >= space.NamedCount => Add(knot.Name),
            Variable { Scope: Scope.Parameter } variable => Parameter(space.All[variable.Index], space),
            Variable variable => Add(StateKeys.Of(variable.Scope)).Add(variable.Index),
            Apply apply => Add(StateKeys.Of(apply.Op)).Formulas(apply.Operands, space),
            Curve curve => Add("curve").Add(curve.Knots).Add(curve.Values).Formula(curve.Argument, space),
            DriftPath path => Drift(path.Schedule.Drifts[path.Drift], space).Formula(path.Time, space),
            Call call => Call(call, space),
            _ => throw new ArgumentException($"{formula} has no digest.", nameof(formula)),
        };

    public Digest Formulas(IEnumerable<Expr> formulas, ParameterSpace space)
    {
        foreach (var formula in formulas)
        {
            Formula(formula, space);
        }

        return this;
    }

    /// <summary>All that defines the prior of a drift's knots, however many there are.</summary>
    public Digest Drift(Drift drift, ParameterSpace space)
    {
        Add("drift").Add(drift.Name).Add(drift.FirstDay).Add(drift.Every).Add(drift.IsLinear ? "linear" : "steps");
        var used = drift.Formulas.SelectMany(formula => formula.Variables()).Select(one => space.All[one.Index]);
        return Formulas(drift.Formulas, space).Add(OfPriors(used).ToString());
    }

    public override string ToString() => hash.Value.ToString("x16", CultureInfo.InvariantCulture);

    private Digest Parameter(Parameter parameter, ParameterSpace space) =>
        parameter.Prior is null ? Formula(StateKeys.FixedValue(parameter), space) : Add(parameter.Name);

    /// <summary>A function or prior as the user wrote it. The order of named arguments does not count.</summary>
    private Digest Call(Call call, ParameterSpace space)
    {
        Add("call").Add(call.Name).Add(call.Arguments.Count);
        foreach (var argument in call.Arguments.OrderBy(argument => argument.Name, StringComparer.Ordinal))
        {
            Add(argument.Name ?? "").Formula(argument.Value, space);
        }

        return this;
    }
}
