using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// As <see cref="SumsByDay"/>, for terms that may also begin after the first day. Nothing is subtracted here either, so
/// a large term leaves no rounding error on the days when its unit is absent. Each thread has its own.
/// </summary>
/// <remarks>
/// A term that lasts until the last day is added once, on its first, and a forward pass carries it on. Only one that
/// both begins and ends within the days is added on each of its days.
/// </remarks>
internal sealed class SumsByStay
{
    // By day: the terms that begin on it and last to the end, and the shorter ones that count on it.
    private double[] arriving = [];
    private double[] passing = [];
    private bool hasLateTerms;

    /// <summary>
    /// Adds a term that counts from one day up to another. Days are indices, and may be out of range.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public void Add(Span<double> sums, int first, int end, double term)
    {
        if (first <= 0)
        {
            SumsByDay.Add(sums, end, term);
        }
        else if (first < sums.Length)
        {
            AddLate(sums.Length, first, end, term);
        }
    }

    /// <summary>Completes the sums. Call it once, after all terms have been added.</summary>
    [MethodImpl(Simd.Inline)]
    public void Accumulate(Span<double> sums)
    {
        SumsByDay.Accumulate(sums);
        if (hasLateTerms)
        {
            MoveLateTerms(sums);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddLate(int days, int first, int end, double term)
    {
        if (arriving.Length < days)
        {
            arriving = new double[2 * days];
            passing = new double[2 * days];
        }

        hasLateTerms = true;
        if (end >= days)
        {
            arriving[first] += term;
            return;
        }

        for (int day = first; day < end; day++)
        {
            passing[day] += term;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MoveLateTerms(Span<double> sums)
    {
        double arrived = 0;
        for (int day = 1; day < sums.Length; day++)
        {
            arrived += arriving[day];
            sums[day] += arrived + passing[day];
            arriving[day] = 0;
            passing[day] = 0;
        }

        hasLateTerms = false;
    }
}
