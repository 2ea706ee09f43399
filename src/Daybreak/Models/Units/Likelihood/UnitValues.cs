using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// A formula of one unit's covariates, such as <c>infectivity(k)</c> or <c>susceptibility(l)</c>, worked out for the
/// whole population at one thread's current parameter values.
/// </summary>
/// <remarks>
/// Hazard terms with the same formula share one copy, from <see cref="LikelihoodContext{TV, T}.ValuesOf"/>, and each
/// binds it. It is worked out on the first call, and again only when a parameter that the formula uses has changed.
/// </remarks>
internal sealed unsafe class UnitValues<TV, T>(CompiledModel<T> model, Expr formula)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly BoundFormula<T> compiled = model.Compile(model.Units.OfUnit(formula));
    private readonly Aligned<T> values = new(model.Units.Count);
    private readonly int[] placeOf = model.Structure.Grid.PlaceOf;
    private bool valid;

    /// <summary>The values in the grid's order, followed by one vector of zeros.</summary>
    public T* ByPlace => values;

    /// <summary>Changes whenever the values do, so that a sum over them can tell when it is stale.</summary>
    public int Version { get; private set; }

    public T this[int unit] => values[placeOf[unit]];

    /// <summary>Takes new parameter values. False if any unit's value is then negative or not finite.</summary>
    public bool Bind(ReadOnlySpan<double> parameters)
    {
        bool changed = compiled.Bind(parameters);
        if (changed)
        {
            compiled.Run(null, model.Units.Columns, model.Units.Stride, values, values.Length);
            VectorLoops<TV, T>.Seal(values.Pointer + values.Length);
            valid = VectorLoops<TV, T>.AreRates(values, values.Length);
            Version++;
        }

        return valid;
    }
}
