using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Parameters;

/// <summary>
/// A prior whose arguments are formulas in other parameters, its parents. Its bounds are numbers, so a position means
/// the same value whatever the parents are.
/// </summary>
/// <remarks>
/// The members that take no values answer for <see cref="Typical"/>. They can guide a proposal or a first guess. The
/// true density is in <see cref="ParameterSpace.LogPriorOf"/>.
/// </remarks>
/// <param name="form">The family.</param>
/// <param name="arguments">One or two, bound to the model's values.</param>
/// <param name="shift">A number that is added to the variable. For a beta prior, its lower end.</param>
/// <param name="typical">The prior when each parent is at its own typical median.</param>
internal sealed class DependentPrior(PriorForm form, Expr[] arguments, double shift, Prior typical)
    : Prior(typical.Lower, typical.Upper)
{
    public Prior Typical => typical;

    public IReadOnlyList<Expr> Arguments => arguments;

    public double Shift => shift;

    /// <summary>The family and the names of its arguments, as in <c>gamma shape rate</c>. Saved states hold it.</summary>
    public required string Key { get; init; }

    /// <summary>The parents, their parents and so on, by index among the values. Fixed ones are included.</summary>
    public required IReadOnlyDictionary<int, Parameter> Ancestors { get; init; }

    public required string Written { private get; init; }

    public override string Text => Written;

    public override double LogDensity(double position) => typical.LogDensity(position);

    public override double Draw(Rng rng) => typical.Draw(rng);

    public override double Quantile(double probability) => typical.Quantile(probability);

    /// <summary>Null if the parents' values define no distribution.</summary>
    public Prior? Given(ReadOnlySpan<double> values) =>
        form.At(arguments[0].Evaluate(values), arguments[^1].Evaluate(values), shift, Upper);

    public double LogDensity(double position, ReadOnlySpan<double> values) =>
        form.LogDensity(arguments[0].Evaluate(values), arguments[^1].Evaluate(values), shift, position);
}
