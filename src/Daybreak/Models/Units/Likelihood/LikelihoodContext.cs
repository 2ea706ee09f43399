using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>What all of one thread's routes share: the history, the days that count, and each unit's values.</summary>
internal sealed class LikelihoodContext<TV, T>(CompiledModel<T> model, Culls<T> culls, Neighbourhood neighbourhood)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dictionary<Expr, UnitValues<TV, T>> unitValues = [];
    private int[] eventEnds = [],
        events = [],
        escapeEnds = [];
    private readonly List<int> endedByInfection = [];

    public CompiledModel<T> Model { get; } = model;

    public Culls<T> Culls { get; } = culls;

    public Neighbourhood Neighbourhood { get; } = neighbourhood;

    /// <inheritdoc cref="Precision{T}.MostCancellation"/>
    public double MostCancellation { get; } = Precision<T>.MostCancellation * model.Structure.Tolerances.Cancellation;

    public InfectedUnitColumns<T> InfectedUnits { get; } = new(model.Units);

    /// <summary>What the history was loaded under.</summary>
    public TargetDensity Target { get; set; } = null!;

    public ConditioningData Data => Target.Data;

    /// <summary>The first day on which there can be any exposure.</summary>
    public int FirstDay { get; set; }

    /// <summary>The first day on which any unit can be infectious, which for a given unit may be before <see cref="FirstDay"/>.</summary>
    public int FirstOnset { get; set; }

    public int LastInfectionDay => InfectedUnits.LastInfectionDay;

    /// <summary>How many infections need no source: the first, in a model with no start.</summary>
    public int AllowedSourceless { get; } = model.Structure.Model.Start is null ? 1 : 0;

    /// <summary>The number of days of exposure.</summary>
    public int Days => LastInfectionDay - FirstDay;

    /// <summary>Routes with the same formula share its values.</summary>
    public UnitValues<TV, T> ValuesOf(Expr formula) =>
        unitValues.TryGetValue(formula, out var known)
            ? known
            : unitValues[formula] = new UnitValues<TV, T>(Model, formula);

    /// <summary>The slots whose exit is on this day, or before it for the first; and as complements, the slots culled then.</summary>
    public ReadOnlySpan<int> EventsOn(int day) =>
        events.AsSpan(eventEnds[day - FirstDay]..eventEnds[day - FirstDay + 1]);

    /// <summary>
    /// By place, the first day on which a unit does not escape: the day before its infection, or that of its cull.
    /// It holds until the history changes.
    /// </summary>
    public int[] EscapeEnds()
    {
        escapeEnds = escapeEnds.Length == 0 ? [.. Culls.DayAt] : escapeEnds;
        foreach (int place in endedByInfection)
        {
            escapeEnds[place] = Culls.DayAt[place];
        }

        endedByInfection.Clear();
        foreach (var infection in InfectedUnits.Infections)
        {
            int place = Model.Structure.Grid.PlaceOf[infection.Unit];
            escapeEnds[place] = Math.Min(escapeEnds[place], infection.Day - 1);
            endedByInfection.Add(place);
        }

        return escapeEnds;
    }

    /// <summary>Sorts the history's events by day, for <see cref="EventsOn"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void ListEvents()
    {
        eventEnds = eventEnds.Length < Days + 3 ? new int[(2 * Days) + 3] : eventEnds;
        events = events.Length < 2 * InfectedUnits.Count ? new int[2 * InfectedUnits.Capacity] : events;
        eventEnds.AsSpan(0, Days + 3).Clear();
        for (int pass = 0; pass < 2; pass++)
        {
            for (int slot = 0; slot < InfectedUnits.Count; slot++)
            {
                Note(pass, InfectedUnits[slot].Day - 1, slot);
                if (InfectedUnits.Events[slot].Culled is < Observations.Never and var culled)
                {
                    Note(pass, culled, ~slot);
                }
            }

            for (int day = 0; pass == 0 && day <= Days; day++)
            {
                eventEnds[day + 2] += eventEnds[day + 1];
            }
        }
    }

    /// <summary>A counting sort: the first pass counts, and the second places.</summary>
    [MethodImpl(Simd.Inline)]
    private void Note(int pass, int day, int entry)
    {
        int row = Math.Min(Days, Math.Max(0, day - FirstDay));
        if (pass == 0)
        {
            eventEnds[row + 2]++;
        }
        else
        {
            events[eventEnds[row + 1]++] = entry;
        }
    }
}
