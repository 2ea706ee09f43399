using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The weights of one unit's possible infections in a window, for <see cref="UnitConditional{TV, T}"/>. They make a
/// table, with a row for each latent period <c>k</c> and a column for each onset <c>i</c>:
/// <code>
/// log weight(k, i) = by_day(i - k) + log Prob(L = k) + by_onset(i)
/// </code>
/// So a row is the sum of two shifted arrays, which is vector code, and the sum of the rows is the weight of each onset.
/// </summary>
/// <remarks>
/// The calls are <see cref="Begin"/>, <see cref="SetDay"/> and <see cref="SetOnset"/> for the whole window,
/// <see cref="Tabulate"/>, any of <see cref="Penalise"/>, and <see cref="Finish"/>. The rest then read the result.
/// </remarks>
internal sealed unsafe class InfectionWeights<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private InfectionWindow window;
    private int rows;

    /// <summary>The length of a row: the onsets, rounded up to whole vectors.</summary>
    private int stride;

    /// <summary>From the day that the first onset has under the longest latent period.</summary>
    private Aligned<T> logByDay = new(0);

    private Aligned<T> logByOnset = new(0);
    private Aligned<T> logWeights = new(0);

    // These three are scaled so that the greatest weight is 1.
    private Aligned<T> weights = new(0);
    private Aligned<T> weightByOnset = new(0);
    private double totalWeight;

    /// <summary>The log of the sum of the weights. It is minus infinity if no infection is possible.</summary>
    public double LogTotal { get; private set; } = double.NegativeInfinity;

    private int EarliestDay => window.FirstOnset - window.MostLatent;

    /// <summary>Leaves no infection possible.</summary>
    public void Clear()
    {
        LogTotal = double.NegativeInfinity;
        rows = 0;
    }

    /// <summary>Starts on a window that is not empty. A day or onset that is never set has no weight.</summary>
    [MethodImpl(Simd.Hot)]
    public void Begin(in InfectionWindow weighed)
    {
        window = weighed;
        rows = Math.Max(0, window.MostLatent - window.LeastLatent + 1);
        stride = (window.OnsetCount + TV.Count - 1) / TV.Count * TV.Count;
        logByDay = logByDay.AtLeast(stride + rows);
        logByOnset = logByOnset.AtLeast(stride);
        weightByOnset = weightByOnset.AtLeast(stride);
        logWeights = logWeights.AtLeast(rows * stride);
        weights = weights.AtLeast(rows * stride);
        Fill(logByDay, stride + rows);
        Fill(logByOnset, stride);
    }

    /// <summary>Sets the log of the factors that depend on the infection day alone.</summary>
    [MethodImpl(Simd.Inline)]
    public void SetDay(int day, double logFactor)
    {
        bool hasOnsetInWindow = day >= EarliestDay && day + window.LeastLatent <= window.LastOnset;
        if (hasOnsetInWindow)
        {
            logByDay[day - EarliestDay] = Usable(logFactor);
        }
    }

    /// <summary>Sets the log of the factors that depend on the onset alone.</summary>
    [MethodImpl(Simd.Inline)]
    public void SetOnset(int onset, double logFactor) => logByOnset[onset - window.FirstOnset] = Usable(logFactor);

    /// <summary>Fills the table from the days, the onsets and the latent period.</summary>
    [MethodImpl(Simd.Hot)]
    public void Tabulate(PeriodTable latent)
    {
        T* byOnset = logByOnset;
        for (int row = 0; row < rows; row++)
        {
            var logLatent = TV.Broadcast(Usable(latent.LogMass(window.LeastLatent + row)));
            T* byDay = logByDay.Pointer + (rows - 1 - row);
            T* output = logWeights.Pointer + (row * stride);
            for (nint i = 0; i < stride; i += TV.Count)
            {
                TV.Store(TV.Load(byDay + i) + logLatent + TV.Load(byOnset + i), output + i);
            }
        }
    }

    /// <summary>Subtracts a cost from the log weight of one infection of the window.</summary>
    [MethodImpl(Simd.Inline)]
    public void Penalise(int day, int onset, double cost) =>
        logWeights[IndexOf(onset - day - window.LeastLatent, onset)] -= T.CreateTruncating(cost);

    /// <summary>Turns the logs into weights, and sums them.</summary>
    [MethodImpl(Simd.Hot)]
    public void Finish()
    {
        T greatest = GreatestLogWeight();
        if (!T.IsFinite(greatest))
        {
            Clear();
            return;
        }

        var shift = TV.Broadcast(greatest);
        var impossible = TV.All(double.NegativeInfinity);
        T* logs = logWeights;
        T* output = weights;
        nint size = rows * stride;
        TV total = default;
        for (nint column = 0; column < stride; column += TV.Count)
        {
            TV ofOnsets = default;
            for (nint i = column; i < size; i += stride)
            {
                var log = TV.Load(logs + i);
                var weight = Simd<TV, T>.Exp(log - shift) & TV.Less(impossible, log);
                TV.Store(weight, output + i);
                ofOnsets += weight;
            }

            TV.Store(ofOnsets, weightByOnset.Pointer + column);
            total += ofOnsets;
        }

        totalWeight = double.CreateTruncating(TV.Sum(total));
        LogTotal = double.CreateTruncating(greatest) + Math.Log(totalWeight);
    }

    /// <inheritdoc cref="IUnitConditional.Possible"/>
    public IEnumerable<(Infection Infection, double Share)> Possible(int unit)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int onset = window.FirstOnset; onset <= window.LastOnset; onset++)
            {
                if (IsPossible(row, onset))
                {
                    yield return (InfectionAt(unit, row, onset), WeightAt(row, onset) / totalWeight);
                }
            }
        }
    }

    /// <inheritdoc cref="IUnitConditional.MeanOverOnsets"/>
    [MethodImpl(Simd.Hot)]
    public double MeanOverOnsets(Func<int, double> value)
    {
        double sum = 0;
        for (int onset = window.FirstOnset; rows > 0 && onset <= window.LastOnset; onset++)
        {
            double weight = WeightOf(onset);
            sum += weight > 0 ? weight * value(onset) : 0;
        }

        return sum == 0 ? 0 : sum / totalWeight;
    }

    /// <inheritdoc cref="IUnitConditional.ShareFrom"/>
    [MethodImpl(Simd.Hot)]
    public double ShareFrom(int day)
    {
        double weight = 0;
        for (int row = 0; row < rows; row++)
        {
            int firstOnset = Math.Max(window.FirstOnset, day + window.LeastLatent + row);
            for (int onset = firstOnset; onset <= window.LastOnset; onset++)
            {
                weight += WeightAt(row, onset);
            }
        }

        return weight > 0 ? Math.Min(1, weight / totalWeight) : 0;
    }

    /// <summary>The infection at a quantile of the weights, in order of onset and then latent period.</summary>
    /// <remarks>Where rounding leaves some weight over, it goes to the last infection that has any.</remarks>
    [MethodImpl(Simd.Hot)]
    public Infection AtQuantile(int unit, double quantile)
    {
        double left = totalWeight * quantile;
        int chosen = window.FirstOnset;
        double leftWithin = 0;
        for (int onset = window.FirstOnset; onset <= window.LastOnset && left >= 0; onset++)
        {
            double weight = WeightOf(onset);
            if (weight > 0)
            {
                (chosen, leftWithin) = (onset, left);
            }

            left -= weight;
        }

        return WithOnset(unit, chosen, leftWithin);
    }

    /// <inheritdoc cref="IUnitConditional.Mirror"/>
    [MethodImpl(Simd.Hot)]
    public Infection Mirror(int unit, int onset, Rng rng)
    {
        double weightAfter = 0;
        for (int later = onset + 1; later <= window.LastOnset; later++)
        {
            weightAfter += WeightOf(later);
        }

        // Take a uniform point within the present onset's weight, and count as far from the first onset as that point
        // is from the last. That gives the onset. Its latent period is drawn afresh.
        double opposite = (weightAfter + (rng.NextDouble() * WeightOf(onset))) / totalWeight;
        int mirrored = AtQuantile(unit, opposite).Onset;
        return WithOnset(unit, mirrored, rng.NextDouble() * WeightOf(mirrored));
    }

    /// <summary>A factor that is infinite or not a number rules its infections out.</summary>
    [MethodImpl(Simd.Inline)]
    private static T Usable(double logFactor)
    {
        T value = T.CreateTruncating(logFactor);
        return value < T.PositiveInfinity ? value : T.NegativeInfinity;
    }

    [MethodImpl(Simd.Inline)]
    private static void Fill(T* logs, int count)
    {
        for (nint i = 0; i < count; i += TV.Count)
        {
            TV.Store(TV.All(double.NegativeInfinity), logs + i);
        }
    }

    [MethodImpl(Simd.Inline)]
    private T GreatestLogWeight()
    {
        T* logs = logWeights;
        nint size = rows * stride;
        var byLane = TV.All(double.NegativeInfinity);
        for (nint i = 0; i < size; i += TV.Count)
        {
            byLane = TV.Max(TV.Load(logs + i), byLane);
        }

        // The onsets' sums are not yet in use, and have room for a vector.
        T* lanes = weightByOnset;
        TV.Store(byLane, lanes);
        T greatest = lanes[0];
        for (int lane = 1; lane < TV.Count; lane++)
        {
            greatest = T.MaxNative(lanes[lane], greatest);
        }

        return greatest;
    }

    /// <summary>The infection with one onset that lies so much weight from its shortest latent period.</summary>
    [MethodImpl(Simd.Inline)]
    private Infection WithOnset(int unit, int onset, double left)
    {
        int chosen = 0;
        for (int row = 0; row < rows && left >= 0; row++)
        {
            double weight = WeightAt(row, onset);
            chosen = weight > 0 ? row : chosen;
            left -= weight;
        }

        return InfectionAt(unit, chosen, onset);
    }

    [MethodImpl(Simd.Inline)]
    private int IndexOf(int row, int onset) => (row * stride) + (onset - window.FirstOnset);

    private bool IsPossible(int row, int onset) => T.IsFinite(logWeights[IndexOf(row, onset)]);

    [MethodImpl(Simd.Inline)]
    private Infection InfectionAt(int unit, int row, int onset) => new(unit, onset - window.LeastLatent - row, onset);

    [MethodImpl(Simd.Inline)]
    private double WeightAt(int row, int onset) => double.CreateTruncating(weights[IndexOf(row, onset)]);

    [MethodImpl(Simd.Inline)]
    private double WeightOf(int onset) => double.CreateTruncating(weightByOnset[onset - window.FirstOnset]);
}
