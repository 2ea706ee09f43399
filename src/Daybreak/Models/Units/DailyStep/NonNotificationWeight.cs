using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>The weight of "nobody else was notified", for infections that stay as they are.</summary>
internal static class NonNotificationWeight
{
    /// <summary>The log weight of going from the knowledge's silence to <paramref name="level"/>, under periods that have been bound.</summary>
    [MethodImpl(Simd.Hot)]
    public static double LogWeight(
        PeriodDensities periods,
        ReadOnlySpan<Infection> infections,
        ConditioningData data,
        double level
    )
    {
        double logWeight = 0;
        foreach (var infection in infections)
        {
            if (data.AwaitsNotification(data[infection.Unit]))
            {
                logWeight +=
                    Math.Log(periods.Notification.Unnotified(data.Today - infection.Onset, level))
                    - periods.Notification.LogUnnotified(data.Today - infection.Onset);
            }
        }

        return double.IsNaN(logWeight) ? double.NegativeInfinity : logWeight;
    }
}
