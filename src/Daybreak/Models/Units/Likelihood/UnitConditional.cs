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
    private readonly FocalExposure<TV, T> exposure = new(context, history, periods.Imports);
    private readonly SourceEffect<TV, T> effect = new(context, history);
    private FocalUnit focal;
    private bool surveyedAsSource;
    private long surveys;

    // The results of the last weighing.
    private readonly InfectionWeights<TV, T> weights = new();
    private double logUninfected;

    public double LogUninfected
    {
        get
        {
            order.Require(Phase.Weighed);
            return logUninfected;
        }
    }

    public int Unit => focal.Unit;

    public double LogInfected => Weighed.LogTotal;

    /// <summary>Whether the survey found any day on which the focal unit could infect others.</summary>
    private bool ActsOnOthers
    {
        [MethodImpl(Simd.Inline)]
        get => focal.FirstDay < focal.EndDay;
    }

    private InfectionWeights<TV, T> Weighed
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            order.Require(Phase.Weighed);
            return weights;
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
        logUninfected = periods.Tests.LogUninfected(facts) - exposure.EscapedIfUninfected - sourcelessCost;
        if (window.IsEmpty)
        {
            weights.Clear();
            return;
        }

        weights.Begin(window);
        WeighOnsets(facts, window);
        bool hasCosts = WeighDays(facts, window);
        weights.Tabulate(periods.LatentOf(focal.Unit, facts));
        if (hasCosts)
        {
            PenaliseSourceless(window);
        }

        weights.Finish();
    }

    public IEnumerable<(Infection Infection, double Share)> Possible() => Weighed.Possible(focal.Unit);

    public double MeanOverOnsets(Func<int, double> value) => Weighed.MeanOverOnsets(value);

    public double ShareFrom(int day) => Weighed.ShareFrom(day);

    public Infection AtQuantile(double quantile) => Weighed.AtQuantile(focal.Unit, quantile);

    public Infection Draw(Rng rng) => AtQuantile(rng.NextDouble());

    public Infection Mirror(int onset, Rng rng) => Weighed.Mirror(focal.Unit, onset, rng);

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
        int end = Math.Min(context.LastInfectionDay, facts.Record.EndOfContacts);
        int endOfExposure = Math.Min(end, context.Data.ExposedUntil(facts));
        int endAsTarget = isCase ? window.LastDay : Math.Max(window.LastDay, endOfExposure);
        int endAsSource = isCase && !effect.VariesWithAge ? Math.Min(end, window.LastOnset) : end;

        int firstDay = Math.Max(context.FirstDay, asSource ? window.FirstOnset : window.FirstDay - 1);
        int endSlot = infectedUnits.EndSlotInfectedBefore(Math.Max(endAsTarget, endAsSource));
        surveys++;
        focal = new FocalUnit
        {
            Survey = surveys,
            Unit = unit,
            Slot = infectedUnits.SlotOf(unit),
            Notified = facts.Record.Notified,
            Removed = facts.Record.Removed,
            FirstDay = firstDay,
            EndDay = asSource ? endAsSource : context.FirstDay,
            FirstSlot = infectedUnits.FirstSlotInfectedFrom(firstDay, endSlot),
            EndSlot = endSlot,
        };
        history.SelectTerms(Math.Min(window.FirstDay - 1, firstDay), Math.Max(endAsTarget, focal.EndDay));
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

    [MethodImpl(Simd.Inline)]
    private void WeighOnsets(UnitFacts facts, in InfectionWindow window)
    {
        bool isTested = facts.Tests.Length > 0;
        var notification = periods.NotificationOf(focal.Unit, facts, window);
        for (int onset = window.FirstOnset; onset <= window.LastOnset; onset++)
        {
            double logTests = isTested ? periods.Tests.LogOf(facts, onset, ofOnset: true) : 0;
            weights.SetOnset(onset, effect.LogFactor(onset) + notification.LogAt(onset) + logTests);
        }
    }

    /// <summary>True if infection on some day would leave too many cases sourceless, but for its rescues.</summary>
    [MethodImpl(Simd.Inline)]
    private bool WeighDays(UnitFacts facts, in InfectionWindow window)
    {
        bool isTested = facts.Tests.Length > 0;
        bool anyIsSourceless = false;
        for (int day = window.FirstDay; day <= window.LastDay; day++)
        {
            double logTests = isTested ? periods.Tests.LogOf(facts, day, ofOnset: false) : 0;
            weights.SetDay(day, exposure.LogFactor(day) + logTests);
            anyIsSourceless |= exposure.IsSourceless(day);
        }

        return context.SourcelessCost(effect.SourcelessWithout + (anyIsSourceless ? 1 : 0)) > 0;
    }

    /// <summary>The one factor that needs both the day and the onset.</summary>
    [MethodImpl(Simd.Hot)]
    private void PenaliseSourceless(in InfectionWindow window)
    {
        for (int day = window.FirstDay; day <= window.LastDay; day++)
        {
            // Rescues only lower the cost, so where there is none without them they need not be looked up.
            int sourceless = SourcelessBeforeRescues(day);
            if (context.SourcelessCost(sourceless) == 0)
            {
                continue;
            }

            int firstOnset = Math.Max(day + window.LeastLatent, window.FirstOnset);
            int lastOnset = Math.Min(day + window.MostLatent, window.LastOnset);
            for (int onset = firstOnset; onset <= lastOnset; onset++)
            {
                weights.Penalise(day, onset, context.SourcelessCost(sourceless - effect.Rescues(onset)));
            }
        }
    }

    /// <summary>The sourceless cases if the focal unit were infected on a day, and a source for nobody.</summary>
    [MethodImpl(Simd.Inline)]
    private int SourcelessBeforeRescues(int day) => effect.SourcelessWithout + (exposure.IsSourceless(day) ? 1 : 0);
}
