using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>The infection days and onsets that a move on one unit considers. Each range includes both ends.</summary>
internal readonly record struct InfectionWindow(
    int FirstDay,
    int LastDay,
    int FirstOnset,
    int LastOnset,
    int LeastLatent,
    int MostLatent
)
{
    public static InfectionWindow Empty => new(1, 0, 1, 0, 0, 0);

    public bool IsEmpty => (FirstDay > LastDay) | (FirstOnset > LastOnset);

    public bool Holds(Infection infection) =>
        infection.Day >= FirstDay
        && infection.Day <= LastDay
        && infection.Onset >= FirstOnset
        && infection.Onset <= LastOnset
        && infection.Onset - infection.Day <= MostLatent;

    /// <summary>The options whose infection day lies in a range.</summary>
    public InfectionWindow Between(int firstDay, int lastDay) =>
        new(
            Math.Max(FirstDay, firstDay),
            Math.Min(LastDay, lastDay),
            Math.Max(FirstOnset, firstDay + LeastLatent),
            Math.Min(LastOnset, lastDay + MostLatent),
            LeastLatent,
            MostLatent
        );

    public InfectionWindow With(InfectionWindow other) =>
        IsEmpty ? other
        : other.IsEmpty ? this
        : new(
            Math.Min(FirstDay, other.FirstDay),
            Math.Max(LastDay, other.LastDay),
            Math.Min(FirstOnset, other.FirstOnset),
            Math.Max(LastOnset, other.LastOnset),
            LeastLatent,
            Math.Max(MostLatent, other.MostLatent)
        );

    public InfectionWindow With(Infection infection) =>
        With(
            new InfectionWindow(
                infection.Day,
                infection.Day,
                infection.Onset,
                infection.Onset,
                LeastLatent,
                infection.Onset - infection.Day
            )
        );
}

/// <summary>The factors of the density that concern one unit alone: its periods and its tests.</summary>
internal sealed class PeriodDensities(UnitModel model, double negligible)
{
    /// <summary>Where a bound forces a longer wait than the period makes likely, so many days before the bound are considered.</summary>
    private const int BoundMargin = 8;

    private ConditioningData known = null!;
    private int lastInfectionDay,
        today;

    public PeriodTable Latent { get; } = new(model.Latent, negligible);

    public PeriodTable Notification { get; } = new(model.ToNotification ?? new FixedPeriod(1), negligible);

    public bool Bind(ReadOnlySpan<double> values, TargetDensity target)
    {
        var data = target.Data;
        (known, lastInfectionDay, today) = (data, data.LastInfectionDay, data.Today);
        return Latent.Bind(values, 0, 0)
            && Notification.Bind(
                values,
                model.FullyObserved ? 0 : data.LongestKnownWait + (2 * BoundMargin),
                target.NonNotificationShare
            );
    }

    /// <summary>No window opens earlier than this day.</summary>
    public int FirstOnset(ConditioningData data) =>
        Math.Min(data.FirstEvent - Notification.Longest(TailDepth.Full), data.FirstBound - BoundMargin);

    [MethodImpl(Simd.Hot)]
    public InfectionWindow WindowOf(UnitFacts facts, TailDepth depth)
    {
        var record = facts.Record;
        int least = Latent.Shortest,
            most = Latent.Longest(depth),
            end = Math.Min(today, record.Removed);
        var (firstOnset, lastOnset) =
            record.Notified < Observations.Never
                ? (record.Notified - Notification.Longest(depth), record.Notified - Notification.Shortest)
                : (end + 1 - Notification.Longest(depth), end + most);
        firstOnset = Math.Min(firstOnset, record.Latest + least - BoundMargin);
        int earliest =
            model.Start is int start && record.Latest > start ? Math.Max(record.Earliest, start + 1) : record.Earliest;
        int firstDay = Math.Max(firstOnset - most, earliest),
            lastDay = record.CulledClean
                ? -Observations.Never
                : Math.Min(
                    lastOnset - least,
                    Math.Min(record.Latest, Math.Min(lastInfectionDay, known.ExposedUntil(facts)))
                );
        return new InfectionWindow(
            firstDay,
            lastDay,
            Math.Max(firstOnset, firstDay + least),
            Math.Min(lastOnset, lastDay + most),
            least,
            most
        );
    }

    /// <summary>Items 3 and 4 of the density: the notification, or its absence so far.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogNotification(UnitFacts facts, int onset) =>
        facts.Record.Notified < Observations.Never ? Notification.LogMass(facts.Record.Notified - onset)
        : known.AwaitsNotification(facts) ? Notification.LogUnnotified(today - onset)
        : Notification.LogSurvival(Math.Min(facts.KnownUnnotified ? today + 1 : today, facts.Record.Removed) - onset);

    /// <summary>The log probability of a unit's test results. Pass <see cref="Observations.Never"/> for a unit not infected.</summary>
    /// <param name="facts">The unit.</param>
    /// <param name="day">The day from which there was something to find.</param>
    /// <param name="ofOnset">Whether to count the tests that need the onset, or the others.</param>
    public static double LogTests(UnitFacts facts, int day, bool ofOnset)
    {
        double sum = 0;
        foreach (var test in facts.Tests)
        {
            sum +=
                test.NeedsOnset == ofOnset
                    ? Math.Log(test.Likelihood(day <= Math.Min(test.Day, facts.Record.Removed)))
                    : 0;
        }

        return sum;
    }

    /// <summary>The log weight of a unit's not being infected.</summary>
    [MethodImpl(Simd.Inline)]
    public static double LogUninfected(UnitFacts facts) =>
        facts.Record.IsCase ? double.NegativeInfinity
        : facts.Tests.Length == 0 ? 0
        : LogTests(facts, Observations.Never, false) + LogTests(facts, Observations.Never, true);

    /// <summary>All that a history's density owes to the periods' parameters.</summary>
    public double LogDensity(ReadOnlySpan<Infection> infections, ConditioningData data)
    {
        double sum = 0;
        foreach (var infection in model.FullyObserved ? [] : infections)
        {
            sum +=
                Latent.LogMass(infection.Onset - infection.Day)
                + LogNotification(data[infection.Unit], infection.Onset);
        }

        return sum;
    }
}
