namespace Daybreak.Results;

/// <summary>The equally likely futures behind one set of a forecast's quantiles.</summary>
/// <param name="Target">What is counted.</param>
/// <param name="Location">A group or a place, or the total.</param>
/// <param name="Horizon">As in the table.</param>
/// <param name="End">The label of the last day.</param>
/// <param name="Values">By future. One index is one future throughout a table, so values can be added up.</param>
internal sealed record ForecastDraws(string Target, string Location, int Horizon, object End, double[] Values);
