using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Engine.Reach;

namespace Daybreak.Units.Engine.Routes;

/// <summary>Infection from outside the population.</summary>
internal sealed unsafe class SparkHazard<TV, T> : Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly UniformReach<TV, T> reach;

    public SparkHazard(Frame<TV, T> frame, int index)
        : base(frame, index) => reach = new UniformReach<TV, T>(frame, index, Susceptibility);

    public override bool Bind(ReadOnlySpan<double> values)
    {
        bool valid = base.Bind(values);
        reach.Bind(values);
        return valid;
    }

    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        double gross = 0, spared = 0, gone = 0;
        for (int day = Frame.FirstDay; day < Frame.Horizon; day++)
        {
            foreach (int entry in Frame.EventsOn(day))
            {
                if (entry < 0)
                {
                    gone -= double.CreateTruncating(Susceptibility[Slots[~entry].Unit]);
                    continue;
                }

                gone += double.CreateTruncating(Susceptibility[Slots[entry].Unit]);
                pressures[entry] += T.CreateTruncating(PressureWithout(entry, -1));
            }

            gross += PowerOn(day) * ByDay(day) * reach.Total(day);
            spared += PowerOn(day) * ByDay(day) * gone;
        }

        double escaped = gross - spared;
        return gross <= Frame.MostCancellation * escaped ? escaped : EscapedWithoutSubtraction();
    }

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in Focus focus, int firstDay, int days, T* pressures)
    {
        T own = Susceptibility[focus.Unit];
        for (int day = 0; day < days; day++)
        {
            pressures[day] += own * T.CreateTruncating(ByDay(firstDay + day));
        }
    }

    public override double PressureWithout(int slot, int source) => double.CreateTruncating(Susceptibility[Slots[slot].Unit]) * ByDay(Slots[slot].Day - 1);

    public override void Spread(int day, double share, Rng rng, List<int> hits) => reach.Exact.Spread(-1, day, share * ByDay(day), reach.Total(day), rng, hits);

    private double EscapedWithoutSubtraction()
    {
        var escaping = new double[Frame.Days];
        reach.Exact.Escaping(-1, Frame.FirstDay, Frame.EscapeEnds(), escaping);
        return escaping.Select((sum, row) => sum * PowerOn(Frame.FirstDay + row) * ByDay(Frame.FirstDay + row)).Sum();
    }
}
