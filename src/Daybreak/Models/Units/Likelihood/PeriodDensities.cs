using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The factors of the <see cref="TargetDensity"/> that concern one unit alone, which make up its period, import and
/// test terms. They also decide which infections of a unit are worth considering: its <see cref="WindowOf"/>.
/// </summary>
internal sealed class PeriodDensities
{
    /// <summary>
    /// A bound on the infection day may force a longer time to notification than the period makes likely. The window
    /// then still holds so many onsets before the earliest that infection on the bound would give.
    /// </summary>
    private const int BoundMargin = 8;

    /// <summary>
    /// Under a low effort a wait may last as long as the outbreak. Its table then runs so many days beyond that, since
    /// the hazard in a table's last days is too high.
    /// </summary>
    private const int EffortMargin = 60;

    private readonly UnitModel model;
    private readonly OwnClasses classes;
    private readonly double negligible;
    private readonly bool isClosed;
    private readonly UnitPeriods latents;
    private readonly UnitPeriods waits;

    /// <summary>By its days, the table of a recruited index case's latent period, which is given.</summary>
    private readonly Dictionary<int, PeriodTable> givenLatents = [];

    /// <summary>The target that was last bound, and its data.</summary>
    private TargetDensity target = null!;
    private ConditioningData known = null!;

    /// <summary>Holds a <see cref="NotificationFactor"/> that is no plain table.</summary>
    private double[] logsByWait = [];

    /// <param name="model">Whose periods.</param>
    /// <param name="classes">Its units.</param>
    /// <param name="negligible">The tail of a period that even a full window leaves out.</param>
    public PeriodDensities(UnitModel model, OwnClasses classes, double negligible)
    {
        this.model = model;
        this.classes = classes;
        this.negligible = negligible;
        isClosed = model.IsClosed;
        latents = new UnitPeriods(model.Latent, classes.Latent, negligible);

        // Where nothing is hidden, the wait is a placeholder of one day.
        waits = new UnitPeriods(model.ToNotification ?? new FixedPeriod(1), classes.Wait, negligible);
        Detection = new Detection(model, classes, waits);
        Imports = new Imports(model, classes.Imported);
        Tests = new TestResults(model);
    }

    /// <summary>The first unit's latent period <c>L</c>, which in a closed model is every unit's.</summary>
    public PeriodTable Latent => latents[0];

    /// <summary>The first unit's time to notification <c>H</c>, likewise.</summary>
    public PeriodTable Notification => waits[0];

    public Detection Detection { get; }

    public Imports Imports { get; }

    public TestResults Tests { get; }

    /// <summary>No unit's window holds an onset before this day.</summary>
    public int FirstOnset { get; private set; }

    /// <summary>Takes new parameter values and a target. False if they define no distribution for some factor.</summary>
    public bool Bind(ReadOnlySpan<double> values, TargetDensity density)
    {
        target = density;
        known = density.Data;
        int firstDay = model.Start ?? known.FirstEvent;
        int longestWait = model.FullyObserved ? 0 : known.LongestKnownWait + (2 * BoundMargin);
        if (Detection.HasEffort)
        {
            longestWait = Math.Max(longestWait, known.Today - firstDay) + EffortMargin;
        }

        // Thinning asks about the day after today, whose effort counts once some of that day's news is in.
        bool isValid =
            latents.Bind(values, leastLength: 0, nonNotification: 0)
            && waits.Bind(values, leastLength: longestWait, density.NonNotificationShare)
            && Detection.Bind(values, firstDay + 1, known.Today + 1)
            && Detection.ValidThrough >= known.Today + (density.NonNotificationShare > 0 ? 1 : 0)
            && Imports.Bind(values)
            && Tests.Bind(values);
        if (isValid)
        {
            FirstOnset = Math.Min(FirstUnboundedOnset(), known.FirstBound - BoundMargin);
        }

        return isValid;
    }

    [MethodImpl(Simd.Inline)]
    public PeriodTable LatentOf(int unit, UnitFacts facts) =>
        facts.Record.Index == IndexCase.Recruited ? GivenLatent(facts.Record) : latents[unit];

    public PeriodTable WaitOf(int unit) => waits[unit];

    /// <summary>The infections that agree with a unit's facts, and whose periods are within a depth.</summary>
    [MethodImpl(Simd.Hot)]
    public InfectionWindow WindowOf(int unit, UnitFacts facts, TailDepth depth)
    {
        var record = facts.Record;
        var latent = LatentOf(unit, facts);
        int leastLatent = latent.Shortest;
        int mostLatent = latent.Longest(depth);

        // The onsets that the notification allows. A unit that is not notified by the last day on which it could be has
        // a recent onset, or one still to come.
        int firstOnset;
        int lastOnset;
        if (record.Notified < Observations.Never)
        {
            firstOnset = Detection.FirstOnset(unit, record.Notified, depth);
            lastOnset = record.Notified - waits[unit].Shortest;
        }
        else
        {
            int lastWatched = Math.Min(known.Today, record.Removed);
            firstOnset = FirstUnnotifiedOnset(unit, record, lastWatched, depth);
            lastOnset = lastWatched + mostLatent;
        }

        int latestByBounds = Math.Min(record.Latest + leastLatent, record.LatestOnset);
        firstOnset = Math.Max(Math.Min(firstOnset, latestByBounds - BoundMargin), record.EarliestOnset);
        firstOnset = isClosed ? firstOnset : Math.Max(firstOnset, FirstOnset);
        lastOnset = Math.Min(lastOnset, record.LatestOnset);

        // The infection days that those onsets and the data allow. Their ends in turn narrow the onsets.
        int firstDay = Math.Max(firstOnset - mostLatent, EarliestInfection(unit, record));
        int lastDay = Math.Min(lastOnset - leastLatent, LatestInfection(facts));
        firstOnset = Math.Max(firstOnset, firstDay + leastLatent);
        lastOnset = Math.Min(lastOnset, lastDay + mostLatent);
        return new InfectionWindow(firstDay, lastDay, firstOnset, lastOnset, leastLatent, mostLatent);
    }

    /// <summary>The log of an infected unit's factor for its notification, or for the lack of one so far.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogNotification(int unit, UnitFacts facts, int onset) =>
        Detection.IsPlain ? PlainNotification(unit, facts).LogAt(onset) : LogDetection(unit, facts, onset);

    /// <summary><see cref="LogNotification"/> for any onset of a window. It is valid until the next call.</summary>
    [MethodImpl(Simd.Inline)]
    public NotificationFactor NotificationOf(int unit, UnitFacts facts, in InfectionWindow window) =>
        Detection.IsPlain ? PlainNotification(unit, facts) : TabulateDetection(unit, facts, window);

    /// <summary>
    /// <c>S(a) = (1 - a) U(t) + a U(t + 1)</c>, where <c>U</c> is the chance of no notification by a day: the factor of
    /// an infection that awaits notification, once the share <c>a</c> of the next day's non-notification is in.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public double Awaiting(int unit, int onset, double nonNotification) =>
        Detection.IsPlain
            ? waits[unit].Unnotified(known.Today - onset, nonNotification)
            : ((1 - nonNotification) * Unnotified(unit, onset, known.Today))
                + (nonNotification * Unnotified(unit, onset, known.Today + 1));

    /// <summary><c>-S'(a) / S(a)</c> at the target's share: such an infection's hazard of falling due.</summary>
    [MethodImpl(Simd.Inline)]
    public double DueRate(int unit, int onset)
    {
        if (Detection.IsPlain)
        {
            return waits[unit].Hazard(known.Today - onset, target.NonNotificationShare);
        }

        double today = Unnotified(unit, onset, known.Today);
        double fall = today - Unnotified(unit, onset, known.Today + 1);
        return fall > 0 ? fall / (today - (target.NonNotificationShare * fall)) : 0;
    }

    /// <summary>One infection's part of the period term.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogPeriodsOf(Infection infection, UnitFacts facts)
    {
        var (unit, day, onset) = infection;
        return LatentOf(unit, facts).LogMass(onset - day) + LogNotification(unit, facts, onset);
    }

    /// <summary>
    /// The period term of a history, which is 0 where nothing is hidden; its import term; and its test term, if the
    /// tests' accuracy is estimated.
    /// </summary>
    public double LogDensity(ReadOnlySpan<Infection> infections, ConditioningData data)
    {
        double sum = Imports.LogDensity(infections, target);
        if (model.FullyObserved)
        {
            return sum;
        }

        foreach (var infection in infections)
        {
            sum += LogPeriodsOf(infection, data[infection.Unit]);
        }

        return sum + Tests.LogDensity(infections, data);
    }

    /// <summary>The first onset in the window of any unit that has no bounds.</summary>
    private int FirstUnboundedOnset()
    {
        if (!isClosed && model.Start is int start)
        {
            return start;
        }

        var probes = classes.LookBack.Probes;
        int lookBack = 0;
        foreach (int unit in probes)
        {
            lookBack = Math.Max(
                lookBack,
                known.FirstEvent - Detection.FirstOnset(unit, known.FirstEvent, TailDepth.Full)
            );
        }

        // A unit with no extreme column may still have the longest wait, so there is room for twice the probes'.
        return known.FirstEvent - (probes.Length == classes.LookBack.Count ? lookBack : 2 * lookBack);
    }

    [MethodImpl(Simd.Inline)]
    private int FirstUnnotifiedOnset(int unit, UnitRecord record, int lastWatched, TailDepth depth)
    {
        // An infection that is never notified may be of any age.
        if (!Detection.IsPlain && Detection.ShareOf(unit, record) < 1)
        {
            return FirstOnset;
        }

        return Detection.FirstOnset(unit, lastWatched, depth) + (Detection.HasEffort ? 0 : 1);
    }

    [MethodImpl(Simd.Inline)]
    private NotificationFactor PlainNotification(int unit, UnitFacts facts)
    {
        var wait = waits[unit];
        if (facts.Record.Notified < Observations.Never)
        {
            // Prob(H = n - i)
            return new(wait.LogMasses, facts.Record.Notified, logAfterEnd: double.NegativeInfinity);
        }

        // (1 - a) Prob(H > t - i) + a Prob(H > t + 1 - i), or else Prob(H > min(t, z) - i)
        return known.AwaitsNotification(facts)
            ? new(wait.LogsUnnotified, known.Today, logAfterEnd: 0)
            : new(wait.LogSurvivals, LastWatched(facts), logAfterEnd: 0);
    }

    /// <summary><c>min(t, z)</c>, where <c>t</c> is a day later for a unit whose own news of the next day is in.</summary>
    [MethodImpl(Simd.Inline)]
    private int LastWatched(UnitFacts facts) =>
        Math.Min(facts.KnownUnnotified ? known.Today + 1 : known.Today, facts.Record.Removed);

    private NotificationFactor TabulateDetection(int unit, UnitFacts facts, in InfectionWindow window)
    {
        if (logsByWait.Length < window.OnsetCount)
        {
            logsByWait = new double[2 * window.OnsetCount];
        }

        var logs = logsByWait.AsSpan(0, window.OnsetCount);
        if (model.NeverNotifies && facts.Record.Index != IndexCase.Recruited)
        {
            logs.Clear();
        }
        else
        {
            for (int i = 0; i < logs.Length; i++)
            {
                logs[i] = LogDetection(unit, facts, window.LastOnset - i);
            }
        }

        return new(logs, window.LastOnset, logAfterEnd: double.NegativeInfinity);
    }

    private double LogDetection(int unit, UnitFacts facts, int onset)
    {
        var record = facts.Record;
        if (record.Notified < Observations.Never)
        {
            return Math.Log(Detection.ShareOf(unit, record)) + Detection.LogNotifiedOn(unit, onset, record.Notified);
        }

        bool isTempered = target.NonNotificationShare > 0 && known.AwaitsNotification(facts);
        return Math.Log(
            isTempered
                ? Awaiting(unit, onset, target.NonNotificationShare)
                : Unnotified(unit, onset, LastWatched(facts))
        );
    }

    /// <summary><c>U(day) = 1 - share + share × Q(day)</c>.</summary>
    private double Unnotified(int unit, int onset, int day)
    {
        double share = Detection.ShareOf(unit, known[unit].Record);
        return share == 0 ? 1 : 1 - share + (share * Detection.Unnotified(unit, onset, day));
    }

    private PeriodTable GivenLatent(UnitRecord record)
    {
        int days = record.LatestOnset - record.Latest;
        if (!givenLatents.TryGetValue(days, out var table))
        {
            table = givenLatents[days] = new PeriodTable(new FixedPeriod(days), negligible);
            table.Bind([], leastLength: 0, nonNotification: 0);
        }

        return table;
    }

    /// <summary>Only a given or an imported infection can be as early as the unit's entry.</summary>
    [MethodImpl(Simd.Inline)]
    private int EarliestInfection(int unit, UnitRecord record)
    {
        if (model.IsGiven(record))
        {
            return record.Earliest;
        }

        return Math.Max(record.Earliest, model.EntryOf(unit) + (Imports.ChanceOf(unit) > 0 ? 0 : 1));
    }

    /// <summary>For a unit that was culled clean, it is before any day, which leaves the window empty.</summary>
    [MethodImpl(Simd.Inline)]
    private int LatestInfection(UnitFacts facts)
    {
        if (facts.Record.CulledClean)
        {
            return -Observations.Never;
        }

        return Math.Min(facts.Record.Latest, Math.Min(known.LastInfectionDay, known.ExposedUntil(facts)));
    }
}
