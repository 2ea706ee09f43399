using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// One thread's calculator for one <see cref="HazardTerm"/>. The pressure <c>P(l, s)</c> is a sum over the terms, so
/// each method gives or adds this term's share of some quantity, and its caller loops over the terms.
/// </summary>
/// <remarks>
/// This class holds the two factors that every term has: <c>susceptibility(l)</c> and <c>by_day(s)</c>. A term works only on
/// its <i>own days</i>, the days of exposure from its route's first day to its end.
/// </remarks>
internal abstract unsafe class Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Whether <c>by_day</c> is a number or a lone parameter, and so the same on all days.</summary>
    private readonly bool isSameEveryDay;

    /// <summary><c>by_day(s)</c> for each of the term's own days.</summary>
    private double[] byDay = [];

    /// <param name="context">What this thread's terms share.</param>
    /// <param name="index">Of the term, in <see cref="ModelStructure.Terms"/>.</param>
    protected Hazard(LikelihoodContext<TV, T> context, int index)
    {
        Context = context;
        Index = index;
        InfectedUnits = context.InfectedUnits;
        Term = context.Model.Structure.Terms[index];
        Susceptibility = context.ValuesOf(Term.Route.Susceptibility);
        isSameEveryDay = Term.Route.ByDay is { Operands.Count: 0 } and not Variable { Scope: Scope.Column };
    }

    /// <summary>In <see cref="ModelStructure.Terms"/>.</summary>
    public int Index { get; }

    public HazardTerm Term { get; }

    protected LikelihoodContext<TV, T> Context { get; }

    protected InfectedUnitColumns<T> InfectedUnits { get; }

    /// <summary>The first of the term's own days.</summary>
    protected int FirstDay { get; private set; }

    /// <summary>The number of its own days, which may be 0.</summary>
    protected int Days { get; private set; }

    /// <summary>The day after its own.</summary>
    protected int EndDay { get; private set; }

    protected UnitValues<TV, T> Susceptibility { get; }

    /// <summary>Takes parameter values, for the loaded history. False if some rate is negative or not finite.</summary>
    public virtual bool Bind(ReadOnlySpan<double> values) => BindDays(values) && Susceptibility.Bind(values);

    /// <summary>Adds to each slot's case pressure <c>P(l, e - 1)</c>, and returns the escaped exposure.</summary>
    public abstract double Evaluate(T* pressures);

    /// <summary>
    /// Adds <c>P(l, firstDay + d)</c> on the focal unit to <c>pressures[d]</c>, for so many days of exposure. It may
    /// write as far as the end of a <see cref="VectorLoops{TV, T}.DayGroup"/>.
    /// </summary>
    public abstract void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures);

    /// <summary>A slot's case pressure, summed afresh without one source.</summary>
    public abstract double PressureWithout(Slot target, Slot source);

    /// <summary>
    /// Draws which units a share of the hazard on one day of exposure hits, and appends them. A unit may be listed
    /// twice, or although it is infected already.
    /// </summary>
    public abstract void DrawInfections(int day, double share, Rng rng, List<int> hits);

    protected static bool IsRate(double value) => value >= 0 && value < double.PositiveInfinity;

    /// <summary><c>by_day(day)</c>, or 0 on a day that is not the term's own.</summary>
    [MethodImpl(Simd.Inline)]
    protected double ByDay(int day)
    {
        int row = day - FirstDay;
        return (uint)row < (uint)Days ? byDay[row] : 0;
    }

    /// <summary><c>w(day)</c> of the <see cref="TargetDensity"/>: the power of the day's escapes.</summary>
    [MethodImpl(Simd.Inline)]
    protected double EscapePower(int day)
    {
        var target = Context.Target;
        int daysBeforeLast = Context.LastInfectionDay - 1 - day;
        double earlierPower = target.LastDayOnly ? 0 : 1;
        double power = daysBeforeLast == 0 ? target.LastDayPower * target.LastEscapePower : earlierPower;
        double waived = daysBeforeLast < target.WaivedEscapes.Length ? target.WaivedEscapes[daysBeforeLast] : 0;
        return power - waived;
    }

    /// <summary>Fills <see cref="byDay"/>. False if it is negative or not finite on some day.</summary>
    private bool BindDays(ReadOnlySpan<double> values)
    {
        var route = Term.Route;
        var (firstEvaluated, endEvaluated) = Context.Evaluated;
        FirstDay = Math.Clamp(Math.Max(route.FirstDay, firstEvaluated), Context.FirstDay, Context.LastInfectionDay);
        EndDay = Math.Clamp(Math.Min(route.EndDay, endEvaluated), FirstDay, Context.LastInfectionDay);
        Days = EndDay - FirstDay;
        if (byDay.Length < Days)
        {
            byDay = new double[2 * Days];
        }

        var formula = route.ByDay;
        var factors = byDay.AsSpan(0, Days);
        if (isSameEveryDay)
        {
            double factor = formula.Evaluate(values);
            factors.Fill(factor);
            return IsRate(factor);
        }

        bool valid = true;
        for (int row = 0; row < factors.Length; row++)
        {
            factors[row] = formula.Evaluate(values, [FirstDay + row]);
            valid &= IsRate(factors[row]);
        }

        // The days up to today whose infections are summed out must have a valid rate too.
        for (int day = Context.LastInfectionDay; day < Math.Min(Context.Data.Today, route.EndDay); day++)
        {
            valid &= IsRate(formula.Evaluate(values, [day]));
        }

        return valid;
    }
}
