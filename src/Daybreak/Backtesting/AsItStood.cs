using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Forecasting;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Backtesting;

/// <summary>The ways in which a backtest sees the data: as it stood at an origin, and as it stands at last.</summary>
internal static class AsItStood
{
    /// <summary>The latest version of every row.</summary>
    public static FileView FinalView { get; } = new() { AllVersioned = true };

    public static FileView ViewOn(object origin) => FinalView with { Today = ResultRow.Format(origin) };

    /// <summary>Of an outbreak that was read through <see cref="ViewOn"/>.</summary>
    public static Today On(Outbreak outbreak, object origin) =>
        Today.At(outbreak.Model, outbreak.Model.Days.Parse(ResultRow.Format(origin), Mention.Origins));

    public static IReadOnlyList<ObservedSeries> Known(Today today) => today.Outbreak.Observed(today.Fitted);

    /// <summary>
    /// Up to the last event, or to the last origin if that is later: days with nothing to report are known to have
    /// passed only if a forecast is made after them.
    /// </summary>
    public static IReadOnlyList<ObservedSeries> Outcomes(IOutbreak final, object lastOrigin)
    {
        int sinceDayZero = ObservedSeries.DayOf(lastOrigin) - ObservedSeries.DayOf(final.Days.Label(0));
        int origin = sinceDayZero / ForecastHorizon.StepOf(final.Days);
        return final.Outcomes(Math.Max(origin, final.LastDay ?? origin) - final.IncompleteDays);
    }
}
