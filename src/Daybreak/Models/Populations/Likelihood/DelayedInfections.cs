using System.Runtime.CompilerServices;
using Daybreak.Models.Populations.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>Delays an epidemic's infections into the signals of a <see cref="DelayPlan"/>, with one particle in each lane.</summary>
internal sealed unsafe class DelayedInfections<TV>(
    DelayPlan plan,
    EpidemicPlan epidemicPlan,
    SeirEpidemic<TV> epidemic,
    FormulaValues<TV> registers
)
    where TV : unmanaged, ISimd<TV, double>
{
    private const int Block = SeirEpidemic<TV>.Margin;

    private readonly int steps = epidemicPlan.StepsPerDay;
    private readonly Aligned<TV> values = new(plan.Length);
    private readonly Kernel?[] kernels = new Kernel[plan.Delays.Length];

    public TV* Pointer => values.Pointer;

    public void Run(int lastDay)
    {
        foreach (var run in plan.Runs)
        {
            if (run.Days.First <= lastDay)
            {
                var kernel = kernels[run.Delay] ??= new Kernel(steps, epidemicPlan.LastDay * steps);
                kernel.Set(registers[plan.Delays[run.Delay].Mean], registers[plan.Delays[run.Delay].Variance]);
                var output = values.Pointer + plan.Place(run.Signal, run.Group, 0);
                int last = Math.Min(lastDay, run.Days.Last);
                Convolve(epidemic.Infections(run.Group), kernel, run.Days.First, last, output);
                if (plan.Accumulates[run.Signal])
                {
                    Accumulate(output, run.Days.First, last);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Accumulate(TV* output, int first, int last)
    {
        var sum = output[first - 1];
        for (int day = first; day <= last; day++)
        {
            output[day] = sum += output[day];
        }
    }

    /// <summary>Eight days at a time, which keeps the processor's adders full. What it writes past the last day is never read.</summary>
    [MethodImpl(Simd.Hot)]
    private void Convolve(TV* infections, Kernel kernel, int first, int last, TV* output)
    {
        nint gap = steps;
        var weights = kernel.Weights.Pointer;
        for (int day = first; day <= last; day += Block)
        {
            TV a = default,
                b = default,
                c = default,
                d = default,
                e = default,
                f = default,
                g = default,
                h = default;
            TV* early = infections + (day * gap) - 1,
                late = early + (4 * gap);
            int taps = Math.Min(kernel.Length, (day + Block - 1) * steps);
            for (nint lag = 0; lag < taps; lag++, early--, late--)
            {
                var weight = weights[lag];
                a = TV.MultiplyAdd(weight, early[0], a);
                b = TV.MultiplyAdd(weight, early[gap], b);
                c = TV.MultiplyAdd(weight, early[2 * gap], c);
                d = TV.MultiplyAdd(weight, early[3 * gap], d);
                e = TV.MultiplyAdd(weight, late[0], e);
                f = TV.MultiplyAdd(weight, late[gap], f);
                g = TV.MultiplyAdd(weight, late[2 * gap], g);
                h = TV.MultiplyAdd(weight, late[3 * gap], h);
            }

            var block = output + day;
            block[0] = a;
            block[1] = b;
            block[2] = c;
            block[3] = d;
            block[4] = e;
            block[5] = f;
            block[6] = g;
            block[7] = h;
        }
    }

    /// <summary>For each lag in steps from a day's last step, the share of that step's infections reported during the day.</summary>
    private sealed class Kernel(int steps, int limit)
    {
        private readonly (double Mean, double Variance)[] delays = new (double, double)[TV.Count];
        private readonly int[] lengths = new int[TV.Count];

        public Aligned<TV> Weights { get; } = new(limit + steps);

        public int Length { get; private set; }

        /// <summary>Works out only the lanes whose delay has changed, so a fixed delay costs nothing.</summary>
        public void Set(TV mean, TV variance)
        {
            var weights = (double*)Weights.Pointer;
            for (int lane = 0; lane < TV.Count; lane++)
            {
                var delay = (Mean: ((double*)&mean)[lane], Variance: ((double*)&variance)[lane]);
                if (lengths[lane] > 0 && delay == delays[lane])
                {
                    continue;
                }

                var shares = GammaDelay.Steps(delay.Mean * steps, delay.Variance * steps * steps, limit);
                int length = shares.Count + steps - 1;
                for (int lag = 0; lag < Math.Max(length, lengths[lane]); lag++)
                {
                    double weight = 0;
                    for (int j = Math.Max(0, lag - steps + 1); j <= Math.Min(lag, shares.Count - 1); j++)
                    {
                        weight += shares[j];
                    }

                    weights[(lag * TV.Count) + lane] = weight;
                }

                (delays[lane], lengths[lane]) = (delay, length);
                Length = lengths.Max();
            }
        }
    }
}
