namespace Daybreak.Backtesting;

/// <summary>How well some quantiles foretold an outcome. For the first three, less is better.</summary>
/// <param name="Wis">The weighted interval score.</param>
/// <param name="LogWis">The same, of log(1 + x).</param>
/// <param name="AbsoluteError">Of the median. NaN if that is not among the quantiles.</param>
/// <param name="In50">Whether the central 50% interval held it, ends included. Null without those quantiles.</param>
/// <param name="In95">The same for 95%.</param>
internal sealed record QuantileScore(double Wis, double LogWis, double AbsoluteError, bool? In50, bool? In95)
{
    public static QuantileScore Of(QuantileSet forecast, double outcome)
    {
        bool? Holds(double low, double high) =>
            forecast.At(low) is double least && forecast.At(high) is double most
                ? least <= outcome && outcome <= most
                : null;

        return new(
            IntervalScore(forecast, outcome, value => value),
            IntervalScore(forecast, outcome, value => Math.Log(1 + Math.Max(0, value))),
            Math.Abs(outcome - (forecast.At(0.5) ?? double.NaN)),
            Holds(0.25, 0.75),
            Holds(0.025, 0.975)
        );
    }

    /// <summary>
    /// Where nothing below a limit can be told apart, all values are raised to it. To leave those outcomes out would
    /// spare a forecast that stays too high.
    /// </summary>
    public static QuantileScore Of(QuantileSet forecast, double outcome, double? limit) =>
        limit is double least
            ? Of(
                forecast with
                {
                    Values = [.. forecast.Values.Select(value => Math.Max(least, value))],
                },
                Math.Max(least, outcome)
            )
            : Of(forecast, outcome);

    /// <summary>
    /// Twice the mean pinball loss, which is p (y - q) for an outcome y above the quantile q of level p, and
    /// (1 - p) (q - y) for one below. For a median and K central intervals that is the weighted interval score,
    /// (|y - median| / 2 + the sum of alpha / 2 × each interval's score) / (K + 1/2).
    /// </summary>
    private static double IntervalScore(QuantileSet forecast, double outcome, Func<double, double> scale)
    {
        double seen = scale(outcome);
        double loss = 0;
        foreach (var (level, value) in forecast.Levels.Zip(forecast.Values))
        {
            double error = seen - scale(value);
            loss += error * (error > 0 ? level : level - 1);
        }

        return 2 * loss / forecast.Levels.Count;
    }
}

/// <summary>A distribution, by its value at each of some ascending levels.</summary>
internal sealed record QuantileSet(IReadOnlyList<double> Levels, IReadOnlyList<double> Values)
{
    /// <summary>Another program may write the level 0.75 as 0.7500000000000001.</summary>
    private const double LevelTolerance = 1e-9;

    /// <summary>Null if the level is not among them.</summary>
    public double? At(double level)
    {
        for (int i = 0; i < Levels.Count; i++)
        {
            if (Math.Abs(Levels[i] - level) < LevelTolerance)
            {
                return Values[i];
            }
        }

        return null;
    }
}
