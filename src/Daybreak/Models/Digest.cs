using System.Globalization;
using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models;

/// <summary>
/// A 64-bit hash for <see cref="IOutbreak.Fingerprints"/>, the same on every machine. Saved states hold these, so a change
/// to how anything is hashed makes every running analysis refit.
/// </summary>
internal sealed class Digest
{
    private RandomKey hash;

    /// <summary>The free parameters' priors, under their names.</summary>
    public static Digest OfPriors(IEnumerable<Parameter> parameters) =>
        new Digest().Add(
            parameters
                .Where(parameter => parameter.Prior is not null)
                .Select(parameter => $"{parameter.Name}={parameter.Prior!.Text}")
        );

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

    public Digest Add(IEnumerable<double> numbers) =>
        numbers.Aggregate(this, (digest, number) => digest.Add(number)).Add("end");

    public Digest Add(IEnumerable<string> texts) => texts.Aggregate(this, (digest, text) => digest.Add(text)).Add(0);

    /// <summary>A free parameter counts by its name and a fixed one by its value, so neither depends on which others there are.</summary>
    public Digest Formula(Expr formula, ParameterSpace space)
    {
        foreach (var node in formula.Nodes())
        {
            _ = node switch
            {
                Constant constant => Add(constant.Value),
                Variable { Scope: Scope.Parameter } variable => space.All[variable.Index] is { Prior: null } known
                    ? Add(known.Value)
                    : Add(space.All[variable.Index].Name),
                Variable variable => Add(variable.Scope.ToString()).Add(variable.Index),
                Apply apply => Add(apply.Op.ToString()),
                Curve curve => Add("curve").Add(curve.Knots).Add(curve.Values),
                _ => throw new ArgumentException($"{node} has no digest.", nameof(formula)),
            };
        }

        return this;
    }

    public override string ToString() => hash.Value.ToString("x16", CultureInfo.InvariantCulture);
}
