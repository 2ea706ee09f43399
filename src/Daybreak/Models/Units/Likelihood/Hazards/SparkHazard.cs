using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>Infection from outside the population.</summary>
internal sealed unsafe class SparkHazard<TV, T> : Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly UniformKernelSum<TV, T> kernelSum;

    public SparkHazard(LikelihoodContext<TV, T> context, int index)
        : base(context, index) => kernelSum = new UniformKernelSum<TV, T>(context, index, Susceptibility);

    public override bool Bind(ReadOnlySpan<double> values)
    {
        bool valid = base.Bind(values);
        kernelSum.Bind(values);
        return valid;
    }

    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        double gross = 0,
            spared = 0,
            gone = 0;
        for (int day = Context.FirstDay; day < Context.LastInfectionDay; day++)
        {
            foreach (int entry in Context.EventsOn(day))
            {
                if (entry < 0)
                {
                    gone -= double.CreateTruncating(Susceptibility[InfectedUnits[~entry].Unit]);
                    continue;
                }

                gone += double.CreateTruncating(Susceptibility[InfectedUnits[entry].Unit]);
                pressures[entry] += T.CreateTruncating(PressureWithout(entry, -1));
            }

            gross += EscapePower(day) * ByDay(day) * kernelSum.Total(day);
            spared += EscapePower(day) * ByDay(day) * gone;
        }

        double escaped = gross - spared;
        return gross <= Context.MostCancellation * escaped ? escaped : EscapedWithoutSubtraction();
    }

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures)
    {
        T own = Susceptibility[focal.Unit];
        for (int day = 0; day < days; day++)
        {
            pressures[day] += own * T.CreateTruncating(ByDay(firstDay + day));
        }
    }

    public override double PressureWithout(int slot, int source) =>
        double.CreateTruncating(Susceptibility[InfectedUnits[slot].Unit]) * ByDay(InfectedUnits[slot].Day - 1);

    public override void DrawInfections(int day, double share, Rng rng, List<int> hits) =>
        kernelSum.Direct.DrawInfections(-1, day, share * ByDay(day), kernelSum.Total(day), rng, hits);

    private double EscapedWithoutSubtraction()
    {
        var escaping = new double[Context.Days];
        kernelSum.Direct.Escaping(-1, Context.FirstDay, Context.EscapeEnds(), escaping);
        return escaping
            .Select((sum, row) => sum * EscapePower(Context.FirstDay + row) * ByDay(Context.FirstDay + row))
            .Sum();
    }
}
