using System.Globalization;
using Daybreak.Models.Forecasting;
using Daybreak.Reporting;
using Daybreak.Results;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Publishing;

/// <summary>Forecasts whose every number is known.</summary>
internal static class MadeUp
{
    /// <summary>
    /// Writes horizons 0 to 3 of <c>cases</c>. Future f, from 1 to 1,000, has the value f + shift + 10,000 × horizon.
    /// </summary>
    public static Desk Forecast(
        this Desk desk,
        string folder,
        string locations = "all",
        double shift = 0,
        string today = "2025-01-04",
        int step = 7,
        int samples = 0
    )
    {
        var day = DateOnly.Parse(today, CultureInfo.InvariantCulture);
        var table = ForecastTable.Blank();
        foreach (string location in locations.Split(' '))
        {
            foreach (int horizon in Enumerable.Range(0, 4))
            {
                double[] futures = [.. Enumerable.Range(1, 1000).Select(future => future + shift + (10_000 * horizon))];
                ForecastTable.Add(table, day, new("cases", location, horizon, day.AddDays(step * horizon), futures));
            }
        }

        Directory.CreateDirectory(desk[folder]);
        foreach (var written in samples > 0 ? new[] { table, SampleTable.Of(table, samples) } : [table])
        {
            using var file = File.Create(desk[$"{folder}/{written.Name}.csv"]);
            CsvFile.Write(file, written);
        }

        return desk;
    }

    public static double Number(this Dictionary<string, string> row, string column = "value") =>
        double.Parse(row[column], CultureInfo.InvariantCulture);
}
