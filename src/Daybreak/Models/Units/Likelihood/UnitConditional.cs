using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <inheritdoc/>
/// <remarks>An option's weight is a factor for its day, times the latent period's, times a factor for its onset.</remarks>
internal sealed unsafe class UnitConditional<TV, T>(
    LikelihoodContext<TV, T> context,
    EditableHistory<TV, T> history,
    IHistoryLikelihood owner
) : IUnitConditional
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;
    private readonly PeriodDensities periods = owner.Periods;
    private readonly SourceEffect<TV, T> effect = new(context, history);
    private readonly int start = context.Model.Structure.Model.Start ?? -Observations.Never;

    /// <summary>For each infection day from <see cref="firstDay"/>: the pressure on the day before, and the log chance of infection then.</summary>
    private Aligned<T> pressures = new(0),
        logChances = new(0);

    private Aligned<T> weights = new(0);
    private double[] byDay = [],
        byOnset = [];
    private (int Day, int Onset)[] options = [];
    private FocalUnit focal;
    private InfectionWindow weighed;
    private int firstDay;
    private double total;

    /// <summary>The pressure that the surveyed unit escapes if it is never infected.</summary>
    private double escapedThroughout;

    public double LogUninfected { get; private set; }

    public double LogInfected { get; private set; }

    public int Count { get; private set; }

    private bool ActsOnOthers => focal.FirstDay < focal.EndDay;

    public (Infection Infection, double Share) this[int index] =>
        (
            new Infection(focal.Unit, options[index].Day, options[index].Onset),
            double.CreateTruncating(weights[index]) / total
        );

    public void Survey(int unit, in InfectionWindow window) => Survey(unit, window, asSource: true);

    public void SurveyAsTarget(int unit, in InfectionWindow window) => Survey(unit, window, asSource: false);

    public double PressureBefore(int day) => double.CreateTruncating(pressures[day - firstDay]);

    public int Rescues(int onset) => effect.Rescues(onset);

    [MethodImpl(Simd.Hot)]
    public void Weigh(UnitFacts facts, in InfectionWindow window)
    {
        LogUninfected = PeriodDensities.LogUninfected(facts) - escapedThroughout - Penalty(effect.SourcelessWithout);
        (Count, LogInfected) = (0, double.NegativeInfinity);
        if (window.IsEmpty)
        {
            return;
        }

        Reserve(weighed = window);
        bool tested = facts.Tests.Length > 0;
        for (int onset = window.FirstOnset; onset <= window.LastOnset; onset++)
        {
            byOnset[onset - window.FirstOnset] =
                effect.LogFactor(onset)
                + periods.LogNotification(facts, onset)
                + (tested ? PeriodDensities.LogTests(facts, onset, ofOnset: true) : 0);
        }

        int count = 0;
        T top = T.NegativeInfinity;
        T* logWeights = weights;
        for (int day = window.FirstDay; day <= window.LastDay; day++)
        {
            double logDay = byDay[day - firstDay] + (tested ? PeriodDensities.LogTests(facts, day, ofOnset: false) : 0);
            int sourceless = effect.SourcelessWithout + (IsSourceless(day) ? 1 : 0);
            for (
                int onset = Math.Max(day + window.LeastLatent, window.FirstOnset);
                onset <= Math.Min(day + window.MostLatent, window.LastOnset);
                onset++
            )
            {
                T logWeight = T.CreateTruncating(
                    logDay
                        + periods.Latent.LogMass(onset - day)
                        + byOnset[onset - window.FirstOnset]
                        - Penalty(sourceless - effect.Rescues(onset))
                );
                if (T.IsFinite(logWeight))
                {
                    top = logWeight > top ? logWeight : top;
                    options[count] = (day, onset);
                    logWeights[count++] = logWeight;
                }
            }
        }

        if ((Count = count) > 0)
        {
            VectorLoops<TV, T>.Exponentiate(weights, top, count);
            double sum = 0;
            for (int i = 0; i < count; i++)
            {
                sum += double.CreateTruncating(logWeights[i]);
            }

            LogInfected = double.CreateTruncating(top) + Math.Log(total = sum);
        }
    }

    [MethodImpl(Simd.Hot)]
    public double ShareFrom(int day)
    {
        double share = 0;
        for (int index = Count - 1; index >= 0 && options[index].Day >= day; index--)
        {
            share += double.CreateTruncating(weights[index]);
        }

        return share > 0 ? share / total : 0;
    }

    [MethodImpl(Simd.Hot)]
    public Infection Draw(Rng rng)
    {
        int index = 0;
        for (
            double left = total * rng.NextDouble();
            index < Count - 1 && (left -= double.CreateTruncating(weights[index])) > 0;

        )
        {
            index++;
        }

        return new Infection(focal.Unit, options[index].Day, options[index].Onset);
    }

    [MethodImpl(Simd.Hot)]
    public Infection Mirror(int onset, Rng rng)
    {
        Span<double> sums = stackalloc double[weighed.LastOnset - weighed.FirstOnset + 1];
        double left = 0;
        for (int i = 0; i < Count; i++)
        {
            sums[options[i].Onset - weighed.FirstOnset] += double.CreateTruncating(weights[i]);
            left += options[i].Onset < onset ? double.CreateTruncating(weights[i]) : 0;
        }

        // The weight that lies before the present onset is counted off from the last.
        int place = sums.Length - 1,
            index = 0;
        for (left += rng.NextDouble() * sums[onset - weighed.FirstOnset]; place > 0 && left >= sums[place]; place--)
        {
            left -= sums[place];
        }

        left = rng.NextDouble() * sums[place];
        for (int i = 0; i < Count && left >= 0; i++)
        {
            (index, left) =
                options[i].Onset == weighed.FirstOnset + place
                    ? (i, left - double.CreateTruncating(weights[i]))
                    : (index, left);
        }

        return new Infection(focal.Unit, options[index].Day, options[index].Onset);
    }

    [MethodImpl(Simd.Hot)]
    public void Apply(Infection? infection)
    {
        if (focal.Slot < 0 ? infection is null : infection == infectedUnits[focal.Slot])
        {
            return;
        }

        if (ActsOnOthers)
        {
            effect.Apply(focal, infection?.Onset ?? Observations.Never);
        }

        history.SourcelessCases = effect.SourcelessWithout;
        if (infection is { } chosen)
        {
            history.SourcelessCases += (IsSourceless(chosen.Day) ? 1 : 0) - effect.Rescues(chosen.Onset);
            history.Set(focal.Slot, chosen, pressures[chosen.Day - firstDay]);
        }
        else
        {
            history.Remove(focal.Slot);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Survey(int unit, in InfectionWindow window, bool asSource)
    {
        var facts = context.Data[unit];
        var record = facts.Record;
        int end = Math.Min(context.LastInfectionDay, record.Removed);

        // A known case is only ever compared with itself, so days after its window are the same for every option.
        int endOfEscape = record.IsCase
            ? window.LastDay
            : Math.Max(window.LastDay, Math.Min(end, context.Data.ExposedUntil(facts)));
        int endOfSpread = record.IsCase && !effect.VariesWithAge ? Math.Min(end, window.LastOnset) : end;
        focal = new FocalUnit
        {
            Unit = unit,
            Slot = infectedUnits.SlotOf(unit),
            Notified = record.Notified,
            FirstDay = Math.Max(context.FirstDay, asSource ? window.FirstOnset : window.FirstDay - 1),
            EndDay = asSource ? endOfSpread : context.FirstDay,
            EndSlot = infectedUnits.EndSlotInfectedBefore(Math.Max(endOfEscape, endOfSpread)),
        };
        focal.FirstSlot = Math.Min(infectedUnits.FirstSlotInfectedFrom(focal.FirstDay), focal.EndSlot & -Simd.Block);
        foreach (var source in history.Sources)
        {
            source.Survey(focal, asSource);
        }

        FindPressures(window, endOfEscape);
        effect.Reset(focal, window);
        if (ActsOnOthers)
        {
            effect.Measure(focal, window);
        }
    }

    /// <summary>A day's factor is the chance of escaping from the window's first day, and of infection then.</summary>
    /// <remarks>
    /// Counted from the other end, one overwhelming day would add the same huge term to every day before it, and
    /// rounding would blur the differences between them.
    /// </remarks>
    [MethodImpl(Simd.Hot)]
    private void FindPressures(in InfectionWindow window, int end)
    {
        firstDay = window.FirstDay;
        int days = end - firstDay + 1,
            skipped = Math.Max(0, context.FirstDay - (firstDay - 1));
        if (byDay.Length < days)
        {
            (byDay, pressures, logChances) = (
                new double[2 * days],
                new Aligned<T>((2 * days) + VectorLoops<TV, T>.DayGroup),
                new Aligned<T>(2 * days)
            );
        }

        VectorLoops<TV, T>.Clear(pressures, 0, days + VectorLoops<TV, T>.DayGroup);
        foreach (var hazard in history.Hazards)
        {
            hazard.AddPressure(focal, firstDay - 1 + skipped, days - skipped, pressures.Pointer + skipped);
        }

        VectorLoops<TV, T>.LogChances(pressures, logChances, days);
        escapedThroughout = 0;
        for (int i = 0; i < days; i++)
        {
            byDay[i] = double.CreateTruncating(logChances[i]) - escapedThroughout;
            escapedThroughout +=
                double.CreateTruncating(pressures[i])
                * (firstDay + i == context.LastInfectionDay ? context.Target.LastEscapePower : 1);
            pressures[i] = firstDay + i <= start ? Precision<T>.Certain : pressures[i];
        }
    }

    [MethodImpl(Simd.Inline)]
    private bool IsSourceless(int day) => pressures[day - firstDay] < Precision<T>.Tiny;

    [MethodImpl(Simd.Inline)]
    private double Penalty(int sourceless) =>
        sourceless > context.AllowedSourceless
            ? (sourceless - context.AllowedSourceless) * context.Target.SourcelessPenalty
            : 0;

    [MethodImpl(Simd.Inline)]
    private void Reserve(in InfectionWindow window)
    {
        int onsets = window.LastOnset - window.FirstOnset + 1,
            most = (window.LastDay - window.FirstDay + 1) * (window.MostLatent - window.LeastLatent + 1);
        byOnset = byOnset.Length < onsets ? new double[2 * onsets] : byOnset;
        if (options.Length < most)
        {
            (options, weights) = (new (int, int)[2 * most], new Aligned<T>(2 * most));
        }
    }
}
