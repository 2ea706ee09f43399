using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// One source's row of a <see cref="KernelSumTable{TV, T}"/>. Culls cut its days into <i>intervals</i>, in each of
/// which the same neighbours are present. The row has one set of the sums <c>R[a, m]</c> for each interval. Where
/// the units are stays, some come or go on nearly every day, so the row is <i>daily</i>: each day is an interval.
/// </summary>
/// <remarks>
/// Its numbers lie in an <see cref="Arena{T}"/>, and are valid while that is reachable: first each interval's sums,
/// then the near field's distances. It is a small struct so that a table's rows lie in one array, where a single load
/// gives the address to prefetch.
/// </remarks>
internal unsafe struct KernelSumRow<T>
    where T : unmanaged
{
    private readonly int sumCount;

    /// <summary>The address of the numbers, or 0 in a row that is not built.</summary>
    private nint numbers;

    public KernelSumRow(int firstDay, int[] cullDays, int[] nearPlaces, T* numbers, int sumCount)
    {
        FirstDay = firstDay;
        CullDays = cullDays;
        NearPlaces = nearPlaces;
        this.numbers = (nint)numbers;
        this.sumCount = sumCount;
    }

    /// <summary>Nothing else may be read until this is true.</summary>
    public readonly bool IsBuilt
    {
        [MethodImpl(Simd.Inline)]
        get => Volatile.Read(in numbers) != 0;
    }

    /// <summary>The row covers the days from this until the source is removed.</summary>
    public int FirstDay { get; }

    /// <summary>The later days on which some neighbour is culled, ascending. Each starts a new interval.</summary>
    public int[] CullDays { get; }

    /// <summary>The day of a daily row's first interval. Such a row has no <see cref="CullDays"/>.</summary>
    public int DailyFrom { get; init; }

    /// <summary>
    /// The number of a daily row's intervals. Room for three more follows, so four can be read at once.
    /// </summary>
    public int DailyCount { get; init; }

    /// <summary>The places of the near field's units, which the sums leave out.</summary>
    public int[] NearPlaces { get; }

    /// <summary><see cref="TableDesign{TV, T}.RowWidth"/> sums for each interval, from the earliest.</summary>
    public readonly T* Sums => (T*)numbers;

    /// <summary>The distance to each of <see cref="NearPlaces"/>, then zeros up to a whole vector.</summary>
    public readonly T* NearDistances => Sums + sumCount;

    /// <summary>
    /// Copies the row to where other threads may be looking. They see it as built only once it is whole.
    /// </summary>
    public readonly void PublishTo(ref KernelSumRow<T> shared)
    {
        shared = this with { numbers = 0 };
        Volatile.Write(ref shared.numbers, numbers);
    }
}
