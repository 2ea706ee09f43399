using MathNet.Numerics;

namespace Daybreak.Parameters;

/// <summary>A family of priors with the arguments by which it was stated, for a <see cref="DependentPrior"/>.</summary>
internal enum PriorForm
{
    Normal,
    LogNormal,
    HalfNormal,
    ExponentialByMean,
    ExponentialByRate,
    GammaByShape,
    GammaByMean,
    Beta,
}

/// <summary>What each <see cref="PriorForm"/> makes of its arguments, of which it has one or two.</summary>
internal static class PriorForms
{
    /// <summary>Beyond this, or its reciprocal, a prior's density cannot be computed to any precision.</summary>
    public const double LargestShape = 1e8;

    public const double LargestArgument = 1e100;

    /// <summary>
    /// Null if the arguments define no distribution. A beta prior runs from <paramref name="shift"/> to
    /// <paramref name="max"/>.
    /// </summary>
    public static Prior? At(this PriorForm form, double first, double second, double shift, double max = 1)
    {
        var (a, b) = Natural(form, first, second);
        return !AreValid(form, a, b)
            ? null
            : form switch
            {
                PriorForm.Normal => new NormalPrior(shift + a, b),
                PriorForm.LogNormal => new LogNormalPrior(a, b, shift),
                PriorForm.HalfNormal => new HalfNormalPrior(a, shift),
                PriorForm.Beta => new BetaPrior(a, b, shift, max),
                _ => new GammaPrior(a, b, shift),
            };
    }

    /// <summary>
    /// <see cref="Prior.LogDensity"/> of the prior that <see cref="At"/> gives, without making one. Where there is none,
    /// the density is 0.
    /// </summary>
    public static double LogDensity(this PriorForm form, double first, double second, double shift, double position)
    {
        var (a, b) = Natural(form, first, second);
        return !AreValid(form, a, b)
            ? double.NegativeInfinity
            : form switch
            {
                PriorForm.Normal => NormalPrior.LogDensity(position, shift + a, b),
                PriorForm.LogNormal => NormalPrior.LogDensity(position, a, b),
                PriorForm.HalfNormal => HalfNormalPrior.LogDensity(position, Math.Log(a)),
                PriorForm.Beta => BetaPrior.LogDensity(position, a, b, SpecialFunctions.BetaLn(a, b)),
                _ => GammaPrior.LogDensity(position, a, Math.Log(b), SpecialFunctions.GammaLn(a)),
            };
    }

    /// <summary>The arguments as the family's class takes them: every gamma prior by its shape and rate.</summary>
    private static (double, double) Natural(PriorForm form, double first, double second) =>
        form switch
        {
            PriorForm.ExponentialByMean => (1, 1 / first),
            PriorForm.ExponentialByRate => (1, first),
            PriorForm.GammaByMean when second > 0 => (first / second * (first / second), first / second / second),
            PriorForm.GammaByMean => (double.NaN, double.NaN),
            _ => (first, second),
        };

    private static bool AreValid(PriorForm form, double a, double b)
    {
        static bool IsScale(double x) => x is >= 1 / LargestArgument and <= LargestArgument;
        static bool IsShape(double x) => x is >= 1 / LargestShape and <= LargestShape;

        return form switch
        {
            PriorForm.Normal or PriorForm.LogNormal => Math.Abs(a) <= LargestArgument && IsScale(b),
            PriorForm.HalfNormal => IsScale(a),
            PriorForm.Beta => IsShape(a) && IsShape(b),
            _ => IsShape(a) && IsScale(b),
        };
    }
}
