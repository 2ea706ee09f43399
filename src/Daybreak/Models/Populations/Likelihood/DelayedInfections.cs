using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// Computes the series of a <see cref="DelayPlan"/>, with one particle in each lane. A group's value for a day is
/// sum_lag w(lag) new(last - lag), where last is the day's last step and w are the <see cref="DelayWeights{TV}"/>.
/// </summary>
internal sealed unsafe class DelayedInfections<TV>(
    DelayPlan plan,
    EpidemicPlan epidemicPlan,
    SeirEpidemic<TV> epidemic,
    FormulaValues<TV> formulas
)
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary><see cref="Convolve"/> is written out for eight days.</summary>
    private const int BlockDays = SeirEpidemic<TV>.MarginDays;

    private readonly int stepsPerDay = epidemicPlan.StepsPerDay;
    private readonly Aligned<TV> values = new(plan.BufferLength);

    /// <summary>By delay, made when it first comes into use.</summary>
    private readonly DelayWeights<TV>?[] weightsOfDelay = new DelayWeights<TV>[plan.Delays.Length];

    /// <summary>Every series, laid out by <see cref="DelayPlan.IndexOf"/>.</summary>
    public TV* Pointer => values.Pointer;

    /// <summary>Fills every series up to a day. The epidemic must have been run that far.</summary>
    public void Compute(int lastDay)
    {
        foreach (var period in plan.Periods)
        {
            int first = period.Days.First;
            if (first > lastDay)
            {
                continue;
            }

            int last = Math.Min(lastDay, period.Days.Last);
            var output = values.Pointer + plan.IndexOf(period.Series, period.Group, 0);
            Convolve(epidemic.Infections(period.Group), CurrentWeights(period.Delay), first, last, output);
            if (plan.IsCumulative[period.Series])
            {
                Accumulate(output, first, last);
            }
        }
    }

    /// <summary>Turns some days' values into running totals, which go on from the day before.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Accumulate(TV* output, int first, int last)
    {
        var sum = output[first - 1];
        for (int day = first; day <= last; day++)
        {
            sum += output[day];
            output[day] = sum;
        }
    }

    private DelayWeights<TV> CurrentWeights(int delay)
    {
        ref var weights = ref weightsOfDelay[delay];
        var own = plan.Delays[delay];
        weights ??= new DelayWeights<TV>(stepsPerDay, epidemicPlan.LastDay * stepsPerDay, own.DurationMean is not null);
        weights.Set(
            formulas[own.Mean],
            formulas[own.Variance],
            formulas[own.DurationMean ?? default],
            formulas[own.DurationVariance]
        );
        return weights;
    }

    /// <summary>
    /// Sums eight days at a time, which keeps the processor's adders full. So it reads into the margins of the
    /// infections, and writes past the last day. What it writes there is overwritten by the next period, or never read.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Convolve(TV* infections, DelayWeights<TV> delay, int first, int last, TV* output)
    {
        nint oneDay = stepsPerDay;
        var weights = delay.Weights.Pointer;
        for (int day = first; day <= last; day += BlockDays)
        {
            TV sum0 = default;
            TV sum1 = default;
            TV sum2 = default;
            TV sum3 = default;
            TV sum4 = default;
            TV sum5 = default;
            TV sum6 = default;
            TV sum7 = default;

            // These start at the last steps of the block's first and fifth days, and go back a step with each lag.
            TV* early = infections + (day * oneDay) - 1;
            TV* late = early + (4 * oneDay);

            // A longer lag would lead to before the start, even from the block's last day.
            int lags = Math.Min(delay.Length, (day + BlockDays - 1) * stepsPerDay);
            for (nint lag = 0; lag < lags; lag++)
            {
                var weight = weights[lag];
                sum0 = TV.MultiplyAdd(weight, early[0], sum0);
                sum1 = TV.MultiplyAdd(weight, early[oneDay], sum1);
                sum2 = TV.MultiplyAdd(weight, early[2 * oneDay], sum2);
                sum3 = TV.MultiplyAdd(weight, early[3 * oneDay], sum3);
                sum4 = TV.MultiplyAdd(weight, late[0], sum4);
                sum5 = TV.MultiplyAdd(weight, late[oneDay], sum5);
                sum6 = TV.MultiplyAdd(weight, late[2 * oneDay], sum6);
                sum7 = TV.MultiplyAdd(weight, late[3 * oneDay], sum7);
                early--;
                late--;
            }

            var block = output + day;
            block[0] = sum0;
            block[1] = sum1;
            block[2] = sum2;
            block[3] = sum3;
            block[4] = sum4;
            block[5] = sum5;
            block[6] = sum6;
            block[7] = sum7;
        }
    }
}
