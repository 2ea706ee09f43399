using Daybreak.Numerics;

namespace Daybreak.Parameters;

/// <summary>
/// A parameter's prior. Samplers work with its <i>position</i>: the value itself where that is unbounded, its
/// logarithm where it is positive, and the logit of its share of the interval where it has two bounds.
/// </summary>
internal abstract class Prior(double lower, double upper)
{
    public double Lower { get; } = lower;

    public double Upper { get; } = upper;

    /// <summary>The prior as a model file would state it, in one canonical spelling.</summary>
    public abstract string Text { get; }

    /// <summary>
    /// With the bounds, all that defines the prior. Saved states hold the key, so every prior that a model file can
    /// name gives one that never changes.
    /// </summary>
    public virtual (string Key, double[] Arguments) Family => (Text, []);

    /// <summary>
    /// The normalised log density of the position, Jacobian included. It stays finite where the value underflows.
    /// </summary>
    public abstract double LogDensity(double position);

    /// <summary>Draws a position.</summary>
    public abstract double Draw(Rng rng);

    /// <summary>The value below which <paramref name="probability"/> of the prior lies.</summary>
    public abstract double Quantile(double probability);

    public double ToValue(double position)
    {
        if (double.IsInfinity(Lower))
        {
            return position;
        }

        return double.IsInfinity(Upper)
            ? Lower + Math.Exp(position)
            : Lower + ((Upper - Lower) / (1 + Math.Exp(-position)));
    }

    /// <summary>Not finite for a value outside the support.</summary>
    public double ToPosition(double value)
    {
        if (double.IsInfinity(Lower))
        {
            return value;
        }

        return double.IsInfinity(Upper) ? Math.Log(value - Lower) : Math.Log(value - Lower) - Math.Log(Upper - value);
    }

    /// <summary>log(d value / d position).</summary>
    public double LogJacobian(double position)
    {
        if (double.IsInfinity(Lower))
        {
            return 0;
        }

        if (double.IsInfinity(Upper))
        {
            return position;
        }

        // log((Upper - Lower) s (1 - s)) for the share s, written so that no exponential overflows.
        double size = Math.Abs(position);
        return Math.Log(Upper - Lower) - size - (2 * Math.Log(1 + Math.Exp(-size)));
    }
}
