using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// Infection from outside the population: a hazard of <c>susceptibility(l) × by_day(s)</c> on every unit, where the
/// susceptibility is the model's <c>spark</c>. It has no source, so a change to one unit never affects another.
/// </summary>
internal sealed unsafe class SparkHazard<TV, T> : Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>In place of the source's unit, for a kernel sum that is to leave nobody out.</summary>
    private const int NoUnit = -1;

    /// <summary>Gives each day's total susceptibility of the units that are not yet culled.</summary>
    private readonly UniformKernelSum<TV, T> kernelSum;

    public SparkHazard(LikelihoodContext<TV, T> context, int index)
        : base(context, index) => kernelSum = new UniformKernelSum<TV, T>(context, index, Susceptibility);

    public override bool Bind(ReadOnlySpan<double> values)
    {
        bool valid = base.Bind(values);
        kernelSum.Bind(values);
        return valid;
    }

    /// <summary>The escaped exposure is that of all units not yet culled, less that of the infected.</summary>
    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        double gross = 0;
        double ofInfected = 0;

        // The total over the units that are infected by the day's exposure or earlier, and not yet culled.
        double infectedSusceptibility = 0;
        foreach (var (slot, isCull) in Context.Events.Before(FirstDay))
        {
            infectedSusceptibility += isCull ? -SusceptibilityOf(slot) : SusceptibilityOf(slot);
        }

        for (int day = FirstDay; day < EndDay; day++)
        {
            foreach (var (slot, isCull) in Context.Events.On(day))
            {
                if (isCull)
                {
                    infectedSusceptibility -= SusceptibilityOf(slot);
                }
                else
                {
                    infectedSusceptibility += SusceptibilityOf(slot);
                    pressures[slot.Index] += T.CreateTruncating(CasePressure(slot));
                }
            }

            double weightOfDay = EscapePower(day) * ByDay(day);
            gross += weightOfDay * kernelSum.Total(day);
            ofInfected += weightOfDay * infectedSusceptibility;
        }

        double escaped = gross - ofInfected;
        return gross <= Context.MostCancellation * escaped ? escaped : EscapedWithoutSubtraction();
    }

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures)
    {
        T susceptibility = Susceptibility[focal.Unit];
        int end = Math.Min(firstDay + days, EndDay);
        for (int day = Math.Max(firstDay, FirstDay); day < end; day++)
        {
            pressures[day - firstDay] += susceptibility * T.CreateTruncating(ByDay(day));
        }
    }

    public override double PressureWithout(Slot target, Slot source) => CasePressure(target);

    public override void DrawInfections(int day, double share, Rng rng, List<int> hits) =>
        kernelSum.Direct.DrawInfections(NoUnit, day, share * ByDay(day), kernelSum.Total(day), rng, hits);

    [MethodImpl(Simd.Inline)]
    private double SusceptibilityOf(Slot slot) => double.CreateTruncating(Susceptibility[InfectedUnits[slot].Unit]);

    private double CasePressure(Slot slot) => SusceptibilityOf(slot) * ByDay(InfectedUnits.LastSusceptibleDayOf(slot));

    /// <summary>For when the infected hold nearly all the susceptibility, so that subtraction loses digits.</summary>
    private double EscapedWithoutSubtraction()
    {
        var escaping = new double[Days];
        kernelSum.Direct.Escaping(NoUnit, FirstDay, Context.EscapeEnds(), escaping);
        double escaped = 0;
        for (int day = FirstDay; day < EndDay; day++)
        {
            escaped += escaping[day - FirstDay] * EscapePower(day) * ByDay(day);
        }

        return escaped;
    }
}
