using Daybreak.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Daybreak.Parameters;

/// <summary>
/// A prior on the values above <paramref name="shift"/>. The position is the logarithm of the excess.
/// </summary>
internal abstract class PositivePrior(double shift) : Prior(shift, double.PositiveInfinity)
{
    public sealed override string Text => Lower == 0 ? Unshifted : Invariant($"{Lower} + {Unshifted}");

    protected abstract string Unshifted { get; }
}

internal sealed class GammaPrior(double shape, double rate, double shift = 0) : PositivePrior(shift)
{
    /// <summary>A log value beyond which, in either direction, the distribution function needs no library.</summary>
    private const double FarTail = 30;

    private readonly double logRate = Math.Log(rate);
    private readonly double logGamma = SpecialFunctions.GammaLn(shape);

    public override (string Key, double[] Arguments) Family => ("gamma", [shape, rate]);

    protected override string Unshifted =>
        shape == 1
            ? Invariant($"exponential(mean = {1 / rate:G15})")
            : Invariant($"gamma(shape = {shape:G15}, rate = {rate:G15})");

    /// <summary>
    /// The logarithm of a draw with rate 1. A small shape puts much of the mass below the least double, so the draw is
    /// made as Gamma(shape + 1) U^(1 / shape), in logarithms.
    /// </summary>
    public static double DrawLog(Rng rng, double shape)
    {
        double logOfGamma = Math.Log(Gamma.Sample(rng, shape + 1, 1));
        double logOfUniform = -rng.Exponential();
        return logOfGamma + (logOfUniform / shape);
    }

    /// <summary>shape × log y - y - log Γ(shape), where y = rate × exp(position).</summary>
    public static double LogDensity(double position, double shape, double logRate, double logGamma) =>
        (shape * (position + logRate)) - Math.Exp(position + logRate) - logGamma;

    public override double LogDensity(double position) => LogDensity(position, shape, logRate, logGamma);

    public override double Draw(Rng rng) => DrawLog(rng, shape) - logRate;

    public override double Quantile(double probability) => ToValue(Quantiles.Solve(MassBelow, probability) - logRate);

    /// <summary>The distribution function with rate 1, at the exponential of <paramref name="logValue"/>.</summary>
    private double MassBelow(double logValue)
    {
        // Near 0, where the library's function gives 0, the series' first term is exact to rounding.
        if (logValue < -FarTail)
        {
            return Math.Exp((shape * logValue) - logGamma) / shape;
        }

        return logValue > FarTail ? 1 : SpecialFunctions.GammaLowerRegularized(shape, Math.Exp(logValue));
    }
}

internal sealed class HalfNormalPrior(double sd, double shift = 0) : PositivePrior(shift)
{
    private readonly double logSd = Math.Log(sd);

    public override (string Key, double[] Arguments) Family => ("halfnormal", [sd]);

    protected override string Unshifted => Invariant($"halfnormal(sd = {sd})");

    /// <summary>log(2 / √(2π)) + log y - y² / 2, where y = exp(position) / sd.</summary>
    public static double LogDensity(double position, double logSd) =>
        Constants.Ln2 - Constants.LogSqrt2Pi + position - logSd - (Math.Exp(2 * (position - logSd)) / 2);

    public override double LogDensity(double position) => LogDensity(position, logSd);

    public override double Draw(Rng rng) => logSd + Math.Log(Math.Abs(rng.Normal()));

    public override double Quantile(double probability) =>
        Lower + (sd * Constants.Sqrt2 * SpecialFunctions.ErfInv(probability));
}

internal sealed class LogNormalPrior(double meanLog, double sdLog, double shift = 0) : PositivePrior(shift)
{
    private readonly NormalPrior logarithm = new(meanLog, sdLog);

    public override (string Key, double[] Arguments) Family => ("lognormal", [meanLog, sdLog]);

    protected override string Unshifted => Invariant($"lognormal(meanlog = {meanLog}, sdlog = {sdLog})");

    public override double LogDensity(double position) => logarithm.LogDensity(position);

    public override double Draw(Rng rng) => logarithm.Draw(rng);

    public override double Quantile(double probability) => ToValue(logarithm.Quantile(probability));
}
