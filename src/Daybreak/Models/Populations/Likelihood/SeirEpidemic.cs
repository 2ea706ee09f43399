using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>Steps the transmission model, with one particle in each lane.</summary>
internal sealed unsafe class SeirEpidemic<TV>
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>Days of zeros before the first step and of room after the last, so that delays are summed in whole blocks.</summary>
    public const int Margin = 8;

    private readonly EpidemicPlan plan;
    private readonly FormulaValues<TV> registers;
    private readonly LeadingEigen<TV> eigen;
    private readonly Aligned<TV> infections,
        infectious,
        logEscape;
    private readonly Aligned<Stages> stages;
    private readonly int groups,
        stride;
    private TV rho;

    public SeirEpidemic(EpidemicPlan plan, FormulaValues<TV> registers)
    {
        this.plan = plan;
        this.registers = registers;
        groups = plan.Groups.Count;

        // An odd stride keeps the groups' series out of each other's cache sets.
        stride = ((plan.LastDay + (2 * Margin)) * plan.StepsPerDay) | 1;
        eigen = new LeadingEigen<TV>(groups);
        infections = new Aligned<TV>(groups * stride);
        infectious = new Aligned<TV>(groups);
        logEscape = new Aligned<TV>(groups * groups);
        stages = new Aligned<Stages>(groups);
    }

    /// <summary>A group's new infections, step by step.</summary>
    public TV* Infections(int group) => infections.Pointer + (group * stride) + (Margin * plan.StepsPerDay);

    public TV InfectionsOn(int day, int group)
    {
        TV sum = default;
        for (int step = (day - 1) * plan.StepsPerDay; step < day * plan.StepsPerDay; step++)
        {
            sum += Infections(group)[step];
        }

        return sum;
    }

    /// <summary>A group's infections since the start, when the last run ended.</summary>
    public TV Infected(int group) => stages[group].Infected;

    /// <summary>The leading eigenvalue of the next-generation matrix at the end of <paramref name="day"/>, which must be the last one run.</summary>
    public TV EffectiveR(int day)
    {
        for (int cell = 0; cell < groups * groups; cell++)
        {
            eigen.Matrix[cell] = stages[cell / groups].Susceptible * registers[plan.Contacts[day][cell]];
        }

        return eigen.Solve() * registers[plan.R0] / rho;
    }

    /// <summary>Runs from the start to the end of a day. The registers must hold every term up to that day.</summary>
    public void Run(int lastDay, Action<int>? afterDay)
    {
        Seed();
        int immunised = 0;
        for (int day = 1; day <= lastDay; day++)
        {
            if (day == 1 || plan.Contacts[day] != plan.Contacts[day - 1])
            {
                SetContacts(plan.Contacts[day]);
            }

            for (; immunised < plan.Immunisations.Length && plan.Immunisations[immunised].Day <= day; immunised++)
            {
                stages[plan.Immunisations[immunised].Group].Susceptible *= TV.Broadcast(
                    1 - plan.Immunisations[immunised].Share
                );
            }

            RunDay(day);
            afterDay?.Invoke(day);
        }
    }

    /// <summary>1 - exp(x) for x at most 0. A day's hazard is nearly always small, where a short series is exact and much cheaper.</summary>
    [MethodImpl(Simd.Inline)]
    private static TV Risk(TV x)
    {
        var series = TV.MultiplyAdd(x, TV.All(-1.0 / 40320), TV.All(-1.0 / 5040));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 720));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 120));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 24));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 6));
        series = TV.MultiplyAdd(series, x, TV.All(-0.5));
        series = TV.MultiplyAdd(series, x, TV.All(-1)) * x;
        var large = TV.Less(x, TV.All(-0.08));
        return TV.Any(large) ? TV.Select(large, -Simd<TV, double>.ExpM1(x), series) : series;
    }

    [MethodImpl(Simd.Hot)]
    private void RunDay(int day)
    {
        TV stayLatent = registers[plan.StayLatent],
            stayInfectious = registers[plan.StayInfectious];
        TV sigma = TV.All(1) - stayLatent,
            gamma = TV.All(1) - stayInfectious,
            h = TV.Broadcast(1.0 / plan.StepsPerDay);
        TV* sources = infectious.Pointer,
            first = Infections(0);
        int count = groups;
        nint gap = stride;
        for (int step = (day - 1) * plan.StepsPerDay; step < day * plan.StepsPerDay; step++)
        {
            var group = stages.Pointer;
            for (nint b = 0; b < count; b++)
            {
                sources[b] = group[b].Infectious1 + group[b].Infectious2;
            }

            TV* row = logEscape.Pointer,
                output = first + step;
            for (int a = 0; a < count; a++, group++, row += count, output += gap)
            {
                TV even = default,
                    odd = default;
                nint b = 0;
                for (; b + 1 < count; b += 2)
                {
                    even = TV.MultiplyAdd(row[b], sources[b], even);
                    odd = TV.MultiplyAdd(row[b + 1], sources[b + 1], odd);
                }

                if (b < count)
                {
                    even = TV.MultiplyAdd(row[b], sources[b], even);
                }

                var fresh = group->Susceptible * h * Risk(even + odd);
                *output = fresh;
                group->Susceptible -= fresh;
                group->Infected += fresh;
                group->Infectious2 = TV.MultiplyAdd(stayInfectious, group->Infectious2, gamma * group->Infectious1);
                group->Infectious1 = TV.MultiplyAdd(stayInfectious, group->Infectious1, sigma * group->Latent2);
                group->Latent2 = TV.MultiplyAdd(stayLatent, group->Latent2, sigma * group->Latent1);
                group->Latent1 = TV.MultiplyAdd(stayLatent, group->Latent1, fresh);
            }
        }
    }

    /// <summary>log(1 - M(a, b) R0 / dI): the log chance that a susceptible escapes one infectious person for a day.</summary>
    [MethodImpl(Simd.Hot)]
    private void SetContacts(Quantity[] contacts)
    {
        var factor = -registers[plan.R0] / (rho * registers[plan.InfectiousPeriod]);
        for (int cell = 0; cell < contacts.Length; cell++)
        {
            var change = factor * registers[contacts[cell]];
            logEscape[cell] = TV.Select(
                TV.Less(TV.All(-1), change),
                Simd<TV, double>.Log1P(change),
                TV.All(double.NaN)
            );
        }
    }

    /// <summary>Spreads the first infections over groups and stages as steady exponential growth would.</summary>
    [MethodImpl(Simd.Hot)]
    private void Seed()
    {
        for (int cell = 0; cell < groups * groups; cell++)
        {
            eigen.Matrix[cell] = TV.Broadcast(plan.Groups.Sizes[cell / groups]) * registers[plan.Contacts[0][cell]];
        }

        rho = eigen.Solve();
        TV sigma = TV.All(1) - registers[plan.StayLatent],
            gamma = TV.All(1) - registers[plan.StayInfectious];
        var alpha = Simd<TV, double>.ExpM1(
            (plan.GrowthRate is { } rate ? registers[rate] : SolveGrowthRate()) / TV.Broadcast(plan.StepsPerDay)
        );
        var second = TV.Select(TV.Less(-alpha, TV.Min(sigma, gamma)), gamma / (alpha + gamma), TV.All(double.NaN));
        for (int a = 0; a < groups; a++)
        {
            ref var group = ref stages[a];
            group.Infectious1 = registers[plan.InitialInfectious] * eigen.Vector[a] / (TV.All(1) + second);
            group.Infectious2 = group.Infectious1 * second;
            group.Latent2 = group.Infectious1 * (alpha + gamma) / sigma;
            group.Latent1 = group.Latent2 * (alpha + sigma) / sigma;

            // The immune share adds nothing, unless it is not a number because the susceptible share is above 1.
            group.Infected = registers[plan.Immune[a]] * default(TV);
            group.Susceptible = (TV.Broadcast(plan.Groups.Sizes[a]) * registers[plan.Susceptible[a]]) + group.Infected;
        }
    }

    /// <summary>Inverts <see cref="Daybreak.Models.Populations.Definition.Transmission.R0From"/> by bisection. R0 rises from 0 at the lower end, and is at least its latent factor.</summary>
    [MethodImpl(Simd.Hot)]
    private TV SolveGrowthRate()
    {
        TV one = TV.All(1),
            half = TV.All(0.5),
            r0 = registers[plan.R0];
        TV latent = registers[plan.LatentPeriod] * half,
            period = registers[plan.InfectiousPeriod] * half;
        TV low = -one / TV.Max(latent, period),
            high = TV.Sqrt(r0) / latent;
        for (int halving = 0; halving < 56; halving++)
        {
            var middle = (low + high) * half;
            var both = TV.MultiplyAdd(middle, latent, one) * TV.MultiplyAdd(middle, period, one);
            var below = TV.Less(both * both, r0 * TV.MultiplyAdd(middle * half, period, one));
            low = TV.Select(below, middle, low);
            high = TV.Select(below, high, middle);
        }

        return high;
    }

    private struct Stages
    {
        public TV Susceptible,
            Latent1,
            Latent2,
            Infectious1,
            Infectious2,
            Infected;
    }
}
