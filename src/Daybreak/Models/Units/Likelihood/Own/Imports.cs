using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Own;

/// <summary>
/// The import term of the <see cref="TargetDensity"/>, at one thread's current parameter values: <c>imported</c> for
/// each unit that arrived infected, and <c>1 - imported</c> for each that did not. A given unit has neither.
/// </summary>
internal sealed class Imports(UnitModel model, UnitClasses classes)
{
    private readonly UnitChances chances = new(model.Imported, classes);

    /// <summary>Otherwise every unit is there from the start, and only the given ones are infected then.</summary>
    private readonly bool hasArrivals = model.HasImports || model.Units.Entered is not null;

    // By class, the units that arrived before the last infection day and on it, for the data last counted.
    private readonly Arrivals[] earlier = new Arrivals[classes.Count];
    private readonly Arrivals[] latest = new Arrivals[classes.Count];
    private ConditioningData? counted;

    /// <summary>Takes new parameter values. False if some unit's chance is then no probability.</summary>
    public bool Bind(ReadOnlySpan<double> values) => chances.Bind(values);

    [MethodImpl(Simd.Inline)]
    public double ChanceOf(int unit) => chances[unit];

    /// <summary>The logs of a unit's factor if it arrived infected, and if it did not.</summary>
    [MethodImpl(Simd.Inline)]
    public (double Imported, double NotImported) LogFactors(int unit, UnitRecord record)
    {
        if (model.IsGiven(record))
        {
            return (0, 0);
        }

        double chance = chances[unit];
        return chance == 0 ? (double.NegativeInfinity, 0) : (Math.Log(chance), Math.Log(1 - chance));
    }

    public double LogDensity(ReadOnlySpan<Infection> infections, TargetDensity target)
    {
        if (!hasArrivals)
        {
            return 0;
        }

        var data = target.Data;
        CountArrivals(data);
        foreach (var (unit, day, _) in infections)
        {
            if (day <= model.EntryOf(unit) && !model.IsGiven(data[unit].Record))
            {
                ArrivalsWith(unit, data).Infected++;
            }
        }

        double sum = TakeLogChance(earlier);
        double onLastDay = TakeLogChance(latest);
        return target.LastDayPower > 0 ? sum + (target.LastDayPower * onLastDay) : sum;
    }

    /// <summary>The log chance of each class's count of infected arrivals, which is then set back to 0.</summary>
    private double TakeLogChance(Arrivals[] byClass)
    {
        static double LogPower(double chance, int count) => count == 0 ? 0 : count * Math.Log(chance);

        double sum = 0;
        for (int i = 0; i < byClass.Length; i++)
        {
            ref var arrivals = ref byClass[i];
            double chance = chances.ByClass[i];
            sum += LogPower(chance, arrivals.Infected) + LogPower(1 - chance, arrivals.All - arrivals.Infected);
            arrivals.Infected = 0;
        }

        return sum;
    }

    private ref Arrivals ArrivalsWith(int unit, ConditioningData data) =>
        ref (model.EntryOf(unit) == data.LastInfectionDay ? latest : earlier)[classes.Of(unit)];

    private void CountArrivals(ConditioningData data)
    {
        if (data == counted)
        {
            return;
        }

        counted = data;
        Array.Clear(earlier);
        Array.Clear(latest);
        for (int unit = 0; unit < model.Units.Count; unit++)
        {
            if (model.EntryOf(unit) <= data.LastInfectionDay && !model.IsGiven(data[unit].Record))
            {
                ArrivalsWith(unit, data).All++;
            }
        }
    }

    private record struct Arrivals(int All, int Infected);
}
