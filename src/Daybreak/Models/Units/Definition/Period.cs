using Daybreak.Formulas;
using MathNet.Numerics;

namespace Daybreak.Models.Units.Definition;

/// <summary>The distribution of a whole number of days. Its formulas are in parameters and the unit's covariates.</summary>
internal abstract record Period
{
    /// <summary>No period is followed for longer than this many days.</summary>
    public const int Longest = 1000;

    /// <summary>Probabilities below this are left at 0, since they are about to underflow.</summary>
    protected const double LeastProbability = 1e-300;

    public abstract IReadOnlyList<Expr> Formulas { get; }

    /// <summary>Writes the probability of 0, 1, 2, ... days. False if the parameters define no distribution.</summary>
    public abstract bool Mass(ReadOnlySpan<double> values, Span<double> mass, ReadOnlySpan<double> columns = default);
}

internal sealed record FixedPeriod(int Days) : Period
{
    public override IReadOnlyList<Expr> Formulas => [];

    public override bool Mass(ReadOnlySpan<double> values, Span<double> mass, ReadOnlySpan<double> columns = default)
    {
        mass.Clear();
        if (Days < mass.Length)
        {
            mass[Days] = 1;
        }

        return true;
    }
}

/// <summary>
/// The probabilities of <paramref name="Shift"/>, <paramref name="Shift"/> + 1, ... days, scaled to sum to 1.
/// </summary>
internal sealed record TablePeriod(int Shift, IReadOnlyList<Expr> Probabilities) : Period
{
    public override IReadOnlyList<Expr> Formulas => Probabilities;

    public override bool Mass(ReadOnlySpan<double> values, Span<double> mass, ReadOnlySpan<double> columns = default)
    {
        mass.Clear();
        double total = 0;
        for (int i = 0; i < Probabilities.Count; i++)
        {
            double probability = Probabilities[i].Evaluate(values, columns);
            total += probability >= 0 ? probability : double.NaN;
        }

        int count = Math.Min(Probabilities.Count, mass.Length - Shift);
        for (int i = 0; i < count; i++)
        {
            mass[Shift + i] = Probabilities[i].Evaluate(values, columns) / total;
        }

        return total > 0 && double.IsFinite(total);
    }
}

/// <summary>
/// <paramref name="Shift"/> plus a count with the given mean: Poisson, or with a <paramref name="Size"/> negative
/// binomial with variance <c>mean + mean^2 / size</c>.
/// </summary>
internal sealed record CountPeriod(int Shift, Expr Mean, Expr? Size = null) : Period
{
    public override IReadOnlyList<Expr> Formulas => Size is null ? [Mean] : [Mean, Size];

    public override bool Mass(ReadOnlySpan<double> values, Span<double> mass, ReadOnlySpan<double> columns = default)
    {
        double mean = Mean.Evaluate(values, columns);
        double size = Size?.Evaluate(values, columns) ?? double.PositiveInfinity;
        const double PoissonAboveSize = 1e8;
        bool poisson = size > PoissonAboveSize;
        double probability = poisson ? Math.Exp(-mean) : Math.Pow(size / (size + mean), size);
        mass.Clear();
        for (int count = 0; Shift + count < mass.Length; count++)
        {
            if (!(probability > LeastProbability))
            {
                break;
            }

            mass[Shift + count] = probability;
            double growth = poisson ? mean : mean * (size + count) / (size + mean);
            probability *= growth / (count + 1);
        }

        return mean >= 0 && double.IsFinite(mean) && size > 0;
    }
}

/// <summary><paramref name="Shift"/> plus a gamma-distributed time, rounded up to a whole day.</summary>
internal sealed record GammaPeriod(int Shift, Expr Shape, Expr Rate) : Period
{
    public override IReadOnlyList<Expr> Formulas => [Shape, Rate];

    public override bool Mass(ReadOnlySpan<double> values, Span<double> mass, ReadOnlySpan<double> columns = default)
    {
        double shape = Shape.Evaluate(values, columns);
        double rate = Rate.Evaluate(values, columns);
        mass.Clear();
        const double MostShape = 1e6;
        bool isValid = shape > 0 && shape < MostShape && rate > 0 && double.IsFinite(rate);
        if (!isValid)
        {
            return false;
        }

        // Differences are taken in whichever tail is small, so that neither end loses its precision.
        double below = 0;
        double above = 1;
        for (int days = 1; Shift + days < mass.Length; days++)
        {
            if (!(above > LeastProbability))
            {
                break;
            }

            bool early = rate * days < shape;
            double tail = early
                ? SpecialFunctions.GammaLowerRegularized(shape, rate * days)
                : SpecialFunctions.GammaUpperRegularized(shape, rate * days);
            mass[Shift + days] = Math.Max(0, early ? tail - below : above - tail);
            below = early ? tail : 1 - tail;
            above = early ? 1 - tail : tail;
        }

        return true;
    }
}
