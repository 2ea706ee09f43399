using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Makes a sum for each day from terms that each count from the first day until some day of their own. Each term is
/// added once, on its last day. One backward pass then carries it to all earlier days, so nothing is subtracted.
/// </summary>
internal static class SumsByDay
{
    /// <summary>Adds a term that counts on the first <paramref name="daysPresent"/> days: none, some or all.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Add(Span<double> sums, int daysPresent, double term)
    {
        if (daysPresent > 0)
        {
            sums[Math.Min(daysPresent, sums.Length) - 1] += term;
        }
    }

    /// <summary>The backward pass. Call it once, after all terms have been added.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Accumulate(Span<double> sums)
    {
        for (int day = sums.Length - 2; day >= 0; day--)
        {
            sums[day] += sums[day + 1];
        }
    }
}
