using System.Collections.Concurrent;
using System.Diagnostics;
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
    /// <summary>
    /// The loops by <see cref="FormulaEmitter{T}.Shape"/>. A route that changes every day has a formula for each day,
    /// and they differ only in their constants.
    /// </summary>
    private static readonly ConcurrentDictionary<Expr, Lazy<Loop>> Loops = new();

    private readonly Expr[] constants;
    private readonly Lazy<Loop> compiled;

    /// <summary>One more than the highest index of a column that the formula reads.</summary>
    private readonly int columnCount;

    /// <summary>One more than the highest index of a focal value that the formula reads.</summary>
    private readonly int focalCount;

    /// <summary>The value of <see cref="compiled"/>, kept here to spare each run a call.</summary>
    private Loop? loop;

    public VectorFormula(Expr formula)
    {
        var emitter = new FormulaEmitter<T>(formula);
        constants = [.. emitter.Constants];
        var own = new Lazy<Loop>(emitter.Compile);
        compiled = emitter.Shape is { } shape ? Loops.GetOrAdd(shape, own) : own;
        columnCount = CountOf(formula, Scope.Column);
        focalCount = CountOf(formula, Scope.Focal);
    }

    internal delegate void Loop(T* constants, T* focal, T* columns, nint stride, T* output, nint count);

    /// <summary>How many numbers <see cref="Bind"/> writes.</summary>
    public int ConstantCount => constants.Length;

    /// <summary>Writes the values of the parts that depend on parameters alone.</summary>
    public void Bind(ReadOnlySpan<double> parameters, T* bound)
    {
        for (int i = 0; i < constants.Length; i++)
        {
            bound[i] = T.CreateTruncating(constants[i].Evaluate(parameters));
        }
    }

    /// <summary>
    /// Reads and writes <paramref name="count"/> elements rounded up to a whole vector, and at least one vector.
    /// </summary>
    /// <param name="bound">What <see cref="Bind"/> wrote.</param>
    /// <param name="focal">The values of <see cref="Scope.Focal"/> variables.</param>
    /// <param name="columns">The first <see cref="Scope.Column"/>.</param>
    /// <param name="stride">Elements from one column to the next.</param>
    /// <param name="output">May be one of the columns.</param>
    /// <param name="count">The number of results wanted.</param>
    [MethodImpl(Simd.Inline)]
    public void Run(T* bound, T* focal, T* columns, int stride, T* output, int count)
    {
        CheckBounds(bound, focal, columns, stride, output, count);
        loop ??= compiled.Value;
        loop(bound, focal, columns, stride, output, count);
    }

    private static int CountOf(Expr formula, Scope scope) =>
        formula
            .Variables()
            .Where(variable => variable.Scope == scope)
            .Select(variable => variable.Index + 1)
            .DefaultIfEmpty()
            .Max();

    /// <summary>The columns are checked as one range, since a wrong stride could jump into another buffer.</summary>
    [Conditional("CHECKED")]
    private void CheckBounds(T* bound, T* focal, T* columns, int stride, T* output, int count)
    {
        int lanes = FormulaEmitter<T>.Lanes;
        int touched = Math.Max(1, (count + lanes - 1) / lanes) * lanes;
        BufferChecks.CheckAccess(bound, ConstantCount);
        BufferChecks.CheckAccess(focal, focalCount);
        BufferChecks.CheckAccess(output, touched);
        if (columnCount > 0)
        {
            BufferChecks.CheckAccess(columns, ((nint)(columnCount - 1) * stride) + touched);
        }
    }
}
