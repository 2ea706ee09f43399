using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>The pressure on each slot, kept up to date while the history changes one unit at a time.</summary>
internal sealed unsafe class EditableHistory<TV, T>(LikelihoodContext<TV, T> context, Hazard<TV, T>[] hazards)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;
    private Aligned<T> pressures = new(0),
        peaks = new(0);

    public Hazard<TV, T>[] Hazards { get; } = hazards;

    public SourceHazard<TV, T>[] Sources { get; } = [.. hazards.OfType<SourceHazard<TV, T>>()];

    /// <summary>By slot, on its day of exit. Certain for a given unit and past the last slot.</summary>
    public T* Pressures => pressures;

    /// <summary>The greatest that each pressure has been since it was summed afresh, which sets its rounding error.</summary>
    public T* Peaks => peaks;

    /// <summary>How many slots have no source. It is counted apart from the density, where no small number could stand for it.</summary>
    public int SourcelessCases { get; set; }

    public void Begin(T* totals, int sourceless)
    {
        (pressures, peaks, SourcelessCases) = (
            pressures.AtLeast(infectedUnits.Capacity),
            peaks.AtLeast(infectedUnits.Capacity),
            sourceless
        );
        pressures.Span.Fill(Precision<T>.Certain);
        new ReadOnlySpan<T>(totals, infectedUnits.Count).CopyTo(pressures.Span);
        pressures.Span[..infectedUnits.Capacity].CopyTo(peaks.Span);
        foreach (var source in Sources)
        {
            source.Prepare();
        }
    }

    /// <summary>The pressure on a slot, summed afresh without one source.</summary>
    public T PressureWithout(int slot, int source)
    {
        double sum = 0;
        foreach (var hazard in Hazards)
        {
            sum += hazard.PressureWithout(slot, source);
        }

        return T.CreateTruncating(sum);
    }

    /// <summary>Puts an infection in its unit's slot, or for a slot of -1 in a new one.</summary>
    [MethodImpl(Simd.Hot)]
    public void Set(int slot, Infection infection, T pressure)
    {
        if (slot < 0)
        {
            slot = infectedUnits.Append(infection.Unit);
        }
        else
        {
            Erase(slot);
        }

        infectedUnits.Set(slot, infection);
        pressures[slot] = peaks[slot] = pressure;
        Write(slot);
    }

    [MethodImpl(Simd.Hot)]
    public void Remove(int slot)
    {
        int last = infectedUnits.Count - 1;
        Erase(slot);
        Erase(last);
        infectedUnits.Remove(slot);
        (pressures[slot], peaks[slot]) = (pressures[last], peaks[last]);
        pressures[last] = peaks[last] = Precision<T>.Certain;
        if (slot != last)
        {
            Write(slot);
        }
    }

    private void Erase(int slot)
    {
        foreach (var source in Sources)
        {
            source.Erase(slot);
        }
    }

    private void Write(int slot)
    {
        foreach (var source in Sources)
        {
            source.Write(slot);
        }
    }
}
