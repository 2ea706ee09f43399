using Daybreak.Numerics;

namespace Daybreak.Parameters;

/// <summary>Each named parameter's prior on its own, with the uncertainty of its parents included.</summary>
internal sealed class MarginalPriors(ParameterSpace space)
{
    /// <summary>Enough to place the ends of a 95% interval within 0.03 sd.</summary>
    private const int DrawCount = 10_000;

    /// <summary>The same every time.</summary>
    private double[][] Draws => field ??= Draw();

    /// <summary>Exact where the prior's arguments are numbers, and otherwise from draws.</summary>
    public double Quantile(int coordinate, double probability)
    {
        var prior = space.Priors[coordinate];
        if (prior is not DependentPrior dependent || space.ParentsOf(coordinate).Length == 0)
        {
            return prior.Quantile(probability);
        }

        double[] positions = Array.ConvertAll(Draws, position => position[coordinate]);
        Array.Sort(positions);
        return dependent.ToValue(positions[(int)(probability * (DrawCount - 1))]);
    }

    private double[][] Draw()
    {
        var rng = RandomKey.FromSeed(0).Stream();
        return [.. Enumerable.Range(0, DrawCount).Select(_ => space.Draw(rng, knotCount: 0)[..space.NamedDimension])];
    }
}
