using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Places;

/// <summary>
/// The results of a whole set of places, at least one of which was fitted: what the top folder holds.
/// </summary>
internal sealed class PlaceResults
{
    public const string Failed = "failed";

    /// <summary>The status of a total that would lack a place.</summary>
    public const string Incomplete = "incomplete";

    private const string Ok = "ok";

    /// <summary>The targets that every forecast has, and that nobody counts.</summary>
    private static readonly string[] Hidden = ["infections", "cumulative_infections"];

    /// <param name="round">Whose results are <see cref="PlaceDigest"/>s.</param>
    /// <param name="samples">How many futures to write, if any.</param>
    /// <param name="notes">Of the run as a whole.</param>
    public PlaceResults(PlaceRound round, int? samples, IReadOnlyList<string> notes)
    {
        Round = round;
        Day = round.Stacked(PlaceDigest.Status)!.Rows[0]["day"]!;
        Forecast = round.Forecast();
        Notes = [.. round.Gaps(Forecast), .. notes, .. round.Notes];
        string[] targets = [.. Forecast.Draws.Select(draws => draws.Target).Distinct()];
        var streams = targets.Except(Hidden).OrderBy(stream => round.Set.File.StreamIs(stream, "concentration"));
        Target = streams.FirstOrDefault() ?? targets.FirstOrDefault();
        Quantiles = Forecast.Rows.Where(row => row.Text("target") == Target).ToLookup(row => row.Text("location"));
        Places = ListPlaces();
        List<ResultTable> tables = [Places, round.Stacked("summary")!];
        if (Target is not null)
        {
            tables.Add(Forecast);
            tables.AddRange(samples is > 0 and int count ? [SampleTable.Of(Forecast, count)] : []);
        }

        Tables = tables;
    }

    public PlaceRound Round { get; }

    /// <inheritdoc cref="ResultSet.Day"/>
    public object Day { get; }

    /// <summary>A row for each place, and last one for the total.</summary>
    public ResultTable Places { get; }

    /// <inheritdoc cref="PlaceRound.Forecast"/>
    public ResultTable Forecast { get; }

    /// <summary>
    /// What the headlines forecast: the first stream of counts, or else infections. Null if there is no forecast.
    /// </summary>
    public string? Target { get; }

    /// <summary>By location, the forecast's rows of that target.</summary>
    public ILookup<string, ResultRow> Quantiles { get; }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IReadOnlyList<string> Notes { get; }

    public List<(string Name, Action<Stream> Write)> Files() =>
        [.. ResultFiles.Of(Tables), (ResultFiles.ReportName, new OverviewPage(this).Write)];

    private ResultTable ListPlaces()
    {
        string[] ofStatus = ["day", "passed", "verdict", "R", "R_q2.5", "R_q97.5"];
        string[] ofForecast = ["target", "target_end_date", "forecast", "forecast_q2.5", "forecast_q97.5"];
        var table = new ResultTable(
            "places",
            ["place", "role", "status", .. ofStatus, .. ofForecast, "folder", "message"]
        );
        void Add(Place place, string role, string status, PlaceResult? result, string? message)
        {
            var fit = result?.Find(PlaceDigest.Status)!.Rows[0];
            object? end = Quantiles[place.Id].LastOrDefault()?["target_end_date"];
            object? At(double level) =>
                Quantiles[place.Id].LastOrDefault(row => row.Number("output_type_id") == level)?["value"];
            string? folder = result is null ? null : $"{Place.Folders}/{place.Folder}";
            object?[] forecast = [end is null ? null : Target, end, At(0.5), At(0.025), At(0.975)];
            table.Add([
                place.Id,
                role,
                status,
                .. ofStatus.Select(column => fit?[column]),
                .. forecast,
                folder,
                message,
            ]);
        }

        foreach (var (place, result, failure) in Round.Outcomes)
        {
            Add(place, "place", failure is null ? Ok : Failed, result, failure?.Message);
        }

        Place[] lacking = [.. Round.Failed.Select(outcome => outcome.Place)];
        string? lack = lacking.Length == 0 ? null : $"It would lack {PlaceRound.Listed(lacking)}.";
        Add(Round.Set.Total, "total", lack is null ? Ok : Incomplete, Round.Total?.Result, lack);
        return table;
    }
}
