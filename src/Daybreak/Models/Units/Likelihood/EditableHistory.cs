using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// A history that <see cref="UnitConditional{TV, T}"/> changes one unit at a time, at fixed parameters. It holds each
/// infected unit's case pressure <c>P(l, e - 1)</c>, and keeps the slots, those pressures and the hazard terms in step.
/// </summary>
/// <remarks>
/// <see cref="Set"/> and <see cref="Remove"/> deal with the changed unit itself. What the change does to the pressures
/// on others is written by <see cref="SourceEffect{TV, T}.Apply"/>, which must come first.
/// </remarks>
internal sealed unsafe class EditableHistory<TV, T>(LikelihoodContext<TV, T> context, Hazard<TV, T>[] hazards)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;
    private readonly TermSelection<Hazard<TV, T>> surveyed = new(hazards, hazard => hazard.Term.Route);
    private readonly TermSelection<SourceHazard<TV, T>> surveyedSources = SourcesAmong(hazards);

    /// <summary>The terms with a source that act on any day of exposure.</summary>
    private readonly TermSelection<SourceHazard<TV, T>> bound = SourcesAmong(hazards);

    /// <summary>The terms that act on one case's last susceptible day.</summary>
    private readonly TermSelection<Hazard<TV, T>> onCaseDay = new(hazards, hazard => hazard.Term.Route);

    private Aligned<T> pressures = new(0);
    private Aligned<T> peaks = new(0);

    /// <summary>The hazard terms that act on the days of the last survey.</summary>
    public ReadOnlySpan<Hazard<TV, T>> Hazards => surveyed.Terms;

    /// <summary>Those of <see cref="Hazards"/> that come from infected units: all but the sparks.</summary>
    public ReadOnlySpan<SourceHazard<TV, T>> Sources => surveyedSources.Terms;

    /// <summary>Whether any term, on any day, depends on the days since onset.</summary>
    public bool VariesWithAge { get; } = Array.Exists(hazards, hazard => hazard.Term.VariesWithAge);

    /// <summary>
    /// By slot, the case pressure. It is <see cref="Precision{T}.Certain"/> for a unit that needs no source, and past
    /// the last slot.
    /// </summary>
    public T* Pressures => pressures;

    /// <summary>By slot, the greatest pressure since it was summed afresh, which sets its rounding error.</summary>
    public T* Peaks => peaks;

    /// <summary>
    /// How many cases are sourceless. Each would add <c>log 0</c> to the infection term, which could never be taken out
    /// again, so they are counted apart.
    /// </summary>
    public int SourcelessCases { get; set; }

    /// <summary>Starts from the case pressures of the loaded history, at the parameters last bound.</summary>
    public void Begin(T* casePressures, int sourcelessCases)
    {
        SourcelessCases = sourcelessCases;
        pressures = pressures.AtLeast(infectedUnits.Capacity);
        peaks = peaks.AtLeast(infectedUnits.Capacity);
        pressures.Span.Fill(Precision<T>.Certain);
        new ReadOnlySpan<T>(casePressures, infectedUnits.Count).CopyTo(pressures.Span);
        pressures.Span[..infectedUnits.Capacity].CopyTo(peaks.Span);
        bound.Select(context.FirstDay, context.LastInfectionDay);
        foreach (var source in bound.Terms)
        {
            source.Prepare();
        }
    }

    /// <summary>Sets <see cref="Hazards"/> and <see cref="Sources"/> for a survey of some days of exposure.</summary>
    [MethodImpl(Simd.Inline)]
    public void SelectTerms(int firstDay, int endDay)
    {
        firstDay = Math.Max(firstDay, context.FirstDay);
        endDay = Math.Min(endDay, context.LastInfectionDay);
        surveyed.Select(firstDay, endDay);
        surveyedSources.Select(firstDay, endDay);
    }

    [MethodImpl(Simd.Inline)]
    public bool IsSourceless(Slot slot) => pressures[slot.Index] < Precision<T>.Tiny;

    /// <summary>A slot's case pressure, summed afresh without one source.</summary>
    public T PressureWithout(Slot target, Slot source)
    {
        int day = infectedUnits.LastSusceptibleDayOf(target);
        onCaseDay.Select(Math.Max(day, context.FirstDay), Math.Min(day + 1, context.LastInfectionDay));
        double sum = 0;
        foreach (var hazard in onCaseDay.Terms)
        {
            sum += hazard.PressureWithout(target, source);
        }

        return T.CreateTruncating(sum);
    }

    /// <summary>Gives a unit an infection, with its case pressure. A unit with no slot gets a new one.</summary>
    [MethodImpl(Simd.Hot)]
    public void Set(Slot slot, Infection infection, T pressure)
    {
        if (slot.Exists)
        {
            EraseSource(slot);
        }
        else
        {
            slot = infectedUnits.Append(infection.Unit);
        }

        infectedUnits.Set(slot, infection);
        pressures[slot.Index] = pressure;
        peaks[slot.Index] = pressure;
        WriteSource(slot);
    }

    /// <summary>Removes an occult infection. The unit in the last slot moves into its slot.</summary>
    [MethodImpl(Simd.Hot)]
    public void Remove(Slot slot)
    {
        var last = infectedUnits.LastSlot;
        EraseSource(slot);
        EraseSource(last);
        infectedUnits.Remove(slot);
        pressures[slot.Index] = pressures[last.Index];
        peaks[slot.Index] = peaks[last.Index];
        pressures[last.Index] = Precision<T>.Certain;
        peaks[last.Index] = Precision<T>.Certain;
        if (slot != last)
        {
            WriteSource(slot);
        }
    }

    private static TermSelection<SourceHazard<TV, T>> SourcesAmong(Hazard<TV, T>[] hazards) =>
        new([.. hazards.OfType<SourceHazard<TV, T>>()], source => source.Term.Route);

    private void EraseSource(Slot slot)
    {
        foreach (var source in bound.Terms)
        {
            source.Erase(slot);
        }
    }

    private void WriteSource(Slot slot)
    {
        foreach (var source in bound.Terms)
        {
            source.Write(slot);
        }
    }
}
