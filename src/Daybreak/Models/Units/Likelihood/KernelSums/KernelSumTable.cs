using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// One hazard term's kernel sums (see <see cref="KernelSum{TV, T}"/>), in a form that serves every particle of a cloud.
/// All threads share it, and each reads it through its own <see cref="TabulatedKernelSum{TV, T}"/>.
/// </summary>
/// <remarks>
/// <para>
/// Across a cloud's parameter values, the susceptibility and the kernel are each nearly of low rank:
/// <code>
/// susceptibility(l) = sum over a of alpha[a] * U[a](l)
/// kernel(distance)  = sum over m of beta[m] * V[m](distance)
/// </code>
/// Only the coefficients <c>alpha</c> and <c>beta</c> depend on the parameters. So for a source <c>k</c>,
/// <code>
/// S(k)       = sum over a and m of alpha[a] * beta[m] * R[a, m](k)
/// R[a, m](k) = sum over l of U[a](l) * V[m](distance(k, l))
/// </code>
/// The table holds <c>R</c>, as one <i>row</i> for each source, and a kernel sum is then a short dot product.
/// </para>
/// <para>
/// That gives the <i>far field</i>. The few neighbours for which <c>V</c> would not be accurate are the source's
/// <i>near field</i>. Its row lists them, and they are summed exactly each time.
/// </para>
/// <para>Rows are built when first wanted, and are the same whichever thread builds them.</para>
/// </remarks>
internal sealed class KernelSumTable<TV, T>(TableDesign<TV, T> design, int unitCount)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Lock gate = new();

    /// <summary>By unit.</summary>
    private readonly KernelSumRow<T>[] rows = new KernelSumRow<T>[unitCount];

    public TableDesign<TV, T> Design => design;

    /// <summary>Holds the numbers of every row.</summary>
    public Arena<T> Arena { get; } = new();

    /// <summary>A source's row, which may not be built yet.</summary>
    public ref readonly KernelSumRow<T> this[int unit]
    {
        [MethodImpl(Simd.Inline)]
        get => ref rows[unit];
    }

    /// <summary>Fits a table to a cloud. Null if its parameter values are too varied for one.</summary>
    /// <param name="model">The model.</param>
    /// <param name="termIndex">Which of its hazard terms. The kernel must depend on distance alone.</param>
    /// <param name="family">Sets of parameter values that surround the cloud's.</param>
    /// <param name="data">The data that the table is for.</param>
    /// <param name="culls">Those in the data.</param>
    /// <param name="around">The units around a typical case, against which errors are judged.</param>
    public static KernelSumTable<TV, T>? Fit(
        CompiledModel<T> model,
        int termIndex,
        IReadOnlyList<double[]> family,
        ConditioningData data,
        Culls<T> culls,
        Neighbourhood around
    )
    {
        var design = new TableFitter<TV, T>(model, termIndex, family, data, culls, around).Fit();
        return design is null ? null : new KernelSumTable<TV, T>(design, model.Units.Count);
    }

    /// <summary>Stores a source's row, unless another thread has just stored the same one.</summary>
    public void Store(int unit, in KernelSumRow<T> row)
    {
        lock (gate)
        {
            if (!rows[unit].IsBuilt)
            {
                row.PublishTo(ref rows[unit]);
            }
        }
    }
}
