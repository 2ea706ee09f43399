using Daybreak.Numerics;
using MathNet.Numerics;
using static System.FormattableString;

namespace Daybreak.Parameters;

/// <summary>A beta distribution stretched over an interval. With both shapes 1 it is the uniform prior.</summary>
internal sealed class BetaPrior(double a, double b, double lower, double upper) : Prior(lower, upper)
{
    /// <summary>Below this position, the first term of the tail's series is exact to rounding.</summary>
    private const double FarTail = -50;

    private readonly double logBeta = SpecialFunctions.BetaLn(a, b);

    public override string Text =>
        IsUniform ? Invariant($"uniform(min = {Lower}, max = {Upper})")
        : (Lower, Upper) == (0, 1) ? Invariant($"beta(a = {a}, b = {b})")
        : Invariant($"beta(a = {a}, b = {b}, min = {Lower}, max = {Upper})");

    public override (string Key, double[] Arguments) Family => ("beta", [a, b]);

    private bool IsUniform => a == 1 && b == 1;

    /// <summary>
    /// a log s + b log(1 - s) - log B(a, b), for the share s, written so that no exponential overflows.
    /// </summary>
    public static double LogDensity(double position, double a, double b, double logBeta)
    {
        double linear = position < 0 ? a * position : -b * position;
        return linear - ((a + b) * Math.Log(1 + Math.Exp(-Math.Abs(position)))) - logBeta;
    }

    public override double LogDensity(double position) => LogDensity(position, a, b, logBeta);

    /// <summary>The odds of a beta variable are the ratio of two gamma variables.</summary>
    public override double Draw(Rng rng)
    {
        double logNumerator = GammaPrior.DrawLog(rng, a);
        double logDenominator = GammaPrior.DrawLog(rng, b);
        return logNumerator - logDenominator;
    }

    public override double Quantile(double probability) =>
        IsUniform ? double.Lerp(Lower, Upper, probability) : ToValue(Quantiles.Solve(MassBelow, probability));

    private double MassBelow(double position) => position < 0 ? Tail(a, b, position) : 1 - Tail(b, a, -position);

    /// <summary>The mass of Beta(near, far) below a position that is not positive.</summary>
    private double Tail(double near, double far, double position) =>
        position < FarTail
            ? Math.Exp((near * position) - logBeta) / near
            : SpecialFunctions.BetaRegularized(near, far, SpecialFunctions.Logistic(position));
}
