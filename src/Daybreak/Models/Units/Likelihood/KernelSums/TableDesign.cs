using System.Numerics;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// All that decides what the rows of a <see cref="KernelSumTable{TV, T}"/> hold. <see cref="TableFitter{TV, T}"/> makes
/// it, and <see cref="RowBuilder{TV, T}"/> follows it.
/// </summary>
/// <param name="Kernel">The basis <c>V</c>, over distance.</param>
/// <param name="Susceptibility">The basis <c>U</c>, over places.</param>
/// <param name="Points">The units and their proxies, over which a row sums.</param>
/// <param name="Data">The data whose culls the rows leave out.</param>
/// <param name="LookBack">
/// A row starts this many days before the earliest of its source's notification, its removal and the last infection
/// day. That is early enough for any likely onset. No row starts before its source's entry.
/// </param>
internal sealed record TableDesign<TV, T>(
    KernelBasis<TV, T> Kernel,
    ProbedBasis<TV, T> Susceptibility,
    ProxyPoints<T> Points,
    ConditioningData Data,
    int LookBack
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// As in the Barnes-Hut method: a node of the tree is replaced by its proxies where half its diagonal is under this
    /// share of the distance from the source to its centre. With 0, none is.
    /// </summary>
    public double OpeningAngle { get; init; }

    /// <summary>
    /// The number of sums <c>R[a, m]</c>, rounded up to whole vectors. Each is at <c>a * Kernel.Rank + m</c>.
    /// </summary>
    public int RowWidth { get; } = ((Susceptibility.Rank * Kernel.Rank) + TV.Count - 1) / TV.Count * TV.Count;
}
