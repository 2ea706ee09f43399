using Daybreak.Parameters;
using MathNet.Numerics;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>From a prior to its mean and variance on the unconstrained scale, and back.</summary>
internal static class PriorMoments
{
    public static Moments Of(Prior prior) =>
        prior.Family switch
        {
            ("normal" or "lognormal", [var mean, var sd]) => new(mean, sd * sd),
            ("gamma", [var shape, var rate]) => new(SpecialFunctions.DiGamma(shape) - Math.Log(rate), Trigamma(shape)),

            // The square of a standard normal is gamma with shape and rate 1/2.
            ("halfnormal", [var sd]) => new(
                Math.Log(sd) + ((SpecialFunctions.DiGamma(0.5) + Constants.Ln2) / 2),
                Trigamma(0.5) / 4
            ),
            ("beta", [var a, var b]) => new(
                SpecialFunctions.DiGamma(a) - SpecialFunctions.DiGamma(b),
                Trigamma(a) + Trigamma(b)
            ),
            _ => throw new ArgumentException($"The moments of {prior.Text} are not known.", nameof(prior)),
        };

    /// <summary>A prior with these moments and the support of another, as a model file states it.</summary>
    public static string Text(Moments moments, Prior support)
    {
        if (double.IsInfinity(support.Lower))
        {
            // A mean far from 0 needs more figures than its sd.
            int decimals = Math.Clamp(4 - (int)Math.Floor(Math.Log10(moments.Sd)), 0, 15);
            return $"normal(mean = {Exact(Math.Round(moments.Mean, decimals))}, sd = {Number(moments.Sd)})";
        }

        if (double.IsInfinity(support.Upper))
        {
            string shift = support.Lower == 0 ? "" : $"{Exact(support.Lower)} + ";
            return $"{shift}lognormal(meanlog = {Number(moments.Mean)}, sdlog = {Number(moments.Sd)})";
        }

        var (a, b) = BetaShapes(moments);
        string ends = support is { Lower: 0, Upper: 1 }
            ? ""
            : $", min = {Exact(support.Lower)}, max = {Exact(support.Upper)}";
        return $"beta(a = {Number(a)}, b = {Number(b)}{ends})";
    }

    /// <summary>
    /// The logit of a beta variable has mean ψ(a) - ψ(b) and variance ψ'(a) + ψ'(b). At a given mean, the variance
    /// falls as the smaller shape grows.
    /// </summary>
    private static (double A, double B) BetaShapes(Moments moments)
    {
        const double LogLimit = 20;
        const int Halvings = 50;
        static double Solve(Func<double, bool> isTooSmall)
        {
            var (low, high) = (-LogLimit, LogLimit);
            for (int i = 0; i < Halvings; i++)
            {
                double middle = (low + high) / 2;
                (low, high) = isTooSmall(Math.Exp(middle)) ? (middle, high) : (low, middle);
            }

            return Math.Exp(high);
        }

        double Larger(double smaller)
        {
            double wanted = SpecialFunctions.DiGamma(smaller) + Math.Abs(moments.Mean);
            return Solve(shape => SpecialFunctions.DiGamma(shape) < wanted);
        }

        double smaller = Solve(shape => Trigamma(shape) + Trigamma(Larger(shape)) > moments.Variance);
        return moments.Mean < 0 ? (smaller, Larger(smaller)) : (Larger(smaller), smaller);
    }

    /// <summary>ψ'(x) = 1/x² + ψ'(x + 1), until the asymptotic series is good to nine figures.</summary>
    private static double Trigamma(double x)
    {
        const double Large = 12;
        double sum = 0;
        for (; x < Large; x++)
        {
            sum += 1 / (x * x);
        }

        return sum + (1 / x) + (1 / (2 * x * x)) + (1 / (6 * Math.Pow(x, 3))) - (1 / (30 * Math.Pow(x, 5)));
    }
}
