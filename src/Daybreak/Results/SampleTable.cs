namespace Daybreak.Results;

/// <summary>
/// The table <c>samples</c>: some of the futures behind a forecast, in its layout. One id is one future at every
/// target, horizon and location, so its values can be added up.
/// </summary>
internal static class SampleTable
{
    public const string Name = "samples";
    public const string OutputType = "sample";

    /// <summary>Every kind of model simulates at least this many futures.</summary>
    public const int Most = 1000;

    /// <param name="forecast">With its <see cref="ResultTable.Draws"/>.</param>
    /// <param name="count">How many are wanted. There are fewer only if the forecast has fewer.</param>
    public static ResultTable Of(ResultTable forecast, int count)
    {
        var table = new ResultTable(Name, forecast.Columns);
        if (forecast.Draws.Count == 0)
        {
            return table;
        }

        object? today = forecast.Rows[0]["reference_date"];
        int futures = forecast.Draws.Min(draws => draws.Values.Length);
        int[] chosen = Spread(Math.Min(count, futures), futures);
        object[] ids = [.. chosen.Select((_, index) => (object)(index + 1))];
        foreach (var draws in forecast.Draws)
        {
            object horizon = draws.Horizon;
            for (int i = 0; i < chosen.Length; i++)
            {
                double value = draws.Values[chosen[i]];
                table.Add(today, draws.Target, horizon, draws.End, draws.Location, OutputType, ids[i], value);
            }
        }

        return table;
    }

    /// <summary>Evenly spaced indices, since neighbouring futures may come from one particle.</summary>
    public static int[] Spread(int count, int among) =>
        [.. Enumerable.Range(0, count).Select(index => (int)((index + 0.5) * among / count))];
}
