using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The thresholds that depend on the floating-point type. Single precision is faster and serves large populations.
/// Double precision serves small populations, and data that comes near the ends of single precision's range.
/// </summary>
internal static class Precision<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A pressure below this is about to underflow. A case under such a pressure is sourceless.</summary>
    public static T Tiny
    {
        [MethodImpl(Simd.Inline)]
        get => typeof(T) == typeof(float) ? (T)(object)1e-36f : (T)(object)1e-300;
    }

    /// <summary>
    /// The pressure that stands in for that on a case which needs no source. Infection is then certain, so the case
    /// adds <c>log(1 - exp(-P)) = 0</c> to the infection term.
    /// </summary>
    public static T Certain => T.CreateTruncating(1e30);

    /// <summary>
    /// When taking a source out of a case pressure leaves less than this share of the pressure's peak, few good digits
    /// are left, and the pressure is summed afresh.
    /// </summary>
    public static double Cancellation => typeof(T) == typeof(float) ? 1.0 / 2048 : 1e-7;

    /// <summary>
    /// Escaped exposure is found as a sum over all units less the part of the infected. If the whole is more than so
    /// many times the result, rounding may have cost 1e-4 of the result (1e-10 in double precision), and it is summed
    /// again without subtraction.
    /// </summary>
    public static double MostCancellation => typeof(T) == typeof(float) ? 256 : 1e5;

    /// <summary>The probability that an unbounded period leaves beyond its window.</summary>
    public static double PeriodTail => typeof(T) == typeof(float) ? 1e-7 : 1e-12;

    /// <summary>The share of a kernel that may be dropped as its far tail: see <see cref="KernelRange"/>.</summary>
    public static double KernelTail => typeof(T) == typeof(float) ? 1e-5 : 1e-15;
}
