using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The engine's thresholds. Single precision is the quick engine for large populations; double precision is the careful
/// one, for small populations and for data that strains the other.
/// </summary>
internal static class Precision<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A pressure below this is no source at all: it is about to underflow.</summary>
    public static T Tiny
    {
        [MethodImpl(Simd.Inline)]
        get => typeof(T) == typeof(float) ? (T)(object)1e-36f : (T)(object)1e-300;
    }

    /// <summary>The pressure on a unit that needs no source. Infection is then certain, so it adds nothing to any sum of logs.</summary>
    public static T Certain => T.CreateTruncating(1e30);

    /// <summary>A pressure is summed afresh when subtraction leaves less than this share of its peak, and so few good digits.</summary>
    public static double Cancellation => typeof(T) == typeof(float) ? 1.0 / 2048 : 1e-7;

    /// <summary>
    /// Escaped exposure is found as a whole sum less the infected units' part. If the whole is more than so many times
    /// the result, rounding may have cost 1e-4 of it (1e-10 in double precision), and it is summed without subtraction.
    /// </summary>
    public static double MostCancellation => typeof(T) == typeof(float) ? 256 : 1e5;

    /// <summary>The probability that an unbounded period leaves beyond its window.</summary>
    public static double PeriodTail => typeof(T) == typeof(float) ? 1e-7 : 1e-12;

    /// <summary>See <see cref="KernelRange"/>.</summary>
    public static double KernelTail => typeof(T) == typeof(float) ? 1e-5 : 1e-15;
}
