using Daybreak.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Parameters;

/// <summary>A prior on all numbers, so its position is its value.</summary>
internal sealed class NormalPrior(double mean, double sd) : Prior(double.NegativeInfinity, double.PositiveInfinity)
{
    private readonly double logScale = Math.Log(sd) + Constants.LogSqrt2Pi;

    public override string Text => FormattableString.Invariant($"normal(mean = {mean}, sd = {sd})");

    public override (string Key, double[] Arguments) Family => ("normal", [mean, sd]);

    public static double LogDensity(double position, double mean, double sd)
    {
        double score = (position - mean) / sd;
        return (-score * score / 2) - (Math.Log(sd) + Constants.LogSqrt2Pi);
    }

    public override double LogDensity(double position)
    {
        double score = (position - mean) / sd;
        return (-score * score / 2) - logScale;
    }

    public override double Draw(Rng rng) => mean + (sd * rng.Normal());

    public override double Quantile(double probability) => Normal.InvCDF(mean, sd, probability);
}
