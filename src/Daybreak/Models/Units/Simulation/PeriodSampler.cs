using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>One thread's periods at one set of parameter values, given what each unit has been seen to wait so far.</summary>
internal sealed class PeriodSampler(UnitModel model, Period toRemoval)
{
    private readonly PeriodTable latent = new(model.Latent, 0),
        notification = new(model.ToNotification ?? new FixedPeriod(1), 0),
        removal = new(toRemoval, 0);

    /// <summary>False if the values leave a period undefined.</summary>
    public bool Bind(ReadOnlySpan<double> values) =>
        latent.Bind(values, 0, 0) & notification.Bind(values, 0, 0) & removal.Bind(values, 0, 0);

    /// <summary>The chance that a unit not notified by <paramref name="today"/> will be within so many days.</summary>
    [MethodImpl(Simd.Inline)]
    public double NotifiedWithin(int days, int onset, int today) =>
        notification.Unnotified(today - onset, 0) is > 0 and var so
            ? 1 - (notification.Unnotified(today + days - onset, 0) / so)
            : 1;

    /// <summary>The chance that a new infection is notified within so many days.</summary>
    public double NotifiedWithin(int days) =>
        Enumerable
            .Range(0, days + 1)
            .Sum(wait => Math.Exp(latent.LogMass(wait)) * (1 - notification.Unnotified(days - wait, 0)));

    /// <summary>A new infection's course.</summary>
    public InfectionTimeline DrawNew(int unit, int day, RandomKey key) =>
        Complete(
            new InfectionTimeline(
                unit,
                day,
                day + Draw(latent, -1, key.With(0)),
                Observations.Never,
                Observations.Never
            ),
            day - 1,
            key
        );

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
            return soFar with { Removed = soFar.Onset + Draw(removal, today - soFar.Onset, key.With(2)) };
        }

        int notified =
            soFar.Notified <= today
                ? soFar.Notified
                : soFar.Onset + Draw(notification, today - soFar.Onset, key.With(1));
        return soFar with { Notified = notified, Removed = notified + Draw(removal, today - notified, key.With(2)) };
    }

    /// <summary>A period longer than <paramref name="waited"/>. One that is overdue ends on the next day.</summary>
    [MethodImpl(Simd.Hot)]
    private static int Draw(PeriodTable period, int waited, RandomKey key)
    {
        int days = Math.Max(period.Shortest, waited + 1);
        for (double left = key.Uniform() * period.Unnotified(waited, 0); period.Unnotified(days, 0) > left; )
        {
            days++;
        }

        return days;
    }
}
