using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>The plain weight of "nobody else was notified", for infections that stay as they are.</summary>
/// <remarks>
/// With the share a of that news in, an infection with onset i that awaits notification on day t has the factor
/// <code>
/// S(a) = (1 - a) Prob(H > t - i) + a Prob(H > t + 1 - i)
/// </code>
/// So going from the share a to the share b has the weight Π S(b) / S(a), over those infections.
/// </remarks>
internal static class NonNotificationWeight
{
    /// <param name="periods">Bound to the particle's parameters, and to a target with the share a.</param>
    /// <param name="infections">Any that do not await notification are passed over.</param>
    /// <param name="data">That target's data.</param>
    /// <param name="share">The share b.</param>
    [MethodImpl(Simd.Hot)]
    public static double LogWeight(
        PeriodDensities periods,
        ReadOnlySpan<Infection> infections,
        ConditioningData data,
        double share
    )
    {
        double logWeight = 0;
        foreach (var infection in infections)
        {
            if (data.AwaitsNotification(data[infection.Unit]))
            {
                var (unit, _, onset) = infection;
                double logAfter = Math.Log(periods.Awaiting(unit, onset, share));
                double logBefore = periods.LogNotification(unit, data[unit], onset);
                logWeight += logAfter - logBefore;
            }
        }

        // 0 / 0 comes from a particle that had no density to begin with.
        return double.IsNaN(logWeight) ? double.NegativeInfinity : logWeight;
    }
}
