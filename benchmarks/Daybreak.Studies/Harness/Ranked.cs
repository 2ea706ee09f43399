using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.Harness;

/// <summary>One variable in one simulated data set: its true value, and equally weighted posterior draws.</summary>
/// <param name="Name">The variable.</param>
/// <param name="Truth">The value that the data was simulated with.</param>
/// <param name="Draws">From the posterior given that data.</param>
/// <param name="Uniform">A draw from (0, 1), which breaks ties.</param>
internal sealed record Ranked(string Name, double Truth, double[] Draws, double Uniform)
{
    /// <summary>What a control multiplies the width of every interval by.</summary>
    public const double Narrowing = 0.85;

    /// <summary>
    /// (below + U (1 + tied)) / (draws + 1). If the truth is one more draw, this is exactly uniform on (0, 1), for
    /// counts too.
    /// </summary>
    public double Rank
    {
        get
        {
            int below = Draws.Count(draw => draw < Truth);
            int tied = Draws.Count(draw => draw == Truth);
            return (below + (Uniform * (1 + tied))) / (Draws.Length + 1);
        }
    }

    /// <summary>The typical posterior sd over the sd of the truths. It is 1 where the data says nothing.</summary>
    public static double SdOverSpread(IEnumerable<Ranked> dataSets) =>
        Math.Sqrt(dataSets.Average(one => one.Draws.Variance()) / dataSets.Select(one => one.Truth).Variance());

    /// <summary>A deliberate fault: draws pulled towards their mean. Not for counts, whose ties it breaks.</summary>
    public Ranked Narrowed()
    {
        double mean = Draws.Mean();
        return this with { Draws = [.. Draws.Select(draw => mean + (Narrowing * (draw - mean)))] };
    }
}
