using System.Numerics;
using Daybreak.Numerics;

namespace Daybreak.Formulas;

/// <summary>One thread's use of a shared <see cref="VectorFormula{T}"/>, at one set of parameter values.</summary>
internal sealed unsafe class BoundFormula<T>(VectorFormula<T> formula)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Aligned<T> constants = new(formula.ConstantCount);
    private readonly T[] previous = new T[formula.ConstantCount];
    private bool used;

    /// <summary>Returns whether the formula's results may differ from those under the values before.</summary>
    public bool Bind(ReadOnlySpan<double> parameters)
    {
        formula.Bind(parameters, constants);
        bool changed = !used || !constants.Span.SequenceEqual(previous);
        constants.Span.CopyTo(previous);
        used = true;
        return changed;
    }

    /// <summary>See <see cref="VectorFormula{T}.Run"/>.</summary>
    public void Run(T* focal, T* columns, int stride, T* output, int count) =>
        formula.Run(constants, focal, columns, stride, output, count);
}
