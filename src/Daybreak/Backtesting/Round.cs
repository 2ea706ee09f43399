using Daybreak.Models.Forecasting;
using Daybreak.Results;

namespace Daybreak.Backtesting;

/// <summary>What one origin of a backtest gave.</summary>
/// <param name="Forecast">Of every location that has one. Null if none has.</param>
/// <param name="Known">The data as it stood.</param>
/// <param name="Analyses">How each analysis fared: the only one, or the shared fit and each place.</param>
/// <param name="Notes">What the user should know of the data as it stood.</param>
internal sealed record Round(
    ResultTable? Forecast,
    IReadOnlyList<ObservedSeries> Known,
    IReadOnlyList<RoundOfAnalysis> Analyses,
    IReadOnlyList<string> Notes
);

/// <summary>How one analysis fared in a round. It has either a fit or a failure.</summary>
internal sealed record RoundOfAnalysis(string Location, RoundFit? Fit, DaybreakException? Failure = null)
{
    /// <summary>Whether this is the fit to the total of some places, which repeats their data.</summary>
    public bool IsTotal { get; init; }
}
