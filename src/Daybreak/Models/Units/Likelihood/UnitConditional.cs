using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Numerics;
using Phase = Daybreak.Models.Units.Likelihood.CallOrder.Phase;

namespace Daybreak.Models.Units.Likelihood;

/// <summary><see cref="IUnitConditional"/> in one precision, over the history of a likelihood.</summary>
/// <remarks>
/// For the focal unit <c>l</c>, the weight of infection on day <c>e</c> with onset <c>i</c> falls into factors that
/// each depend on <c>e</c>, on <c>i</c> or on their difference. So the costly ones are needed once for each day or
/// onset, and not for each combination:
/// <code>
/// weight(e, i) = exposure(e) × Prob(L = i - e) × effect(i) × notification(i) × tests(e, i)
/// weight(none) = exposure(never) × tests(never)
/// </code>
/// A survey finds <c>exposure</c> (<see cref="FocalExposure{TV, T}"/>) and <c>effect</c>
/// (<see cref="SourceEffect{TV, T}"/>). Weighing adds the unit's own factors (<see cref="PeriodDensities"/>), and the
/// cost of the cases that each choice would leave sourceless. Of the target's powers of exposure, only
/// <see cref="TargetDensity.LastEscapePower"/> is applied.
/// </remarks>
internal sealed unsafe class UnitConditional<TV, T>(
    LikelihoodContext<TV, T> context,
    EditableHistory<TV, T> history,
    PeriodDensities periods,
    CallOrder order
) : IUnitConditional
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;

    // The results of the last survey.
    private readonly FocalExposure<TV, T> exposure = new(context, history.Hazards);
    private readonly SourceEffect<TV, T> effect = new(context, history);
    private FocalUnit focal;
    private bool surveyedAsSource;

    // The results of the last weighing. The possible infections are in order of day and then onset, and their weights
    // are scaled so that the greatest is 1.
    private InfectionWindow weighedWindow;
    private (int Day, int Onset)[] infections = [];
    private Aligned<T> weights = new(0);
    private int count;
    private double totalWeight;
    private double logInfected;
    private double logUninfected;

    /// <summary>By onset from the window's first, the log of all the factors that depend on the onset alone.</summary>
    private double[] logByOnset = [];

    public double LogUninfected
    {
        get
        {
            order.Require(Phase.Weighed);
            return logUninfected;
        }
    }

    public double LogInfected
    {
        get
        {
            order.Require(Phase.Weighed);
            return logInfected;
        }
    }

    public int Count
    {
        get
        {
            order.Require(Phase.Weighed);
            return count;
        }
    }

    /// <summary>Whether the survey found any day on which the focal unit could infect others.</summary>
    private bool ActsOnOthers
    {
        [MethodImpl(Simd.Inline)]
        get => focal.FirstDay < focal.EndDay;
    }

    public (Infection Infection, double Share) this[int index]
    {
        get
        {
            order.Require(Phase.Weighed);
            return (InfectionAt(index), WeightAt(index) / totalWeight);
        }
    }

    public void Survey(int unit, in InfectionWindow window) => Survey(unit, window, asSource: true);

    public void SurveyAsTarget(int unit, in InfectionWindow window) => Survey(unit, window, asSource: false);

    public double PressureBefore(int day)
    {
        order.Require(Phase.Surveyed);
        return double.CreateTruncating(exposure.PressureBefore(day));
    }

    public int Rescues(int onset)
    {
        order.Require(Phase.Surveyed);
        return effect.Rescues(onset);
    }

    [MethodImpl(Simd.Hot)]
    public void Weigh(UnitFacts facts, in InfectionWindow window)
    {
        order.Require(Phase.Surveyed);
        order.Reached = Phase.Weighed;

        double sourcelessCost = context.SourcelessCost(effect.SourcelessWithout);
        logUninfected = PeriodDensities.LogUninfected(facts) - exposure.EscapedIfUninfected - sourcelessCost;
        logInfected = double.NegativeInfinity;
        count = 0;
        if (window.IsEmpty)
        {
            return;
        }

        weighedWindow = window;
        Reserve(window);
        WeighOnsets(facts, window);
        T greatestLogWeight = ListLogWeights(facts, window);
        if (count == 0)
        {
            return;
        }

        VectorLoops<TV, T>.Exponentiate(weights, greatestLogWeight, count);
        totalWeight = SumOfWeights();
        logInfected = double.CreateTruncating(greatestLogWeight) + Math.Log(totalWeight);
    }

    [MethodImpl(Simd.Hot)]
    public double ShareFrom(int day)
    {
        order.Require(Phase.Weighed);
        double weight = 0;
        int index = count - 1;
        while (index >= 0 && infections[index].Day >= day)
        {
            weight += WeightAt(index);
            index--;
        }

        return weight > 0 ? weight / totalWeight : 0;
    }

    [MethodImpl(Simd.Hot)]
    public Infection Draw(Rng rng)
    {
        order.Require(Phase.Weighed);
        double left = totalWeight * rng.NextDouble();
        int last = count - 1;
        for (int index = 0; index < last; index++)
        {
            left -= WeightAt(index);
            if (left <= 0)
            {
                return InfectionAt(index);
            }
        }

        return InfectionAt(last);
    }

    [MethodImpl(Simd.Hot)]
    public Infection Mirror(int onset, Rng rng)
    {
        order.Require(Phase.Weighed);
        int firstOnset = weighedWindow.FirstOnset;
        Span<double> weightByOnset = stackalloc double[weighedWindow.OnsetCount];
        T* listedWeights = weights;
        foreach (var infection in infections.AsSpan(0, count))
        {
            weightByOnset[infection.Onset - firstOnset] += double.CreateTruncating(*listedWeights);
            listedWeights++;
        }

        double weightBefore = 0;
        foreach (double weight in weightByOnset[..(onset - firstOnset)])
        {
            weightBefore += weight;
        }

        // Take a uniform point within the present onset's weight, and count as far back from the last onset as that
        // point is from the first.
        double withinOnset = rng.NextDouble() * weightByOnset[onset - firstOnset];
        double left = weightBefore + withinOnset;
        int mirrored = weightByOnset.Length - 1;
        while (mirrored > 0 && left >= weightByOnset[mirrored])
        {
            left -= weightByOnset[mirrored];
            mirrored--;
        }

        return DrawWithOnset(firstOnset + mirrored, weightByOnset[mirrored], rng);
    }

    [MethodImpl(Simd.Hot)]
    public void Apply(Infection? infection)
    {
        order.Require(Phase.Surveyed);
        CallOrder.Require(surveyedAsSource, "a full survey");
        order.Reached = Phase.Prepared;
        order.HasCurrent = false;

        Infection? present = focal.IsInfected ? infectedUnits[focal.Slot] : null;
        if (infection == present)
        {
            return;
        }

        if (ActsOnOthers)
        {
            effect.Apply(focal, infection?.Onset ?? Observations.Never);
        }

        if (infection is { } chosen)
        {
            history.SourcelessCases = SourcelessBeforeRescues(chosen.Day) - effect.Rescues(chosen.Onset);
            history.Set(focal.Slot, chosen, exposure.PressureBefore(chosen.Day));
        }
        else
        {
            history.SourcelessCases = effect.SourcelessWithout;
            history.Remove(focal.Slot);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Survey(int unit, in InfectionWindow window, bool asSource)
    {
        order.Require(Phase.Prepared);
        order.Reached = Phase.Surveyed;
        surveyedAsSource = asSource;

        // A known case is certainly infected within its window, so a factor that is the same for all of its possible
        // infections can be left out. That goes for the pressure on it after its last infection day. Unless hazards
        // vary with age, it also goes for what it does to others from its last onset on.
        var facts = context.Data[unit];
        bool isCase = facts.Record.IsCase;
        int end = Math.Min(context.LastInfectionDay, facts.Record.Removed);
        int endOfExposure = Math.Min(end, context.Data.ExposedUntil(facts));
        int endAsTarget = isCase ? window.LastDay : Math.Max(window.LastDay, endOfExposure);
        int endAsSource = isCase && !effect.VariesWithAge ? Math.Min(end, window.LastOnset) : end;

        int firstDay = Math.Max(context.FirstDay, asSource ? window.FirstOnset : window.FirstDay - 1);
        int endSlot = infectedUnits.EndSlotInfectedBefore(Math.Max(endAsTarget, endAsSource));
        focal = new FocalUnit
        {
            Unit = unit,
            Slot = infectedUnits.SlotOf(unit),
            Notified = facts.Record.Notified,
            FirstDay = firstDay,
            EndDay = asSource ? endAsSource : context.FirstDay,
            FirstSlot = infectedUnits.FirstSlotInfectedFrom(firstDay, endSlot),
            EndSlot = endSlot,
        };
        foreach (var source in history.Sources)
        {
            source.Survey(focal, asSource);
        }

        exposure.Measure(focal, window.FirstDay, endAsTarget);
        effect.Reset(focal, window);
        if (ActsOnOthers)
        {
            effect.Measure(focal, window);
        }
    }

    /// <summary>Fills <see cref="logByOnset"/>.</summary>
    [MethodImpl(Simd.Inline)]
    private void WeighOnsets(UnitFacts facts, in InfectionWindow window)
    {
        bool isTested = facts.Tests.Length > 0;
        for (int onset = window.FirstOnset; onset <= window.LastOnset; onset++)
        {
            double logNotification = periods.LogNotification(facts, onset);
            double logTests = isTested ? PeriodDensities.LogTests(facts, onset, ofOnset: true) : 0;
            logByOnset[onset - window.FirstOnset] = effect.LogFactor(onset) + logNotification + logTests;
        }
    }

    /// <summary>
    /// Lists the window's infections that have any weight, with their log weights in <see cref="weights"/>, and returns
    /// the greatest of those.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private T ListLogWeights(UnitFacts facts, in InfectionWindow window)
    {
        bool isTested = facts.Tests.Length > 0;
        var logLatents = periods.Latent.LogMasses;
        int mostLatent = Math.Min(window.MostLatent, logLatents.Length - 1);
        var logOnsets = logByOnset.AsSpan();
        var list = infections.AsSpan();
        T* logWeights = weights;
        T greatest = T.NegativeInfinity;
        int listed = 0;
        for (int day = window.FirstDay; day <= window.LastDay; day++)
        {
            double logTests = isTested ? PeriodDensities.LogTests(facts, day, ofOnset: false) : 0;
            double logDay = exposure.LogFactor(day) + logTests;

            // Rescues only lower the cost, so where there is none without them they need not be looked up.
            int sourceless = SourcelessBeforeRescues(day);
            bool hasCost = context.SourcelessCost(sourceless) > 0;
            int windowStart = window.FirstOnset;
            int firstOnset = Math.Max(day + window.LeastLatent, windowStart);
            int lastOnset = Math.Min(day + mostLatent, window.LastOnset);
            for (int onset = firstOnset; onset <= lastOnset; onset++)
            {
                double sum = logDay + logLatents[onset - day] + logOnsets[onset - windowStart];
                if (hasCost)
                {
                    sum -= context.SourcelessCost(sourceless - effect.Rescues(onset));
                }

                T logWeight = T.CreateTruncating(sum);
                if (T.IsFinite(logWeight))
                {
                    greatest = T.MaxNative(logWeight, greatest);
                    list[listed] = (day, onset);
                    logWeights[listed] = logWeight;
                    listed++;
                }
            }
        }

        count = listed;
        return greatest;
    }

    [MethodImpl(Simd.Inline)]
    private double SumOfWeights()
    {
        // Two running sums, since one would make each addition wait for the last.
        T* listed = weights;
        double even = 0;
        double odd = 0;
        int pairsEnd = count & ~1;
        for (int index = 0; index < pairsEnd; index += 2)
        {
            even += double.CreateTruncating(listed[index]);
            odd += double.CreateTruncating(listed[index + 1]);
        }

        return even + odd + (pairsEnd < count ? WeightAt(pairsEnd) : 0);
    }

    /// <summary>Draws by weight among the possible infections with one onset, given their summed weight.</summary>
    [MethodImpl(Simd.Inline)]
    private Infection DrawWithOnset(int onset, double weightOfOnset, Rng rng)
    {
        double left = rng.NextDouble() * weightOfOnset;
        int drawn = 0;
        for (int index = 0; index < count; index++)
        {
            if (infections[index].Onset != onset)
            {
                continue;
            }

            drawn = index;
            left -= WeightAt(index);
            if (left < 0)
            {
                break;
            }
        }

        return InfectionAt(drawn);
    }

    /// <summary>The sourceless cases if the focal unit were infected on a day, and a source for nobody.</summary>
    [MethodImpl(Simd.Inline)]
    private int SourcelessBeforeRescues(int day) => effect.SourcelessWithout + (exposure.IsSourceless(day) ? 1 : 0);

    [MethodImpl(Simd.Inline)]
    private Infection InfectionAt(int index) => new(focal.Unit, infections[index].Day, infections[index].Onset);

    [MethodImpl(Simd.Inline)]
    private double WeightAt(int index) => double.CreateTruncating(weights[index]);

    [MethodImpl(Simd.Inline)]
    private void Reserve(in InfectionWindow window)
    {
        if (logByOnset.Length < window.OnsetCount)
        {
            logByOnset = new double[2 * window.OnsetCount];
        }

        int most = (window.LastDay - window.FirstDay + 1) * (window.MostLatent - window.LeastLatent + 1);
        if (infections.Length < most)
        {
            infections = new (int, int)[2 * most];
            weights = new Aligned<T>(2 * most);
        }
    }
}
