using Daybreak.Models.Forecasting;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Reading;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// Chooses what a <see cref="PopulationForecast"/> covers: for each stream but tests, which groups, and which days or
/// weeks. A weekly forecast of weekly counts continues the stream's own weeks, so it may begin before today.
/// </summary>
internal sealed class ForecastRows
{
    private const int Week = 7;
    private const int DefaultDays = 28;

    private readonly PopulationFile file;
    private readonly int today;
    private readonly Dictionary<int, ForecastHorizon> horizonOfStream = [];

    public ForecastRows(PopulationFile file, int today, ForecastRequest request)
    {
        this.file = file;
        this.today = today;
        var streams = file.Model.Streams;
        Observation[] latest =
        [
            .. Enumerable.Range(0, streams.Count).Where(stream => !streams[stream].IsTests).SelectMany(LatestRows),
        ];
        bool byWeek = request.Weekly || (latest.Length > 0 && latest.All(IsWeekly));
        Horizon = ForecastHorizon.Of(file.Days, today, request with { Weekly = byWeek }, DefaultDays);

        var ownWeeks = new List<ForecastHorizon>();
        foreach (var stream in latest.GroupBy(row => row.Stream))
        {
            var horizon = Horizon;
            if (Horizon.StepsPerRow == Week && stream.All(IsWeekly))
            {
                horizon = Horizon.After(LastWeekEnd(stream.Key));
                ownWeeks.Add(horizon);
            }

            horizonOfStream[stream.Key] = horizon;
        }

        HorizonOfInfections = ownWeeks.MaxBy(weeks => weeks.First) ?? Horizon;
        LastDay = horizonOfStream.Values.Append(Horizon).Max(horizon => horizon.Last);
        DailyRows = [.. latest.SelectMany(row => RowsLike(row, days: 1))];
        Rows = [.. latest.SelectMany(row => RowsLike(row, DaysPerRow(row)))];
    }

    /// <summary>What was asked for, from tomorrow. Policies are compared over this.</summary>
    public ForecastHorizon Horizon { get; }

    /// <summary>The weeks of the weekly stream that is most up to date, if any.</summary>
    public ForecastHorizon HorizonOfInfections { get; }

    /// <summary>The last day of any stream's forecast.</summary>
    public int LastDay { get; }

    /// <summary>The rows to predict. Where they are days, weeks are summed afterwards, within each draw.</summary>
    public Observation[] Rows { get; }

    /// <summary>
    /// The same, one day each, for policies. Those count from tomorrow, whatever a stream's own weeks.
    /// </summary>
    public Observation[] DailyRows { get; }

    public ForecastHorizon HorizonOf(int stream) => horizonOfStream[stream];

    private static bool IsWeekly(Observation row) => row.Days.Length == Week;

    /// <summary>
    /// A stream is forecast for the groups, and the monitored shares, of its latest rows that have no group in common.
    /// With no rows, it is forecast for each group.
    /// </summary>
    private List<Observation> LatestRows(int stream)
    {
        List<Observation> latest = [];
        foreach (var row in file.Model.Rows.Where(row => row.Stream == stream).Reverse())
        {
            bool isSuperseded = latest.Any(later => later.Groups.Intersect(row.Groups).Any());
            if (!isSuperseded)
            {
                latest.Add(row);
            }
        }

        return latest.Count > 0 ? latest : [.. file.Model.RowForEachGroup(stream, day: 1)];
    }

    /// <summary>The end of a stream's last week that has joined the fit, or else the day before its first.</summary>
    private int LastWeekEnd(int stream)
    {
        Observation[] own = [.. file.Model.Rows.Where(row => row.Stream == stream)];
        int? lastFitted = own.Where(row => file.Model.DayOf(row) <= today).Max(row => (int?)row.Days.Last);
        return lastFitted ?? own.Where(IsWeekly).Min(row => row.Days.First) - 1;
    }

    /// <summary>
    /// A size belongs to a row's total, so a week of such a stream is drawn whole, as its data has it. So is a weekly
    /// level. Any other week is the sum of its days, or for a level their mean.
    /// </summary>
    private int DaysPerRow(Observation latest)
    {
        var stream = file.Model.Streams[latest.Stream];
        bool isWhole = IsWeekly(latest) && (stream.IsLevel || stream.Size is not null);
        return isWhole ? HorizonOf(latest.Stream).StepsPerRow : 1;
    }

    /// <summary>Rows of so many days that cover a stream's forecast. Forecasts are of complete counts.</summary>
    private IEnumerable<Observation> RowsLike(Observation latest, int days)
    {
        var horizon = HorizonOf(latest.Stream);
        return Enumerable
            .Range(horizon.First, horizon.Steps)
            .Chunk(days)
            .Select(own => latest.Unseen() with { Days = new(own[0], own[^1]) });
    }
}
