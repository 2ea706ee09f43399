using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Formulas;

/// <summary>
/// A formula compiled to one SIMD loop. Whatever depends on parameters alone is worked out beforehand, in double
/// precision, by <see cref="Bind"/>. A lane's result does not depend on its place or its neighbours.
/// </summary>
internal sealed unsafe class VectorFormula<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Expr[] constants;
    private readonly Lazy<Loop> compiled;
    private Loop? loop;

    public VectorFormula(Expr formula)
    {
        var emitter = new FormulaEmitter<T>(formula);
        constants = [.. emitter.Constants];
        compiled = new Lazy<Loop>(emitter.Finish);
    }

    internal delegate void Loop(T* constants, T* focal, T* columns, nint stride, T* output, nint count);

    /// <summary>How many numbers <see cref="Bind"/> writes.</summary>
    public int ConstantCount => constants.Length;

    public void Bind(ReadOnlySpan<double> parameters, T* bound)
    {
        for (int i = 0; i < constants.Length; i++)
        {
            bound[i] = T.CreateTruncating(constants[i].Evaluate(parameters));
        }
    }

    /// <summary>Reads and writes <paramref name="count"/> elements rounded up to a whole vector, and at least one vector.</summary>
    /// <param name="bound">What <see cref="Bind"/> wrote.</param>
    /// <param name="focal">The values of <see cref="Scope.Focal"/> variables.</param>
    /// <param name="columns">The first <see cref="Scope.Column"/>.</param>
    /// <param name="stride">Elements from one column to the next.</param>
    /// <param name="output">May be one of the columns.</param>
    /// <param name="count">The number of results wanted.</param>
    [MethodImpl(Simd.Inline)]
    public void Run(T* bound, T* focal, T* columns, int stride, T* output, int count) =>
        (loop ??= compiled.Value)(bound, focal, columns, stride, output, count);
}
