using Daybreak.Models.Forecasting;

namespace Daybreak.Backtesting;

/// <summary>The analyses of one model file, as a backtest replays them: one, or one for each place.</summary>
internal interface IRounds : IDisposable
{
    /// <summary>With the final data. Only its calendar, its last day and its choices of sampler may be used.</summary>
    Outbreak Final { get; }

    /// <summary>What the user should know of the final data.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>What the final data says happened.</summary>
    /// <param name="lastOrigin">The data is taken to be complete up to this day, even if its events end sooner.</param>
    IReadOnlyList<ObservedSeries> Outcomes(object lastOrigin);

    /// <summary>The data as it stood on a day, without a fit.</summary>
    IReadOnlyList<ObservedSeries> Known(object origin);

    /// <summary>Fits and forecasts. Ask for the origins in order.</summary>
    Round Play(object origin);
}
