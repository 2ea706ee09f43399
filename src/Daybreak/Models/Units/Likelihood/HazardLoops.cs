using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The model's formulas as vector loops, mostly over slots. Ranges are rounded up as in
/// <see cref="VectorLoops{TV, T}"/>, and days are <see cref="InfectedUnitColumns{T}.Relative"/>.
/// </summary>
/// <remarks>A comparison of vectors gives a mask. <c>x &amp; mask</c> is <c>x</c> where it holds, and else 0.</remarks>
internal static unsafe class HazardLoops<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// Every source on one day <c>s</c>: <c>output = infectivity × (s &lt; n ? before : after)</c> where
    /// <c>i ≤ s &lt; r</c>, and otherwise 0.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Strengths(
        InfectedUnitColumns<T> infectedUnits,
        T* infectivities,
        T day,
        T before,
        T after,
        T* output,
        int from,
        int to
    )
    {
        T* onsets = infectedUnits.Onset;
        T* notifications = infectedUnits.Notified;
        T* removals = infectedUnits.Removed;
        var today = TV.Broadcast(day);
        var levelBefore = TV.Broadcast(before);
        var levelAfter = TV.Broadcast(after);
        for (nint i = from; i < to; i += TV.Count)
        {
            var level = TV.Select(TV.Less(today, TV.Load(notifications + i)), levelBefore, levelAfter);
            var strength = TV.Load(infectivities + i) * level;
            var hasBegun = TV.LessOrEqual(TV.Load(onsets + i), today);
            var hasNotEnded = TV.Less(today, TV.Load(removals + i));
            TV.Store(strength & hasBegun & hasNotEnded, output + i);
        }
    }

    /// <summary>
    /// One source on every target's last susceptible day <c>s</c>:
    /// <c>output += pair × (s &lt; notified ? before : after)</c> where <c>onset ≤ s &lt; end</c>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void AddHazards(
        T* pairs,
        T* lastSusceptibleDays,
        T onset,
        T notified,
        T end,
        T before,
        T after,
        T* output,
        int from,
        int to
    )
    {
        var onsetDay = TV.Broadcast(onset);
        var notifiedDay = TV.Broadcast(notified);
        var endDay = TV.Broadcast(end);
        var levelBefore = TV.Broadcast(before);
        var levelAfter = TV.Broadcast(after);
        for (nint i = from; i < to; i += TV.Count)
        {
            var day = TV.Load(lastSusceptibleDays + i);
            var hazard = TV.Load(pairs + i) * TV.Select(TV.Less(day, notifiedDay), levelBefore, levelAfter);
            var whileInfectious = hazard & TV.LessOrEqual(onsetDay, day) & TV.Less(day, endDay);
            TV.Store(TV.Load(output + i) + whileInfectious, output + i);
        }
    }

    /// <summary>
    /// Takes one source out of the case pressures: <c>output = pressure - hazard</c>, where the hazard counts only if
    /// <c>onset ≤ e - 1</c>. The output is -1 where too few digits are left to trust.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Withdraw(
        T* pressures,
        T* peaks,
        T* hazards,
        T* lastSusceptibleDays,
        T onset,
        T* output,
        int from,
        int to
    )
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            var hazard = TV.Load(hazards + i) & TV.LessOrEqual(TV.Broadcast(onset), TV.Load(lastSusceptibleDays + i));
            var rest = TV.Load(pressures + i) - hazard;
            var leastTrusted = TV.Load(peaks + i) * TV.All(Precision<T>.Cancellation);
            var isDoubtful = TV.Less(default, hazard) & TV.Less(rest, leastTrusted);
            TV.Store(TV.Select(isDoubtful, TV.All(-1), rest), output + i);
        }
    }

    /// <summary>
    /// The inverse of <see cref="Withdraw"/>: <c>pressure = rest + hazard</c>. It also raises each pressure's peak.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Deposit(
        T* rest,
        T* hazards,
        T* lastSusceptibleDays,
        T onset,
        T* pressures,
        T* peaks,
        int from,
        int to
    )
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            var hazard = TV.Load(hazards + i) & TV.LessOrEqual(TV.Broadcast(onset), TV.Load(lastSusceptibleDays + i));
            var pressure = TV.Load(rest + i) + hazard;
            TV.Store(pressure, pressures + i);
            TV.Store(TV.Max(pressure, TV.Load(peaks + i)), peaks + i);
        }
    }

    /// <summary>
    /// What each hazard adds to the infection term: <c>output = log(chance(pressure + hazard) / chance(pressure))</c>,
    /// with the <see cref="Chance"/> below.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Gains(T* pressures, T* hazards, T* output, int from, int to)
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            var pressure = TV.Load(pressures + i);
            TV.Store(Chance(pressure + TV.Load(hazards + i)) / Chance(pressure), output + i);
        }

        TakeLogs(output, from, to);
    }

    /// <summary><c>output = log(1 - exp(-pressure))</c>, or 0 where there is no source.</summary>
    [MethodImpl(Simd.Hot)]
    public static void LogChances(T* pressures, T* output, int count)
    {
        for (nint i = 0; i < count; i += TV.Count)
        {
            TV.Store(Chance(TV.Load(pressures + i)), output + i);
        }

        TakeLogs(output, 0, count);
    }

    /// <summary>A pass of its own: two short chains of dependent instructions overlap better than a long one.</summary>
    [MethodImpl(Simd.Inline)]
    private static void TakeLogs(T* values, int from, int to)
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            TV.Store(Simd<TV, T>.LogOfNormal(TV.Load(values + i)), values + i);
        }
    }

    /// <summary>
    /// <c>1 - exp(-pressure)</c>. It is 1 for a sourceless case, which is counted apart and has no such factor.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static TV Chance(TV pressure)
    {
        var isSourceless = TV.Less(pressure, TV.Broadcast(Precision<T>.Tiny));
        return TV.Select(isSourceless, TV.All(1), -Simd<TV, T>.ExpM1(-pressure));
    }
}
