using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// One thread's latent period L, wait for notification H and delay to removal, at one set of parameter values. It draws
/// them, and gives their probabilities, conditional on how long a unit has waited so far.
/// </summary>
/// <remarks>
/// With h the hazard of H, a notifiable infection is notified on day m with chance g(m) = 1 - (1 - h(m - i))^effort(m).
/// With Q(m) the product of 1 - g up to m, an infection is still not notified then with chance 1 - share + share ×
/// Q(m).
/// </remarks>
internal sealed class PeriodSampler(UnitModel model, Period toRemoval)
{
    /// <summary>A unit's periods take its random keys numbered below this. Its meetings take the rest.</summary>
    public const int KeysUsed = 3;

    private const int LatentKey = 0;
    private const int NotificationKey = 1;
    private const int RemovalKey = 2;
    private const int ImportKey = -2;

    private readonly UnitPeriods latent = TablesOf(model.Latent, model);
    private readonly UnitPeriods notification = TablesOf(model.ToNotification ?? new FixedPeriod(1), model);
    private readonly UnitPeriods removal = TablesOf(toRemoval, model);
    private readonly UnitClasses imports = new(model.Units, [model.Imported]);

    /// <summary>See <see cref="KindOf"/>.</summary>
    private readonly UnitClasses kinds = new(
        model.Units,
        [model.Share, model.Effort, .. model.Latent.Formulas, .. model.ToNotification?.Formulas ?? []]
    );

    /// <summary>They are in the data because they are notified, so their share is 1.</summary>
    private readonly HashSet<int> recruited =
    [
        .. model.Observed.Records.Where(record => record.Index == IndexCase.Recruited).Select(record => record.Unit),
    ];

    private readonly bool effortVaries = model.Effort is not Constant { Value: 1 };

    /// <summary>Whether every infection is notified when H ends.</summary>
    private readonly bool waitIsAll = model is { Share: Constant { Value: 1 }, Effort: Constant { Value: 1 } };

    private readonly Expr effort = model.Effort.WithDriftsHeld();

    private double[] bound = new double[model.Parameters.All.Count];

    /// <summary>When units are due to go, after which they are not notified. Null if none is.</summary>
    public Timetable? Timetable { get; set; }

    /// <summary>How many kinds of unit there are: see <see cref="KindOf"/>.</summary>
    public int Kinds => kinds.Count;

    /// <summary>False if the values leave a period undefined.</summary>
    public bool Bind(ReadOnlySpan<double> values)
    {
        // A future holds more knots than the model that was fitted.
        Array.Resize(ref bound, values.Length);
        values.CopyTo(bound);
        bool hasLatent = latent.Bind(values, 0, 0);
        bool hasNotification = notification.Bind(values, 0, 0);
        bool hasRemoval = removal.Bind(values, 0, 0);
        return hasLatent && hasNotification && hasRemoval;
    }

    /// <summary>New infections of one kind of unit have the same periods and chances of notification.</summary>
    public int KindOf(int unit) => kinds.Of(unit);

    /// <summary>The chance that a unit arrives infected.</summary>
    public double Imported(int unit) => model.Imported.Evaluate(bound, imports.CovariatesOf(imports.Of(unit)));

    /// <param name="unit">One that is not given.</param>
    /// <param name="key">The unit's own.</param>
    public bool DrawImported(int unit, RandomKey key) =>
        model.HasImports && key.With(ImportKey).Uniform() < Imported(unit);

    /// <summary>The chance that a unit's infection is ever notified, were it to stay.</summary>
    public double Share(int unit) => recruited.Contains(unit) ? 1 : model.Share.Evaluate(bound, ColumnsOf(unit));

    /// <summary>The multiplier of a unit's hazard of notification on a day.</summary>
    public double Effort(int unit, int day) => effort.Evaluate(bound, ColumnsOf(unit), [day]);

    /// <summary>
    /// The chance that a unit not notified by today, t, will be within so many days, and before it goes. With a share
    /// and an effort of 1 that is 1 - Prob(H > t + days - i) / Prob(H > t - i), and 1 for a unit that is overdue.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public double NotifiedWithin(int unit, int days, int onset, int today)
    {
        int last = Math.Min(today + days, EndOf(unit));
        if (last <= today)
        {
            return 0;
        }

        var wait = notification[unit];
        double ifNotifiable = 1 - StillWaiting(unit, wait, onset, today, last);
        return waitIsAll ? ifNotifiable : ifNotifiable * Notifiable(unit, wait, onset, today);
    }

    /// <summary>The chance that a new infection on a day is notified within so many more, and before it goes.</summary>
    public double NewInfectionNotifiedWithin(int unit, int days, int day)
    {
        double chance = 0;
        var latentPeriod = latent[unit];
        for (int latentDays = 0; latentDays <= days; latentDays++)
        {
            double mass = Math.Exp(latentPeriod.LogMass(latentDays));
            chance += mass > 0 ? mass * NotifiedWithin(unit, days, day + latentDays, day) : 0;
        }

        return chance;
    }

    /// <summary>Draws all the later events of a new infection.</summary>
    public InfectionTimeline DrawNew(int unit, int day, RandomKey key)
    {
        int onset = day + Draw(latent[unit], waited: -1, key.With(LatentKey));
        return Complete(InfectionTimeline.Undetected(unit, day, onset), today: day - 1, key);
    }

    /// <summary>
    /// Draws the later events of an infection whose day is given. A recruited case keeps its onset and any
    /// notification, since they are why it is in the data.
    /// </summary>
    public InfectionTimeline DrawGiven(UnitRecord record, RandomKey key)
    {
        if (record.Index != IndexCase.Recruited)
        {
            return DrawNew(record.Unit, record.Latest, key);
        }

        var soFar = InfectionTimeline.Undetected(record.Unit, record.Latest, record.LatestOnset);
        return record.Notified < Observations.Never
            ? NotifiedOn(record.Notified, soFar, today: record.Latest - 1, key)
            : Complete(soFar, today: record.Latest - 1, key);
    }

    /// <summary>Draws the events that had not happened by <paramref name="today"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public InfectionTimeline Complete(in InfectionTimeline soFar, int today, RandomKey key)
    {
        if (soFar.Removed <= today)
        {
            return soFar;
        }

        if (model.FullyObserved)
        {
            int infectious = Draw(removal[soFar.Unit], today - soFar.Onset, key.With(RemovalKey));
            return CutShort(soFar with { Removed = soFar.Onset + infectious });
        }

        int notified = soFar.Notified;
        if (notified > today)
        {
            notified = DrawNotification(soFar.Unit, soFar.Onset, today, key.With(NotificationKey));
        }

        return NotifiedOn(notified, soFar, today, key);
    }

    /// <summary>Gives an infection a day of notification, and draws the removal that follows, after today.</summary>
    public InfectionTimeline NotifiedOn(int notified, in InfectionTimeline soFar, int today, RandomKey key)
    {
        int removed =
            notified < Observations.Never && !model.KeepsCases
                ? notified + Draw(removal[soFar.Unit], today - notified, key.With(RemovalKey))
                : Observations.Never;
        return CutShort(soFar with { Notified = notified, Removed = removed, Left = false });
    }

    private static UnitPeriods TablesOf(Period period, UnitModel model) =>
        new(period, new UnitClasses(model.Units, period.Formulas), negligible: 0);

    /// <summary>Prob(period > last) / Prob(period > first), or 0 for a period that is overdue.</summary>
    [MethodImpl(Simd.Inline)]
    private static double SurvivalBetween(PeriodTable period, int first, int last)
    {
        double atFirst = period.Survival(first);
        return atFirst > 0 ? period.Survival(last) / atFirst : 0;
    }

    /// <summary>
    /// A period longer than <paramref name="waited"/>, by inverting its survival function. One that is overdue ends on
    /// the next day.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static int Draw(PeriodTable period, int waited, RandomKey key)
    {
        double drawnSurvival = key.Uniform() * period.Survival(waited);
        int days = Math.Max(period.Shortest, waited + 1);
        while (period.Survival(days) > drawnSurvival)
        {
            days++;
        }

        return days;
    }

    private double[] ColumnsOf(int unit) => kinds.CovariatesOf(kinds.Of(unit));

    private int EndOf(int unit) => Timetable?.Ends[unit] ?? Observations.Never;

    private InfectionTimeline CutShort(in InfectionTimeline infection) => Timetable?.CutShort(infection) ?? infection;

    /// <summary>A day after today, or never.</summary>
    private int DrawNotification(int unit, int onset, int today, RandomKey key)
    {
        var wait = notification[unit];
        if (waitIsAll)
        {
            return onset + Draw(wait, today - onset, key);
        }

        // The infection is notified on the first day by which the chance of that has passed a uniform draw.
        double notifiable = Notifiable(unit, wait, onset, today);
        double uniform = key.Uniform();
        int first = Math.Max(today, onset) + 1;
        int last = uniform < notifiable ? Math.Min(EndOf(unit), first + Period.Longest) : today;
        double waiting = 1;
        for (int day = first; day <= last; day++)
        {
            waiting *= StillWaiting(unit, wait, onset, day - 1, day);
            if (uniform < notifiable * (1 - waiting))
            {
                return day;
            }
        }

        return Observations.Never;
    }

    /// <summary>
    /// share × Q / (1 - share + share × Q): the chance that an infection not notified by today can be.
    /// </summary>
    private double Notifiable(int unit, PeriodTable wait, int onset, int today)
    {
        double share = Share(unit);
        if (share is 0 or 1 || today <= onset)
        {
            return share;
        }

        double waiting = share * StillWaiting(unit, wait, onset, onset, today);
        return waiting / (1 - share + waiting);
    }

    /// <summary>
    /// The product of 1 - g over the days after <paramref name="from"/>, up to <paramref name="last"/>.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private double StillWaiting(int unit, PeriodTable wait, int onset, int from, int last)
    {
        if (!effortVaries)
        {
            return SurvivalBetween(wait, from - onset, last - onset);
        }

        double waiting = 1;
        for (int day = Math.Max(from, onset) + 1; day <= last && waiting > 0; day++)
        {
            waiting *= Math.Pow(SurvivalBetween(wait, day - 1 - onset, day - onset), Effort(unit, day));
        }

        return waiting;
    }
}
