namespace Daybreak.Studies.Differential;

/// <summary>
/// One day's posterior by nested quadrature. Each node of the other parameter has its own nodes for the log of the
/// rate, so the grid follows the ridge however thin and curved that is.
/// </summary>
internal sealed class ExactPosterior
{
    private readonly PlainPrior prior;
    private readonly Quadrature margin;
    private readonly Line[] lines;

    /// <param name="outbreak">Without random waits.</param>
    /// <param name="day">The last day of data that counts.</param>
    public ExactPosterior(PlainOutbreak outbreak, int day)
    {
        prior = outbreak.Scene.Spread.Free.Prior;
        var likelihood = new ExactLikelihood(outbreak, day);
        var found = new Dictionary<double, Line>();
        double LogMargin(double coordinate)
        {
            found[coordinate] = Integrate(likelihood.At(prior.Value(coordinate)), outbreak.RatePrior);
            return prior.LogDensity(coordinate) + found[coordinate].LogRate.LogIntegral;
        }

        margin = new Quadrature(LogMargin, prior.Low, prior.High, cells: 48, share: 0.015);
        lines = [.. margin.Nodes.Select(node => found[node])];
    }

    /// <summary>The log probability of the data, but for a constant that is the same on all days.</summary>
    public double LogEvidence => margin.LogIntegral;

    /// <summary>The posterior probability of a lower value of the parameter that is not the rate.</summary>
    public double FreeCdf(double free) => margin.Cdf(prior.Coordinate(free));

    /// <summary>The posterior probability of a lower rate.</summary>
    public double RateCdf(double rate) => Mean(line => line.LogRate.Cdf(Math.Log(rate)));

    /// <summary>
    /// The posterior probability of a lower total exposure. That measures across the ridge, where a fit can be far
    /// out and still have nearly the right margins.
    /// </summary>
    public double ExposureCdf(double rate, double free)
    {
        var (cell, across) = margin.Locate(prior.Coordinate(free));
        double logExposure = Math.Log(rate) + double.Lerp(lines[cell].LogExposure, lines[cell + 1].LogExposure, across);
        return Mean(line => line.LogRate.Cdf(logExposure - line.LogExposure));
    }

    private static Line Integrate(Slice slice, PlainPrior ratePrior)
    {
        double LogDensity(double logRate) => ratePrior.LogDensity(logRate) + slice.LogLikelihood(Math.Exp(logRate));
        double high = Math.Min(ratePrior.High, Math.Log(slice.RateLimit) - 1e-9);
        double low = Math.Min(ratePrior.Low, high - 1);
        var logRate = new Quadrature(LogDensity, low, high, cells: 24, share: 0.05);
        return new Line(logRate, Math.Log(Math.Max(slice.Exposure, double.Epsilon)));
    }

    private double Mean(Func<Line, double> value) =>
        lines.Select((line, node) => margin.Weight(node) is > 0 and var weight ? weight * value(line) : 0).Sum();

    /// <summary>The posterior of the log rate at one node, and the log exposure there at a rate of 1.</summary>
    private sealed record Line(Quadrature LogRate, double LogExposure);
}
