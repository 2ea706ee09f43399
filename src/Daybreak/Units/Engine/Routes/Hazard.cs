using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Units.Engine.Routes;

/// <summary>The unit whose options are being weighed, and the days and slots that they touch. Ranges exclude their end.</summary>
internal struct Focus
{
    public int Unit;

    /// <summary>-1 if it is not infected at present.</summary>
    public int Slot;

    public int Notified;

    /// <summary>The days on which it matters whether it is infectious.</summary>
    public int FirstDay, EndDay;

    /// <summary>The slots that may have been infected on those days. All earlier slots were infected before them.</summary>
    public int FirstSlot, EndSlot;
}

/// <summary>One thread's working state for one <see cref="Channel"/>. The pressure on a unit is the sum over these.</summary>
internal abstract unsafe class Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private double[] byDay = [];

    protected Hazard(Frame<TV, T> frame, int index)
    {
        Frame = frame;
        Slots = frame.Slots;
        Channel = frame.Model.Layout.Channels[index];
        Susceptibility = frame.ValuesOf(Channel.Route.Susceptibility);
    }

    protected Frame<TV, T> Frame { get; }

    protected Slots<T> Slots { get; }

    protected Channel Channel { get; }

    protected UnitValues<TV, T> Susceptibility { get; }

    /// <summary>Takes new parameter values, for the history in the slots. False if some rate is negative or not finite.</summary>
    public virtual bool Bind(ReadOnlySpan<double> values)
    {
        byDay = byDay.Length < Frame.Days ? new double[2 * Frame.Days] : byDay;
        var factors = byDay.AsSpan(0, Frame.Days);
        bool valid = true;
        if (Channel.Route.ByDay.Operands.Count == 0 && Channel.Route.ByDay is not Variable { Scope: Scope.Column })
        {
            double factor = Channel.Route.ByDay.Evaluate(values);
            factors.Fill(factor);
            return IsRate(factor) && Susceptibility.Bind(values);
        }

        for (int row = 0; row < factors.Length; row++)
        {
            valid &= IsRate(factors[row] = Channel.Route.ByDay.Evaluate(values, [Frame.FirstDay + row]));
        }

        // Days that are summed out must be possible too.
        for (int day = Frame.Horizon; day < Frame.Knowledge.Today; day++)
        {
            valid &= IsRate(Channel.Route.ByDay.Evaluate(values, [day]));
        }

        return valid && Susceptibility.Bind(values);
    }

    /// <summary>Adds to <paramref name="pressures"/> this channel's pressure on each slot on its day of exit.</summary>
    /// <returns>The exposure that was escaped.</returns>
    public abstract double Evaluate(T* pressures);

    /// <summary>Adds the pressure on the focal unit on <paramref name="days"/> days of exposure from <paramref name="firstDay"/>.</summary>
    public abstract void AddPressure(in Focus focus, int firstDay, int days, T* pressures);

    /// <summary>The pressure on a slot on its day of exit, summed afresh without one source.</summary>
    public abstract double PressureWithout(int slot, int source);

    /// <summary>Lists the units that a share of one day's hazard hits, whether or not they are infected already.</summary>
    public abstract void Spread(int day, double share, Rng rng, List<int> hits);

    protected static bool IsRate(double value) => value >= 0 && value < double.PositiveInfinity;

    /// <summary>The day's multiplier: 0 on a day that is not one of exposure.</summary>
    [MethodImpl(Simd.Inline)]
    protected double ByDay(int day) => (uint)(day - Frame.FirstDay) < (uint)Frame.Days ? byDay[day - Frame.FirstDay] : 0;

    /// <summary>The power to which a day's escapes are raised.</summary>
    [MethodImpl(Simd.Inline)]
    protected double PowerOn(int day) =>
        (day == Frame.Horizon - 1 ? Frame.Knowledge.Power * Frame.Knowledge.Escapes : Frame.Knowledge.LastDayOnly ? 0 : 1) - (Frame.Horizon - 1 - day < Frame.Waived.Length ? Frame.Waived[Frame.Horizon - 1 - day] : 0);
}
