using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// Steps the transmission equations of docs/population-model.md, with one particle in each lane. Groups are a (exposed)
/// and b (infectious). Days count from 1 and steps from 0. Matrices are stored row after row, so that the cell (a, b)
/// is at a * groups + b.
/// </summary>
internal sealed unsafe class SeirEpidemic<TV>
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>
    /// Each group's series of infections has this many days of zeros before its first step, and of room after its last,
    /// so that <see cref="DelayedInfections{TV}"/> can work in whole blocks of days with no test of bounds.
    /// </summary>
    public const int MarginDays = 8;

    /// <summary>Below this log probability of escape, the series in <see cref="InfectionRisk"/> loses digits.</summary>
    private const double SeriesLimit = -0.08;

    /// <summary>Enough to narrow the growth rate's bracket to a double's 53 bits.</summary>
    private const int Bisections = 56;

    private readonly EpidemicPlan plan;
    private readonly FormulaValues<TV> formulas;
    private readonly LeadingEigen<TV> eigen;
    private readonly int groups;

    /// <summary>new(a) in every step: one series for each group, <see cref="stride"/> apart.</summary>
    private readonly Aligned<TV> infections;

    private readonly int stride;

    /// <summary>By group, I1(b) + I2(b) as the step begins.</summary>
    private readonly Aligned<TV> infectious;

    /// <summary>By cell, log(1 - M(a,b) R0/dI), for the contacts in force.</summary>
    private readonly Aligned<TV> logEscape;

    private readonly Aligned<Compartments> compartments;

    /// <summary>The leading eigenvalue of N_a C(a,b) on the first day, which scales C to M.</summary>
    private TV rho;

    public SeirEpidemic(EpidemicPlan plan, FormulaValues<TV> formulas)
    {
        this.plan = plan;
        this.formulas = formulas;
        groups = plan.Groups.Count;

        // An odd stride keeps the groups' series out of each other's cache sets.
        stride = ((plan.LastDay + (2 * MarginDays)) * plan.StepsPerDay) | 1;
        eigen = new LeadingEigen<TV>(groups);
        infections = new Aligned<TV>(groups * stride);
        infectious = new Aligned<TV>(groups);
        logEscape = new Aligned<TV>(groups * groups);
        compartments = new Aligned<Compartments>(groups);
    }

    /// <summary>A group's new infections, by step.</summary>
    public TV* Infections(int group) => infections.Pointer + (group * stride) + (MarginDays * plan.StepsPerDay);

    public TV InfectionsOn(int day, int group)
    {
        TV sum = default;
        for (int step = (day - 1) * plan.StepsPerDay; step < day * plan.StepsPerDay; step++)
        {
            sum += Infections(group)[step];
        }

        return sum;
    }

    /// <summary>A group's infections from the start to the last day run.</summary>
    public TV CumulativeInfections(int group) => compartments[group].CumulativeInfections;

    /// <summary>
    /// The leading eigenvalue of the next-generation matrix S(a) C(a,b) R0 / rho at the end of a day, which must be the
    /// last one run.
    /// </summary>
    public TV EffectiveR(int day)
    {
        for (int cell = 0; cell < groups * groups; cell++)
        {
            eigen.Matrix[cell] = compartments[cell / groups].Susceptible * formulas[plan.Contacts[day][cell]];
        }

        return eigen.Solve() * formulas[plan.R0] / rho;
    }

    /// <summary>Runs from the start to the end of a day. The formulas must have been evaluated that far.</summary>
    public void Run(int lastDay, Action<int>? afterDay)
    {
        Seed();
        var immunisations = plan.Immunisations;
        int next = 0;
        for (int day = 1; day <= lastDay; day++)
        {
            if (day == 1 || plan.ContactsChangeOn(day))
            {
                SetContacts(plan.Contacts[day]);
            }

            while (next < immunisations.Length && immunisations[next].Day <= day)
            {
                var immunisation = immunisations[next];
                compartments[immunisation.Group].Susceptible *= TV.Broadcast(1 - immunisation.Share);
                next++;
            }

            RunDay(day);
            afterDay?.Invoke(day);
        }
    }

    /// <summary>
    /// 1 - exp(x), for a log probability of escape x. A day's hazard is nearly always small, and there the Taylor
    /// series -(x + x^2/2! + ... + x^8/8!) is exact and much cheaper.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static TV InfectionRisk(TV x)
    {
        var series = TV.MultiplyAdd(x, TV.All(-1.0 / 40320), TV.All(-1.0 / 5040));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 720));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 120));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 24));
        series = TV.MultiplyAdd(series, x, TV.All(-1.0 / 6));
        series = TV.MultiplyAdd(series, x, TV.All(-0.5));
        series = TV.MultiplyAdd(series, x, TV.All(-1)) * x;
        var isLarge = TV.Less(x, TV.All(SeriesLimit));
        return TV.Any(isLarge) ? TV.Select(isLarge, -Simd<TV, double>.ExpM1(x), series) : series;
    }

    /// <summary>sum_b left(b) right(b), as two sums, so that one addition need not wait for the last.</summary>
    [MethodImpl(Simd.Inline)]
    private static TV Dot(TV* left, TV* right, int count)
    {
        TV even = default;
        TV odd = default;
        nint b = 0;
        while (b + 1 < count)
        {
            even = TV.MultiplyAdd(left[b], right[b], even);
            odd = TV.MultiplyAdd(left[b + 1], right[b + 1], odd);
            b += 2;
        }

        if (b < count)
        {
            even = TV.MultiplyAdd(left[b], right[b], even);
        }

        return even + odd;
    }

    /// <summary>
    /// In each step, new(a) = S(a) h (1 - prod_b (1 - M(a,b) R0/dI) ^ (I1(b) + I2(b))), with the product taken in logs.
    /// Then a share sigma of each latent stage, and gamma of each infectious stage, moves on.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void RunDay(int day)
    {
        var stayLatent = formulas[plan.StayLatent];
        var stayInfectious = formulas[plan.StayInfectious];
        var sigma = TV.All(1) - stayLatent;
        var gamma = TV.All(1) - stayInfectious;
        var h = TV.Broadcast(1.0 / plan.StepsPerDay);

        // Fields are copied to locals, which the compiler can keep in registers across the writes through pointers.
        TV* sources = infectious.Pointer;
        TV* firstSeries = Infections(0);
        int count = groups;
        nint seriesStride = stride;
        for (int step = (day - 1) * plan.StepsPerDay; step < day * plan.StepsPerDay; step++)
        {
            var group = compartments.Pointer;
            for (nint b = 0; b < count; b++)
            {
                sources[b] = group[b].Infectious1 + group[b].Infectious2;
            }

            TV* logEscapeRow = logEscape.Pointer;
            TV* output = firstSeries + step;
            for (int a = 0; a < count; a++)
            {
                var risk = InfectionRisk(Dot(logEscapeRow, sources, count));
                var infected = group->Susceptible * h * risk;
                *output = infected;
                group->Susceptible -= infected;
                group->CumulativeInfections += infected;

                // Last stage first, so that each reads the stage before it as the step began.
                group->Infectious2 = TV.MultiplyAdd(stayInfectious, group->Infectious2, gamma * group->Infectious1);
                group->Infectious1 = TV.MultiplyAdd(stayInfectious, group->Infectious1, sigma * group->Latent2);
                group->Latent2 = TV.MultiplyAdd(stayLatent, group->Latent2, sigma * group->Latent1);
                group->Latent1 = TV.MultiplyAdd(stayLatent, group->Latent1, infected);

                group++;
                logEscapeRow += count;
                output += seriesStride;
            }
        }
    }

    /// <summary>
    /// Works out log(1 - M(a,b) R0/dI), with M = C / rho: the log probability that a susceptible escapes one infectious
    /// person for a day. It is NaN where the probability of infection would be 1 or more.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void SetContacts(Quantity[] contacts)
    {
        var factor = -formulas[plan.R0] / (rho * formulas[plan.InfectiousPeriod]);
        for (int cell = 0; cell < contacts.Length; cell++)
        {
            var minusRisk = factor * formulas[contacts[cell]];
            var isValid = TV.Less(TV.All(-1), minusRisk);
            logEscape[cell] = TV.Select(isValid, Simd<TV, double>.Log1P(minusRisk), TV.All(double.NaN));
        }
    }

    /// <summary>
    /// Divides the first I0 infectious people among groups and stages as steady exponential growth would. With u the
    /// leading eigenvector of N_a C(a,b), and alpha = exp(psi h) - 1 the growth in a step:
    /// <code>
    /// I1 = I0 u / (1 + gamma/(alpha+gamma))     I2 = I1 gamma/(alpha+gamma)
    /// E2 = I1 (alpha+gamma)/sigma               E1 = E2 (alpha+sigma)/sigma
    /// </code>
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Seed()
    {
        for (int cell = 0; cell < groups * groups; cell++)
        {
            eigen.Matrix[cell] = TV.Broadcast(plan.Groups.Sizes[cell / groups]) * formulas[plan.Contacts[0][cell]];
        }

        rho = eigen.Solve();
        var sigma = TV.All(1) - formulas[plan.StayLatent];
        var gamma = TV.All(1) - formulas[plan.StayInfectious];
        var psi = plan.GrowthRate is { } given ? formulas[given] : SolveGrowthRate();
        var alpha = Simd<TV, double>.ExpM1(psi / TV.Broadcast(plan.StepsPerDay));

        // An epidemic cannot shrink faster than its stages empty.
        var isPossible = TV.Less(-alpha, TV.Min(sigma, gamma));
        var secondOverFirst = TV.Select(isPossible, gamma / (alpha + gamma), TV.All(double.NaN));
        for (int a = 0; a < groups; a++)
        {
            ref var group = ref compartments[a];
            group.Infectious1 = formulas[plan.InitialInfectious] * eigen.Vector[a] / (TV.All(1) + secondOverFirst);
            group.Infectious2 = group.Infectious1 * secondOverFirst;
            group.Latent2 = group.Infectious1 * (alpha + gamma) / sigma;
            group.Latent1 = group.Latent2 * (alpha + sigma) / sigma;

            // The immune share is NaN where the susceptible share is above 1. Times 0, it passes on only that.
            var zeroOrNaN = formulas[plan.Immune[a]] * default(TV);
            group.CumulativeInfections = zeroOrNaN;
            group.Susceptible = (TV.Broadcast(plan.Groups.Sizes[a]) * formulas[plan.Susceptible[a]]) + zeroOrNaN;
        }
    }

    /// <summary>
    /// Solves R0 = ((1 + psi dL/2) (1 + psi dI/2))^2 / (1 + psi dI/4) for psi, by bisection. The right side rises from
    /// 0 at psi = -2 / max(dL, dI). For positive psi it is at least (1 + psi dL/2)^2, so psi is below 2 sqrt(R0) / dL.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private TV SolveGrowthRate()
    {
        var one = TV.All(1);
        var half = TV.All(0.5);
        var r0 = formulas[plan.R0];
        var latentStage = formulas[plan.LatentPeriod] * half;
        var infectiousStage = formulas[plan.InfectiousPeriod] * half;
        var low = -one / TV.Max(latentStage, infectiousStage);
        var high = TV.Sqrt(r0) / latentStage;
        for (int bisection = 0; bisection < Bisections; bisection++)
        {
            var psi = (low + high) * half;
            var product = TV.MultiplyAdd(psi, latentStage, one) * TV.MultiplyAdd(psi, infectiousStage, one);
            var denominator = TV.MultiplyAdd(psi * half, infectiousStage, one);
            var isTooLow = TV.Less(product * product, r0 * denominator);
            low = TV.Select(isTooLow, psi, low);
            high = TV.Select(isTooLow, high, psi);
        }

        return high;
    }

    /// <summary>One group's S, E1, E2, I1 and I2, and its infections so far.</summary>
    private struct Compartments
    {
        public TV Susceptible;
        public TV Latent1;
        public TV Latent2;
        public TV Infectious1;
        public TV Infectious2;
        public TV CumulativeInfections;
    }
}
