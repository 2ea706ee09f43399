using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>The weight of "nobody else was notified", for infections that stay as they are.</summary>
internal static class Silence
{
    /// <summary>The log weight of going from the knowledge's silence to <paramref name="level"/>, under periods that have been bound.</summary>
    [MethodImpl(Simd.Hot)]
    public static double LogWeight(Periods periods, ReadOnlySpan<Infection> infections, Knowledge knowledge, double level)
    {
        double logWeight = 0;
        foreach (var infection in infections)
        {
            if (knowledge.KeepsSilent(knowledge[infection.Unit]))
            {
                logWeight += Math.Log(periods.Notification.Unnoticed(knowledge.Today - infection.Onset, level)) - periods.Notification.LogSilence(knowledge.Today - infection.Onset);
            }
        }

        return double.IsNaN(logWeight) ? double.NegativeInfinity : logWeight;
    }
}
