using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// One thread's latent period L, wait for notification H and delay to removal, at one set of parameter values. It draws
/// them, and gives their probabilities, conditional on how long a unit has waited so far.
/// </summary>
internal sealed class PeriodSampler(UnitModel model, Period toRemoval)
{
    /// <summary>A unit's periods take its random keys numbered below this. Its meetings take the rest.</summary>
    public const int KeysUsed = 3;

    private const int LatentKey = 0;
    private const int NotificationKey = 1;
    private const int RemovalKey = 2;

    private readonly PeriodTable latent = new(model.Latent, 0);
    private readonly PeriodTable notification = new(model.ToNotification ?? new FixedPeriod(1), 0);
    private readonly PeriodTable removal = new(toRemoval, 0);

    /// <summary>False if the values leave a period undefined.</summary>
    public bool Bind(ReadOnlySpan<double> values)
    {
        bool hasLatent = latent.Bind(values, 0, 0);
        bool hasNotification = notification.Bind(values, 0, 0);
        bool hasRemoval = removal.Bind(values, 0, 0);
        return hasLatent && hasNotification && hasRemoval;
    }

    /// <summary>
    /// The chance that a unit not notified by today, t, will be within so many days:
    /// 1 - Prob(H > t + days - i) / Prob(H > t - i). It is 1 for a unit that is overdue.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public double NotifiedWithin(int days, int onset, int today)
    {
        double unnotifiedToday = Survival(notification, today - onset);
        return unnotifiedToday > 0 ? 1 - (Survival(notification, today + days - onset) / unnotifiedToday) : 1;
    }

    /// <summary>Prob(L + H ≤ days), the chance that a new infection is notified within so many days.</summary>
    public double NotifiedWithin(int days)
    {
        double chance = 0;
        for (int latentDays = 0; latentDays <= days; latentDays++)
        {
            chance += Math.Exp(latent.LogMass(latentDays)) * (1 - Survival(notification, days - latentDays));
        }

        return chance;
    }

    /// <summary>Draws all the later events of a new infection.</summary>
    public InfectionTimeline DrawNew(int unit, int day, RandomKey key)
    {
        int onset = day + Draw(latent, waited: -1, key.With(LatentKey));
        return Complete(InfectionTimeline.Undetected(unit, day, onset), today: day - 1, key);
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
            return soFar with { Removed = soFar.Onset + Draw(removal, today - soFar.Onset, key.With(RemovalKey)) };
        }

        int notified = soFar.Notified;
        if (notified > today)
        {
            notified = soFar.Onset + Draw(notification, today - soFar.Onset, key.With(NotificationKey));
        }

        int removed = notified + Draw(removal, today - notified, key.With(RemovalKey));
        return soFar with { Notified = notified, Removed = removed };
    }

    /// <summary>Prob(period > days).</summary>
    [MethodImpl(Simd.Inline)]
    private static double Survival(PeriodTable period, int days) => period.Unnotified(days, 0);

    /// <summary>
    /// A period longer than <paramref name="waited"/>, by inverting its survival function. One that is overdue ends on
    /// the next day.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static int Draw(PeriodTable period, int waited, RandomKey key)
    {
        double drawnSurvival = key.Uniform() * Survival(period, waited);
        int days = Math.Max(period.Shortest, waited + 1);
        while (Survival(period, days) > drawnSurvival)
        {
            days++;
        }

        return days;
    }
}
