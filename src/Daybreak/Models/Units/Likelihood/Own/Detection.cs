using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood.Own;

/// <summary>The chances of notification under a share and an effort, at one thread's current parameter values.</summary>
/// <remarks>
/// With <c>h</c> the hazard of the unit's wait, a notifiable infection with onset <c>i</c> is notified on day <c>m</c>
/// with the chance <c>g(m)</c>, and is still not notified after that day with the chance <c>Q(m)</c>:
/// <code>
/// g(m) = 1 - (1 - h(m - i))^effort(m)
/// Q(m) = Π over days from i + 1 to m of (1 - g)
/// </code>
/// </remarks>
internal sealed class Detection(UnitModel model, OwnClasses classes, UnitPeriods waits)
{
    /// <summary>With no start and no effort, nothing else would end the look back from a notification.</summary>
    private const int LongestLookBack = 365;

    /// <summary>Marks an effort that is yet to be worked out. One that is negative is kept as not a number.</summary>
    private const double Unknown = -1;

    private readonly UnitChances shares = new(model.Share, classes.Share);
    private readonly BoundValues bound = new([model.Effort]);
    private readonly Expr formula = model.Effort.WithDriftsHeld();
    private readonly bool hasEffort = model.Effort is not Constant { Value: 1 };

    /// <summary>By class, the effort on <see cref="lastDay"/> and then on each day before it.</summary>
    private readonly double[]?[] efforts = new double[classes.Effort.Count][];

    /// <summary>By class, the <see cref="version"/> that its efforts were made for.</summary>
    private readonly long[] versions = new long[classes.Effort.Count];

    private long version;
    private int lastDay;

    /// <summary>Whether every infection is notified when its wait is over, so that its table says it all.</summary>
    public bool IsPlain { get; } = model is { Share: Constant { Value: 1 }, Effort: Constant { Value: 1 } };

    public bool HasEffort => hasEffort;

    /// <summary>The last day up to which no probe's effort is negative, or the latest day if that is earlier.</summary>
    public int ValidThrough { get; private set; } = int.MaxValue;

    /// <summary>Takes new parameter values. False if they make a share no probability.</summary>
    /// <param name="values">The parameters.</param>
    /// <param name="firstDay">The first day of <see cref="ValidThrough"/>.</param>
    /// <param name="latestDay">No later day will be asked about.</param>
    public bool Bind(ReadOnlySpan<double> values, int firstDay, int latestDay)
    {
        if (hasEffort && (bound.Change(values) || latestDay != lastDay))
        {
            lastDay = latestDay;
            version++;
            ValidThrough = LastValidDay(firstDay);
        }

        return shares.Bind(values);
    }

    /// <summary>The chance that the unit's infection is notifiable.</summary>
    public double ShareOf(int unit, UnitRecord record) => record.Index == IndexCase.Recruited ? 1 : shares[unit];

    /// <summary><c>log(Q(n - 1) g(n))</c>, for a notification on day <c>n</c>.</summary>
    public double LogNotifiedOn(int unit, int onset, int day)
    {
        if (!hasEffort || day <= onset)
        {
            return waits[unit].LogMass(day - onset);
        }

        double logPassed = LogPassed(waits[unit], EffortOn(unit, day), day - onset);
        return LogUnnotified(unit, onset, day - 1) + Numerics.LogSpace.LogChance(-logPassed);
    }

    /// <summary><c>Q(day)</c>.</summary>
    public double Unnotified(int unit, int onset, int day) =>
        hasEffort ? Math.Exp(LogUnnotified(unit, onset, day)) : waits[unit].Survival(day - onset);

    /// <summary>
    /// The latest onset before which a notification on a day, or the lack of one, is too unlikely for a depth. A wait
    /// grows where the effort is low, so each day counts for its effort, and for 1 at most.
    /// </summary>
    public int FirstOnset(int unit, int day, TailDepth depth)
    {
        int longest = waits[unit].Longest(depth);
        if (!hasEffort)
        {
            return day - longest;
        }

        int earliest = model.Start ?? day - Math.Max(longest, LongestLookBack);
        int onset = day;
        for (double watched = 0; watched < longest && onset > earliest; onset--)
        {
            watched += Math.Min(1, EffortOn(unit, onset));
        }

        return onset;
    }

    /// <summary><c>log(1 - g)</c>, so many days after the onset. With no effort it is 0, even if <c>h</c> is 1.</summary>
    private static double LogPassed(PeriodTable wait, double effort, int days) =>
        effort == 0 ? 0 : effort * wait.LogGoesOn(days);

    private double LogUnnotified(int unit, int onset, int day)
    {
        var wait = waits[unit];
        double sum = 0;
        for (int watched = onset + 1; watched <= day && sum > double.NegativeInfinity; watched++)
        {
            sum += LogPassed(wait, EffortOn(unit, watched), watched - onset);
        }

        return sum;
    }

    private int LastValidDay(int firstDay)
    {
        var days = Enumerable.Range(firstDay, Math.Max(0, lastDay - firstDay + 1));
        bool IsInvalid(int day) => classes.Effort.Probes.Any(unit => double.IsNaN(EffortOn(unit, day)));
        return days.FirstOrDefault(IsInvalid, lastDay + 1) - 1;
    }

    private double EffortOn(int unit, int day)
    {
        int unitClass = classes.Effort.Of(unit);
        int daysBack = lastDay - day;
        ref double[]? known = ref efforts[unitClass];
        if (known is null || daysBack >= known.Length)
        {
            known = new double[2 * (daysBack + 1)];
            versions[unitClass] = 0;
        }

        if (versions[unitClass] != version)
        {
            Array.Fill(known, Unknown);
            versions[unitClass] = version;
        }

        if (known[daysBack] == Unknown)
        {
            double effort = formula.Evaluate(bound.Values, classes.Effort.CovariatesOf(unitClass), [day]);
            known[daysBack] = effort is >= 0 and < double.PositiveInfinity ? effort : double.NaN;
        }

        return known[daysBack];
    }
}
