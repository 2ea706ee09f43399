using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>The weight of "nobody else was notified", as <see cref="Knowledge.Silence"/> rises.</summary>
internal static class Silence
{
    /// <summary>Adds the log weight of going from the knowledge's silence to each of <paramref name="levels"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddLogWeights(Cursor cursor, UnitParticle particle, Knowledge knowledge, ReadOnlySpan<double> levels, Span<double> logWeights)
    {
        if (!cursor.BindPeriods(particle.Position, knowledge))
        {
            logWeights.Fill(double.NegativeInfinity);
            return;
        }

        Span<int> byAge = stackalloc int[Period.Longest + 1];
        int oldest = -1;
        foreach (var infection in particle.Infections)
        {
            if (infection.Onset <= knowledge.Horizon && cursor.Periods.KeepsSilent(knowledge[infection.Unit]))
            {
                int age = Math.Min(Period.Longest, knowledge.Horizon - infection.Onset);
                byAge[age]++;
                oldest = Math.Max(oldest, age);
            }
        }

        var period = cursor.Periods.Notification;
        for (int age = 0; age <= oldest; age++)
        {
            double now = period.Unnoticed(age, knowledge.Silence);
            for (int i = 0; byAge[age] > 0 && i < levels.Length; i++)
            {
                logWeights[i] += now > 0 ? byAge[age] * Math.Log(period.Unnoticed(age, levels[i]) / now) : double.NegativeInfinity;
            }
        }
    }
}
