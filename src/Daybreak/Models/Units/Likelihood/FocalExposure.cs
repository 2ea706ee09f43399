using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// What the other units do to the focal unit <c>l</c>, for each day <c>e</c> on which it might be infected. It is the
/// factor <c>exposure(e)</c> of a <see cref="UnitConditional{TV, T}"/>, which alone uses this class.
/// </summary>
/// <remarks>
/// The unit escapes until the day before, and then does not:
/// <code>
/// log exposure(e)     = log(1 - exp(-P(l, e - 1))) - Σ over s &lt; e - 1  P(l, s)
/// log exposure(never) = - Σ over all its days of exposure  P(l, s)
/// </code>
/// Each also has the factor <c>1 - imported</c>. On the day of entry, <c>exposure</c> is <c>imported</c> alone.
/// Both sums start with the window, since earlier days are escaped in every case. They are counted from that end.
/// Counted from the other, one overwhelming day would add the same huge term to every day before it, and rounding would
/// blur the differences between them.
/// </remarks>
internal sealed unsafe class FocalExposure<TV, T>(
    LikelihoodContext<TV, T> context,
    EditableHistory<TV, T> history,
    Imports imports
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly UnitModel model = context.Model.Structure.Model;

    // By infection day e from the first: P(l, e - 1), log(1 - exp(-P(l, e - 1))), and log exposure(e).
    private Aligned<T> pressures = new(0);
    private Aligned<T> logChances = new(0);
    private double[] logFactors = [];
    private int firstDay;

    /// <summary><c>-log exposure(never)</c>.</summary>
    public double EscapedIfUninfected { get; private set; }

    /// <summary><c>log exposure(day)</c>. On a sourceless day it lacks its first term.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogFactor(int day) => logFactors[day - firstDay];

    /// <summary><c>P(l, day - 1)</c>, or <see cref="Precision{T}.Certain"/> if the unit would need no source.</summary>
    [MethodImpl(Simd.Inline)]
    public T PressureBefore(int day) => pressures[day - firstDay];

    /// <summary>Whether the unit would be a sourceless case, if it were infected on this day.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsSourceless(int day) => PressureBefore(day) < Precision<T>.Tiny;

    /// <summary>Works out the factors for a range of infection days, which includes both its ends.</summary>
    [MethodImpl(Simd.Hot)]
    public void Measure(in FocalUnit focal, int firstInfectionDay, int lastInfectionDay)
    {
        firstDay = firstInfectionDay;
        int days = lastInfectionDay - firstDay + 1;
        Reserve(days);
        FindPressures(focal, days);
        HazardLoops<TV, T>.LogChances(pressures, logChances, days);

        int entry = model.EntryOf(focal.Unit);
        var (logImported, logNotImported) = imports.LogFactors(focal.Unit, context.Data[focal.Unit].Record);
        double escaped = -logNotImported;
        for (int i = 0; i < days; i++)
        {
            int day = firstDay + i;
            if (day <= entry)
            {
                logFactors[i] = logImported;
                pressures[i] = Precision<T>.Certain;
                continue;
            }

            logFactors[i] = double.CreateTruncating(logChances[i]) - escaped;
            double power = day == context.LastInfectionDay ? context.Target.LastEscapePower : 1;
            escaped += double.CreateTruncating(pressures[i]) * power;
        }

        EscapedIfUninfected = escaped;
    }

    /// <summary>A window may open before the first day of exposure. The pressure until then stays 0.</summary>
    [MethodImpl(Simd.Inline)]
    private void FindPressures(in FocalUnit focal, int days)
    {
        int firstExposed = Math.Max(context.FirstDay, firstDay - 1);
        int skipped = firstExposed - (firstDay - 1);
        VectorLoops<TV, T>.Clear(pressures, 0, days + VectorLoops<TV, T>.DayGroup);
        foreach (var hazard in history.Hazards)
        {
            hazard.AddPressure(focal, firstExposed, days - skipped, pressures.Pointer + skipped);
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Reserve(int days)
    {
        if (logFactors.Length < days)
        {
            logFactors = new double[2 * days];
            pressures = new Aligned<T>((2 * days) + VectorLoops<TV, T>.DayGroup);
            logChances = new Aligned<T>(2 * days);
        }
    }
}
