using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Own;

/// <summary>
/// One period's <see cref="PeriodTable"/> for each unit. A period may depend on a size, and so differ for every unit.
/// Each class's table is therefore brought up to date only when it is wanted.
/// </summary>
internal sealed class UnitPeriods(Period period, UnitClasses classes, double negligible)
{
    private readonly BoundValues bound = new(period.Formulas);
    private readonly PeriodTable?[] tables = new PeriodTable[classes.Count];

    /// <summary>By class, the <see cref="version"/> that its table was made for.</summary>
    private readonly long[] versions = new long[classes.Count];

    private long version;
    private (int LeastLength, double NonNotification) settings;

    /// <summary>A table with no distribution, which no probe showed, makes every period impossible.</summary>
    public PeriodTable this[int unit]
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            int unitClass = classes.Of(unit);
            return versions[unitClass] == version ? tables[unitClass]! : Refresh(unitClass);
        }
    }

    /// <summary>As <see cref="PeriodTable.Bind"/>. False if some probe has no distribution.</summary>
    public bool Bind(ReadOnlySpan<double> values, int leastLength, double nonNotification)
    {
        if (bound.Change(values) || settings != (leastLength, nonNotification))
        {
            settings = (leastLength, nonNotification);
            version++;
        }

        foreach (int unit in classes.Probes)
        {
            if (!this[unit].IsValid)
            {
                return false;
            }
        }

        return true;
    }

    private PeriodTable Refresh(int unitClass)
    {
        var table = tables[unitClass] ??= new PeriodTable(period, negligible, classes.CovariatesOf(unitClass));
        table.Bind(bound.Values, settings.LeastLength, settings.NonNotification);
        versions[unitClass] = version;
        return table;
    }
}
