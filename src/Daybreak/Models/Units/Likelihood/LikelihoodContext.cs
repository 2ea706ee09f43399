using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// What the hazard terms, the kernel sums and the conditional of one <see cref="HistoryLikelihood{TV, T}"/> share: the
/// model, the target density, the history, and the days that count.
/// </summary>
/// <remarks>
/// The <i>days of exposure</i> run from <see cref="FirstDay"/> to the day before <see cref="LastInfectionDay"/>, since
/// exposure on one day infects on the next.
/// </remarks>
internal sealed class LikelihoodContext<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dictionary<Expr, UnitValues<TV, T>> unitValues = [];

    /// <summary>The last result of <see cref="EscapeEnds"/>.</summary>
    private int[] escapeEnds = [];

    /// <summary>The places that were infected in that result. Only these need resetting for the next.</summary>
    private readonly List<int> infectedPlaces = [];

    public LikelihoodContext(CompiledModel<T> model, Culls<T> culls, Neighbourhood neighbourhood)
    {
        Model = model;
        Culls = culls;
        Neighbourhood = neighbourhood;
        MostCancellation = Precision<T>.MostCancellation * model.Structure.Tolerances.Cancellation;
        AllowedSourceless = model.Structure.Model.Start is null ? 1 : 0;
        InfectedUnits = new InfectedUnitColumns<T>(model.Units, model.Structure.Model.Units.Entered);
        Events = new ExposureEvents<T>(InfectedUnits);
    }

    public CompiledModel<T> Model { get; }

    public Culls<T> Culls { get; }

    public Neighbourhood Neighbourhood { get; }

    /// <inheritdoc cref="Precision{T}.MostCancellation"/>
    public double MostCancellation { get; }

    /// <summary>How many cases may be sourceless at no cost: the first infection, in a model with no start.</summary>
    public int AllowedSourceless { get; }

    /// <summary>The history.</summary>
    public InfectedUnitColumns<T> InfectedUnits { get; }

    /// <summary>The history's events by day. They are valid during an evaluation.</summary>
    public ExposureEvents<T> Events { get; }

    /// <summary>What the history was loaded under.</summary>
    public TargetDensity Target { get; set; } = null!;

    public ConditioningData Data => Target.Data;

    /// <summary>The days that the hazard terms work on: all, but while a few are evaluated alone.</summary>
    public ExposureDays Evaluated { get; set; } = ExposureDays.All;

    /// <summary>The first day of exposure.</summary>
    public int FirstDay { get; private set; }

    /// <summary>No unit can be infectious before this day. A given unit's onset may precede the first day.</summary>
    public int FirstOnset { get; private set; }

    public int LastInfectionDay => InfectedUnits.LastInfectionDay;

    /// <summary>The number of days of exposure.</summary>
    public int Days => LastInfectionDay - FirstDay;

    /// <summary>Sets the first onset and the first day, early enough for the history and any change to it.</summary>
    /// <param name="firstPossibleOnset">The earliest onset in any unit's window.</param>
    [MethodImpl(Simd.Inline)]
    public void SetFirstDays(int firstPossibleOnset)
    {
        int firstOnset = Math.Min(LastInfectionDay, firstPossibleOnset);
        foreach (var infection in InfectedUnits.Infections)
        {
            firstOnset = Math.Min(firstOnset, infection.Onset);
        }

        // With no start, exposure begins a day before any source. That day has no pressure, and so can stand for all
        // earlier days.
        FirstOnset = firstOnset;
        FirstDay = Math.Min(LastInfectionDay, Model.Structure.Model.Start ?? firstOnset - 1);
    }

    /// <summary>What so many sourceless cases take from the log density.</summary>
    [MethodImpl(Simd.Inline)]
    public double SourcelessCost(int sourcelessCases)
    {
        int excess = sourcelessCases - AllowedSourceless;
        return excess > 0 ? excess * Target.SourcelessPenalty : 0;
    }

    /// <summary>A formula's value for each unit. Hazard terms with the same formula share one copy.</summary>
    public UnitValues<TV, T> ValuesOf(Expr formula)
    {
        if (!unitValues.TryGetValue(formula, out var values))
        {
            values = new UnitValues<TV, T>(Model, formula);
            unitValues[formula] = values;
        }

        return values;
    }

    /// <summary>
    /// By place, the first day on which a unit does not escape: its last susceptible day, or the day of its cull. The
    /// result holds until the history changes.
    /// </summary>
    public int[] EscapeEnds()
    {
        if (escapeEnds.Length == 0)
        {
            escapeEnds = [.. Culls.DayAt];
        }

        foreach (int place in infectedPlaces)
        {
            escapeEnds[place] = Culls.DayAt[place];
        }

        infectedPlaces.Clear();
        foreach (var slot in InfectedUnits.Slots)
        {
            int place = Model.Structure.Grid.PlaceOf[InfectedUnits[slot].Unit];
            escapeEnds[place] = Math.Min(escapeEnds[place], InfectedUnits.LastSusceptibleDayOf(slot));
            infectedPlaces.Add(place);
        }

        return escapeEnds;
    }
}
