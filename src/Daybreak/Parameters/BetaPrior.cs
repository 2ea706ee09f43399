using Daybreak.Numerics;
using MathNet.Numerics;
using static System.FormattableString;

namespace Daybreak.Parameters;

/// <summary>A beta distribution stretched over an interval. With both shapes 1 it is the uniform prior.</summary>
internal sealed class BetaPrior(double a, double b, double lower, double upper) : Prior(lower, upper)
{
    private readonly double logBeta = SpecialFunctions.BetaLn(a, b);

    public override string Text =>
        IsUniform ? Invariant($"uniform(min = {Lower}, max = {Upper})") : Invariant($"beta(a = {a}, b = {b})");

    public override (string Key, double[] Arguments) Family => ("beta", [a, b]);

    private bool IsUniform => a == 1 && b == 1;

    public override double LogDensity(double position) =>
        (position < 0 ? a * position : -b * position)
        - ((a + b) * Math.Log(1 + Math.Exp(-Math.Abs(position))))
        - logBeta;

    public override double Draw(Rng rng) => GammaPrior.DrawLog(rng, a) - GammaPrior.DrawLog(rng, b);

    public override double Quantile(double probability) =>
        IsUniform
            ? double.Lerp(Lower, Upper, probability)
            : ToValue(
                Quantiles.Solve(
                    position => position < 0 ? Tail(a, b, position) : 1 - Tail(b, a, -position),
                    probability
                )
            );

    /// <summary>The mass below a negative position. Far out, the series' first term is exact to rounding.</summary>
    private double Tail(double near, double far, double position) =>
        position < -50
            ? Math.Exp((near * position) - logBeta) / near
            : SpecialFunctions.BetaRegularized(near, far, SpecialFunctions.Logistic(position));
}
