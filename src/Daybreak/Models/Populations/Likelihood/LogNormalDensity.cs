using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>The log density of a concentration, or the log probability that it lies below a limit.</summary>
internal static unsafe class LogNormalDensity
{
    /// <summary>
    /// Below this score the error function nears underflow, and its asymptotic series is good to 1e-10.
    /// </summary>
    private const double FarTail = -30;

    /// <summary>Less <see cref="PlannedRow.LogConstant"/>, with one particle in each lane.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static TV Of<TV>(in PlannedRow row, TV median, TV logSd)
        where TV : unmanaged, ISimd<TV, double>
    {
        var score = (TV.Broadcast(row.LogValue) - Simd<TV, double>.Log(median)) / logSd;
        if (!row.IsUndetected)
        {
            return (TV.All(-0.5) * score * score) - Simd<TV, double>.Log(logSd);
        }

        for (int lane = 0; lane < TV.Count; lane++)
        {
            ((double*)&score)[lane] = LogBelow(((double*)&score)[lane]);
        }

        return score;
    }

    /// <summary>The log of the standard normal distribution function.</summary>
    public static double LogBelow(double score)
    {
        if (score >= FarTail)
        {
            return Math.Log(SpecialFunctions.Erfc(-score / Constants.Sqrt2) / 2);
        }

        // Phi(z) = phi(z) / -z * (1 - 1/z^2 + 3/z^4 - 15/z^6 + ...). NaN comes here too.
        double inverse = 1 / (score * score);
        double series = 1 - (inverse * (1 - (3 * inverse * (1 - (5 * inverse)))));
        return (-score * score / 2) - Constants.LogSqrt2Pi + Math.Log(series / -score);
    }
}
