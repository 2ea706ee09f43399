using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The factors of the <see cref="TargetDensity"/> that concern one unit alone, which make up its period term and its
/// test term. They also decide which infections of a unit are worth considering: its <see cref="WindowOf"/>.
/// </summary>
/// <param name="model">Whose periods.</param>
/// <param name="negligible">The tail of a period that even a full window leaves out.</param>
internal sealed class PeriodDensities(UnitModel model, double negligible)
{
    /// <summary>
    /// A bound on the infection day may force a longer time to notification than the period makes likely. The window
    /// then still holds so many onsets before the earliest that infection on the bound would give.
    /// </summary>
    private const int BoundMargin = 8;

    /// <summary>The data of the target that was last bound.</summary>
    private ConditioningData known = null!;

    /// <summary>The latent period <c>L</c>.</summary>
    public PeriodTable Latent { get; } = new(model.Latent, negligible);

    /// <summary>The time to notification <c>H</c>. Where nothing is hidden it is a placeholder of one day.</summary>
    public PeriodTable Notification { get; } = new(model.ToNotification ?? new FixedPeriod(1), negligible);

    /// <summary>The log probability of some of a unit's test results.</summary>
    /// <param name="facts">The unit.</param>
    /// <param name="day">From when there was something to find: <see cref="Observations.Never"/> if uninfected.</param>
    /// <param name="ofOnset">Whether to count the tests that detect the onset, or those that detect infection.</param>
    public static double LogTests(UnitFacts facts, int day, bool ofOnset)
    {
        double sum = 0;
        foreach (var test in facts.Tests)
        {
            if (test.NeedsOnset == ofOnset)
            {
                bool detectable = day <= Math.Min(test.Day, facts.Record.Removed);
                sum += Math.Log(test.Likelihood(detectable));
            }
        }

        return sum;
    }

    /// <summary>The log probability of what is known of a unit, if it is not infected.</summary>
    [MethodImpl(Simd.Inline)]
    public static double LogUninfected(UnitFacts facts)
    {
        if (facts.Record.IsCase)
        {
            return double.NegativeInfinity;
        }

        if (facts.Tests.Length == 0)
        {
            return 0;
        }

        return LogTests(facts, Observations.Never, ofOnset: false) + LogTests(facts, Observations.Never, ofOnset: true);
    }

    /// <summary>Takes new parameter values and a target. False if either period then has no distribution.</summary>
    public bool Bind(ReadOnlySpan<double> values, TargetDensity target)
    {
        known = target.Data;
        int longestWait = model.FullyObserved ? 0 : known.LongestKnownWait + (2 * BoundMargin);
        return Latent.Bind(values, leastLength: 0, nonNotification: 0)
            && Notification.Bind(values, leastLength: longestWait, target.NonNotificationShare);
    }

    /// <summary>No unit's window holds an onset before this day.</summary>
    public int FirstOnset(ConditioningData data) =>
        Math.Min(data.FirstEvent - Notification.Longest(TailDepth.Full), data.FirstBound - BoundMargin);

    /// <summary>The infections that agree with a unit's facts, and whose periods are within a depth.</summary>
    [MethodImpl(Simd.Hot)]
    public InfectionWindow WindowOf(UnitFacts facts, TailDepth depth)
    {
        var record = facts.Record;
        int leastLatent = Latent.Shortest;
        int mostLatent = Latent.Longest(depth);

        // The onsets that the notification allows. A unit that is not notified by the last day on which it could be has
        // a recent onset, or one still to come.
        int firstOnset;
        int lastOnset;
        if (record.Notified < Observations.Never)
        {
            firstOnset = record.Notified - Notification.Longest(depth);
            lastOnset = record.Notified - Notification.Shortest;
        }
        else
        {
            int lastWatched = Math.Min(known.Today, record.Removed);
            firstOnset = lastWatched + 1 - Notification.Longest(depth);
            lastOnset = lastWatched + mostLatent;
        }

        firstOnset = Math.Min(firstOnset, record.Latest + leastLatent - BoundMargin);

        // The infection days that those onsets and the data allow. Their ends in turn narrow the onsets.
        int firstDay = Math.Max(firstOnset - mostLatent, EarliestInfection(record));
        int lastDay = Math.Min(lastOnset - leastLatent, LatestInfection(facts));
        firstOnset = Math.Max(firstOnset, firstDay + leastLatent);
        lastOnset = Math.Min(lastOnset, lastDay + mostLatent);
        return new InfectionWindow(firstDay, lastDay, firstOnset, lastOnset, leastLatent, mostLatent);
    }

    /// <summary>The log of an infected unit's factor for its notification, or for the lack of one so far.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogNotification(UnitFacts facts, int onset) => NotificationOf(facts).LogAt(onset);

    /// <summary><see cref="LogNotification"/> for any onset of one unit.</summary>
    [MethodImpl(Simd.Inline)]
    public NotificationFactor NotificationOf(UnitFacts facts)
    {
        var record = facts.Record;
        if (record.Notified < Observations.Never)
        {
            // Prob(H = n - i)
            return new(Notification.LogMasses, record.Notified, logAfterEnd: double.NegativeInfinity);
        }

        if (known.AwaitsNotification(facts))
        {
            // (1 - a) Prob(H > t - i) + a Prob(H > t + 1 - i)
            return new(Notification.LogsUnnotified, known.Today, logAfterEnd: 0);
        }

        // Prob(H > min(t, r) - i), where t is a day later for a unit whose own news of the next day is in.
        int lastWatched = facts.KnownUnnotified ? known.Today + 1 : known.Today;
        return new(Notification.LogSurvivals, Math.Min(lastWatched, record.Removed), logAfterEnd: 0);
    }

    /// <summary>The period term of a history. It is 0 where nothing is hidden.</summary>
    public double LogDensity(ReadOnlySpan<Infection> infections, ConditioningData data)
    {
        if (model.FullyObserved)
        {
            return 0;
        }

        double sum = 0;
        foreach (var (unit, day, onset) in infections)
        {
            sum += Latent.LogMass(onset - day) + LogNotification(data[unit], onset);
        }

        return sum;
    }

    /// <summary>Only a given unit can have been infected by the model's start.</summary>
    [MethodImpl(Simd.Inline)]
    private int EarliestInfection(UnitRecord record) =>
        model.Start is int start && record.Latest > start ? Math.Max(record.Earliest, start + 1) : record.Earliest;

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

/// <summary>One unit's factor for its notification, or for the lack of one, as a function of its onset.</summary>
/// <param name="logByWait">By the days from the onset to the end. A longer wait is impossible.</param>
/// <param name="end">The day of notification, or the last day on which there was none.</param>
/// <param name="logAfterEnd">For an onset after that.</param>
internal readonly ref struct NotificationFactor(ReadOnlySpan<double> logByWait, int end, double logAfterEnd)
{
    private readonly ReadOnlySpan<double> logByWait = logByWait;

    [MethodImpl(Simd.Inline)]
    public double LogAt(int onset)
    {
        int wait = end - onset;
        if ((uint)wait < (uint)logByWait.Length)
        {
            return logByWait[wait];
        }

        return wait < 0 ? logAfterEnd : double.NegativeInfinity;
    }
}
