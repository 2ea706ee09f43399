using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Own;

/// <summary>A probability that is a formula of a unit's columns, at one thread's current parameter values.</summary>
internal sealed class UnitChances(Expr formula, UnitClasses classes)
{
    private readonly BoundValues bound = new([formula]);
    private readonly double[] chances = new double[classes.Count];
    private bool valid;

    public ReadOnlySpan<double> ByClass => chances;

    public double this[int unit]
    {
        [MethodImpl(Simd.Inline)]
        get => chances[classes.Of(unit)];
    }

    /// <summary>Takes new parameter values. False if some unit's value is then no probability.</summary>
    public bool Bind(ReadOnlySpan<double> values)
    {
        if (!bound.Change(values))
        {
            return valid;
        }

        valid = true;
        for (int i = 0; i < chances.Length; i++)
        {
            chances[i] = formula.Evaluate(values, classes.CovariatesOf(i));
            valid &= chances[i] is >= 0 and <= 1;
        }

        return valid;
    }
}
