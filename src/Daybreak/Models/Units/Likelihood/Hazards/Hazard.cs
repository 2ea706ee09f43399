using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>The unit whose options are being weighed, and the days and slots that they touch. Ranges exclude their end.</summary>
internal struct FocalUnit
{
    public int Unit;

    /// <summary>-1 if it is not infected at present.</summary>
    public int Slot;

    public int Notified;

    /// <summary>The days on which it matters whether it is infectious.</summary>
    public int FirstDay,
        EndDay;

    /// <summary>The slots that may have been infected on those days. All earlier slots were infected before them.</summary>
    public int FirstSlot,
        EndSlot;
}

/// <summary>One thread's working state for one <see cref="Term"/>. The pressure on a unit is the sum over these.</summary>
internal abstract unsafe class Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private double[] byDay = [];

    protected Hazard(LikelihoodContext<TV, T> context, int index)
    {
        Context = context;
        InfectedUnits = context.InfectedUnits;
        Term = context.Model.Structure.Terms[index];
        Susceptibility = context.ValuesOf(Term.Route.Susceptibility);
    }

    protected LikelihoodContext<TV, T> Context { get; }

    protected InfectedUnitColumns<T> InfectedUnits { get; }

    protected HazardTerm Term { get; }

    protected UnitValues<TV, T> Susceptibility { get; }

    /// <summary>Takes new parameter values, for the history in the slots. False if some rate is negative or not finite.</summary>
    public virtual bool Bind(ReadOnlySpan<double> values)
    {
        byDay = byDay.Length < Context.Days ? new double[2 * Context.Days] : byDay;
        var factors = byDay.AsSpan(0, Context.Days);
        bool valid = true;
        if (Term.Route.ByDay.Operands.Count == 0 && Term.Route.ByDay is not Variable { Scope: Scope.Column })
        {
            double factor = Term.Route.ByDay.Evaluate(values);
            factors.Fill(factor);
            return IsRate(factor) && Susceptibility.Bind(values);
        }

        for (int row = 0; row < factors.Length; row++)
        {
            valid &= IsRate(factors[row] = Term.Route.ByDay.Evaluate(values, [Context.FirstDay + row]));
        }

        // Days that are summed out must be possible too.
        for (int day = Context.LastInfectionDay; day < Context.Data.Today; day++)
        {
            valid &= IsRate(Term.Route.ByDay.Evaluate(values, [day]));
        }

        return valid && Susceptibility.Bind(values);
    }

    /// <summary>Adds to <paramref name="pressures"/> this channel's pressure on each slot on its day of exit.</summary>
    /// <returns>The exposure that was escaped.</returns>
    public abstract double Evaluate(T* pressures);

    /// <summary>Adds the pressure on the focal unit on <paramref name="days"/> days of exposure from <paramref name="firstDay"/>.</summary>
    public abstract void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures);

    /// <summary>The pressure on a slot on its day of exit, summed afresh without one source.</summary>
    public abstract double PressureWithout(int slot, int source);

    /// <summary>Lists the units that a share of one day's hazard hits, whether or not they are infected already.</summary>
    public abstract void DrawInfections(int day, double share, Rng rng, List<int> hits);

    protected static bool IsRate(double value) => value >= 0 && value < double.PositiveInfinity;

    /// <summary>The day's multiplier: 0 on a day that is not one of exposure.</summary>
    [MethodImpl(Simd.Inline)]
    protected double ByDay(int day) =>
        (uint)(day - Context.FirstDay) < (uint)Context.Days ? byDay[day - Context.FirstDay] : 0;

    /// <summary>The power to which a day's escapes are raised.</summary>
    [MethodImpl(Simd.Inline)]
    protected double EscapePower(int day) =>
        (
            day == Context.LastInfectionDay - 1 ? Context.Target.LastDayPower * Context.Target.LastEscapePower
            : Context.Target.LastDayOnly ? 0
            : 1
        )
        - (
            Context.LastInfectionDay - 1 - day < Context.Target.WaivedEscapes.Length
                ? Context.Target.WaivedEscapes[Context.LastInfectionDay - 1 - day]
                : 0
        );
}
