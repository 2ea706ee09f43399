using Daybreak.Results;

namespace Daybreak.Models.Forecasting;

/// <summary>Builds the table <c>forecast</c>, in the hubverse's quantile format, from equally likely futures.</summary>
/// <param name="horizon">The rows of each target.</param>
/// <param name="table">A table to add to, which has targets with other rows.</param>
internal sealed class ForecastTable(ForecastHorizon horizon, ResultTable? table = null)
{
    /// <summary>The location of a total over all units or groups.</summary>
    public const string Everywhere = ResultTable.Everyone;

    /// <summary>Keeps a rank that should be whole from being rounded up to the next.</summary>
    private const double RankTolerance = 1e-9;

    private static readonly string[] Columns =
    [
        "reference_date",
        "target",
        "horizon",
        "target_end_date",
        "location",
        "output_type",
        "output_type_id",
        "value",
    ];

    /// <summary>The hubs' 23 quantile levels.</summary>
    public static IReadOnlyList<double> Levels { get; } =
    [0.01, 0.025, .. Enumerable.Range(1, 19).Select(twentieths => twentieths / 20.0), 0.975, 0.99];

    public ResultTable Table { get; } = table ?? Blank();

    /// <summary>A table with the columns of a forecast, and no rows.</summary>
    public static ResultTable Blank(string name = "forecast") => new(name, Columns);

    /// <summary>Adds some futures to the forecast of <paramref name="today"/>, with their quantiles.</summary>
    public static void Add(ResultTable forecast, object today, ForecastDraws draws)
    {
        forecast.Draws.Add(draws);
        double[] sorted = [.. draws.Values];
        Array.Sort(sorted);
        object horizon = draws.Horizon;
        foreach (double level in Levels)
        {
            // A quantile is one of the draws, so a count's is whole.
            int rank = (int)Math.Ceiling((level * sorted.Length) - RankTolerance);
            forecast.Add(today, draws.Target, horizon, draws.End, draws.Location, "quantile", level, sorted[rank - 1]);
        }
    }

    /// <summary>Adds a count of events, which is summed over a week within each future.</summary>
    /// <param name="target">What is counted.</param>
    /// <param name="location">A group, or <see cref="Everywhere"/>.</param>
    /// <param name="futures">How many there are.</param>
    /// <param name="value">Of a future and a step, where step 0 is the horizon's first.</param>
    public void AddCounts(string target, string location, int futures, Func<int, int, double> value)
    {
        double SumOfRow(int future, int lastStep)
        {
            double sum = 0;
            for (int step = lastStep + 1 - horizon.StepsPerRow; step <= lastStep; step++)
            {
                sum += value(future, step);
            }

            return sum;
        }

        AddLevels(target, location, futures, SumOfRow);
    }

    /// <summary>
    /// Adds a prevalence or a running total, which is read on the last day of each row. The arguments are those of
    /// <see cref="AddCounts"/>.
    /// </summary>
    public void AddLevels(string target, string location, int futures, Func<int, int, double> value)
    {
        object today = horizon.Days.Label(horizon.Today);
        for (int ahead = horizon.StepsPerRow; ahead <= horizon.Steps; ahead += horizon.StepsPerRow)
        {
            double[] drawn = new double[futures];
            for (int future = 0; future < futures; future++)
            {
                drawn[future] = value(future, ahead - 1);
            }

            int last = horizon.First + ahead - 1;
            Add(Table, today, new(target, location, horizon.Number(last), horizon.Days.Label(last), drawn));
        }
    }
}
