using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Own;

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
