using System.Text.Json;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Reporting;

/// <summary>Longitudes and latitudes beside the x and y that distances come from.</summary>
public sealed class MapPlaceTests : IDisposable
{
    private const string Update = "update ~ --from 5 --until 6 --particles 50 --days 0";

    private readonly Desk desk = Farms.Desk();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void They_give_a_geojson_file_and_change_neither_the_state_nor_the_map()
    {
        desk.Run(Update);
        double[] risks = desk.Numbers("results/risk.csv", "p_infected");
        AddPlaces(lastFarm: ",");

        Assert.DoesNotContain("Fitted", desk.Run(Update).Errors);

        using var map = JsonDocument.Parse(File.ReadAllText(desk["results/risk.geojson"]));
        var geometries = map
            .RootElement.GetProperty("features")
            .EnumerateArray()
            .ToDictionary(feature => feature.GetProperty("id").GetString(), feature => feature.GetProperty("geometry"));
        Assert.Equal("[-2.98,54.01]", geometries["f2-1"].GetProperty("coordinates").GetRawText());
        Assert.Equal(JsonValueKind.Null, geometries["f5-5"].ValueKind);
        Assert.Equal(risks, desk.Numbers("results/risk.csv", "p_infected"));
        Assert.Equal(["x", "y", "longitude", "latitude"], desk.Rows("results/risk.csv")[0].Keys.TakeLast(4));
        Assert.Contains("Risk map</figcaption>", File.ReadAllText(desk["results/report.html"]));
    }

    [Fact]
    public void A_fault_in_them_stops_nothing()
    {
        AddPlaces(lastFarm: "3,540");
        Assert.Contains("there is no risk.geojson", desk.Run(Update).Errors);
        Assert.False(File.Exists(desk["results/risk.geojson"]));
    }

    private void AddPlaces(string lastFarm)
    {
        string Place(string line) =>
            line[0] == 'i' ? "lon,lat"
            : line.StartsWith("f5-5", StringComparison.Ordinal) ? lastFarm
            : $"357.0{line[1]},54.0{line[3]}";

        var lines = File.ReadAllLines(desk["units.csv"]).Select(line => $"{line},{Place(line)}\n");
        desk.Write("units.csv", string.Concat(lines));
    }
}
