using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Publishing;

public sealed class HubTests : IDisposable
{
    private const string Submit =
        "hub ~/fit --tasks ~/tasks.json --stream cases --target inc --model-id t-m --out ~/hub";
    private const string Written = "hub/2025-01-04-t-m.csv";

    private const string Version5 = """
        {"rounds": [{"round_id_from_variable": true, "round_id": "reference_date", "model_tasks": [{
          "task_ids": {
            "reference_date": {"required": null, "optional": ["2025-01-04", "2025-01-11"]},
            "target": {"required": null, "optional": ["inc"]},
            "horizon": {"required": [1], "optional": [-1, 2]},
            "location": {"required": null, "optional": ["US", "01", "02"]},
            "target_end_date": {"required": null,
              "optional": ["2025-01-04", "2025-01-11", "2025-01-18", "2025-01-25"]}},
          "output_type": {
            "quantile": {"output_type_id": {"required": [0.025, 0.5]}, "is_required": true,
              "value": {"type": "double", "minimum": 0}},
            "sample": {"is_required": false, "value": {"type": "integer"}, "output_type_id_params":
              {"min_samples_per_task": 4, "max_samples_per_task": 5, "compound_taskid_set": ["location"]}}},
          "target_metadata": [{"target_id": "inc", "target_keys": {"target": "inc"}, "time_unit": "week"}]},
         {"task_ids": {
            "reference_date": {"required": null, "optional": ["2025-01-04"]},
            "target": {"required": null, "optional": ["peak"]},
            "horizon": {"required": null, "optional": null},
            "season": {"required": ["winter"], "optional": null}},
          "output_type": {"pmf": {"output_type_id": {"required": ["early"]}, "is_required": true}}}]}]}
        """;

    private const string Version2 = """
        {"rounds": [{"round_id_from_variable": false, "round_id": "round1", "model_tasks": [{
          "task_ids": {
            "origin_date": {"required": ["2025-01-05"], "optional": null},
            "scenario": {"required": null, "optional": ["A", "B"]},
            "horizon": {"required": [1], "optional": null},
            "location": {"required": null, "optional": ["01", "02"]},
            "age_group": {"required": ["0-130"], "optional": ["65+"]}},
          "output_type": {
            "median": {"output_type_id": {"required": ["NA"], "optional": null}, "value": {"type": "integer"}},
            "mean": {"output_type_id": {"required": null, "optional": ["NA"]}, "value": {"type": "double"}},
            "quantile": {"output_type_id": {"required": [0.9], "optional": [0.1, 0.333]}, "value": {"type": "double"}}},
          "target_metadata": [{"target_id": "inc", "target_keys": null, "time_unit": "week"}]}]}]}
        """;

    private readonly Desk desk = new Desk().Write("tasks.json", Version5);

    public void Dispose() => desk.Dispose();

    [Fact]
    public void A_file_has_the_hubs_columns_names_and_levels()
    {
        var outcome = desk.Forecast("fit", "01 all").Run($"{Submit} --total US --json");
        Assert.Equal(
            [
                "reference_date,target,horizon,location,target_end_date,season,output_type,output_type_id,value",
                "2025-01-04,inc,1,01,2025-01-11,NA,quantile,0.025,10025",
                "2025-01-04,inc,1,01,2025-01-11,NA,quantile,0.5,10500",
                "2025-01-04,inc,2,01,2025-01-18,NA,quantile,0.025,20025",
                "2025-01-04,inc,2,01,2025-01-18,NA,quantile,0.5,20500",
                "2025-01-04,inc,1,US,2025-01-11,NA,quantile,0.025,10025",
            ],
            File.ReadLines(desk[Written]).Take(6)
        );
        Assert.Contains($"\"left_out\": {2 * 2 * 23}", outcome.Output);
        Assert.Contains("the total is left out", desk.Run(Submit).Errors);
    }

    [Fact]
    public void Horizons_count_from_the_reference_date()
    {
        desk.Forecast("fit").Run($"{Submit} --location 02 --reference-date 2025-01-11");
        Assert.Contains(
            "2025-01-11,inc,-1,02,2025-01-04,NA,quantile,0.5,500",
            File.ReadLines(desk["hub/2025-01-11-t-m.csv"])
        );
    }

    [Fact]
    public void An_old_schema_with_age_groups_and_a_named_round_is_followed()
    {
        desk.Write("tasks.json", Version2).Forecast("fit", "all 65+", shift: 0.25);
        string words = $"{Submit} --location 01 --total 0-130 --reference-date 2025-01-05";
        Assert.Contains("--task scenario=VALUE", desk.Refused(3, words));
        Assert.Contains("--end-offset", desk.Refused(3, $"{words} --task scenario=B"));
        Assert.Contains("rounded", desk.Run($"{words} --task scenario=B --end-offset -1").Errors);
        Assert.Equal(
            [
                "origin_date,scenario,horizon,location,age_group,output_type,output_type_id,value",
                "2025-01-05,B,1,01,0-130,median,NA,10500",
                "2025-01-05,B,1,01,65+,median,NA,10500",
                "2025-01-05,B,1,01,0-130,quantile,0.1,10100.25",
                "2025-01-05,B,1,01,0-130,quantile,0.9,10900.25",
                "2025-01-05,B,1,01,65+,quantile,0.1,10100.25",
                "2025-01-05,B,1,01,65+,quantile,0.9,10900.25",
            ],
            File.ReadLines(desk["hub/round1-t-m.csv"])
        );
    }

    [Fact]
    public void A_sample_is_one_future_within_the_hubs_compound_ids()
    {
        Assert.Contains("--samples 4", desk.Forecast("fit", "01 02", samples: 3).Refused(3, $"{Submit} --samples"));
        desk.Forecast("fit", "01 02", samples: 20).Run($"{Submit} --samples");
        var paths = desk.Rows(Written)
            .Where(row => row["output_type"] == "sample")
            .GroupBy(row => row["output_type_id"]);
        Assert.Equal(2 * 5, paths.Count());
        Assert.All(paths, path =>
        {
            Assert.Equal(["1", "2"], path.Select(row => row["horizon"]));
            Assert.Single(path.DistinctBy(row => (row["location"], row.Number() % 10_000)));
        });
    }

    [Theory]
    [InlineData("\"required\": [1]", "\"required\": [1, 4]", "requires target 'inc', horizon '4'")]
    [InlineData("null, \"optional\": [\"US\",", "[\"US\"], \"optional\": [", "location 'US'")]
    [InlineData("null, \"optional\": [\"peak\"]", "[\"peak\"], \"optional\": null", "requires target 'peak'")]
    [InlineData("\"01\",", "\"1\",", "no location '01'")]
    [InlineData("0.025", "0.001", "quantile at 0.001")]
    [InlineData("\"minimum\": 0", "\"maximum\": 1", "at most 1")]
    [InlineData("\"2025-01-18\",", "", "ends on 2025-01-18")]
    [InlineData("\"week\"", "\"day\"", "without --weekly")]
    [InlineData("\"is_required\": false", "\"is_required\": true", "at least 4 samples")]
    [InlineData("\"inc\"", "\"incs\"", "Did you mean 'incs'")]
    [InlineData("2025-01-04", "2025-01-03", "no round on 2025-01-04")]
    [InlineData("\"rounds\": [", "\"rounds\": [3, ", "not a hub's tasks.json")]
    public void What_the_hub_would_refuse_is_not_written(string old, string text, string message)
    {
        desk.Forecast("fit", "01 02").Edit("tasks.json", old, text);
        Assert.Contains(message, desk.Refused(3, Submit));
        Assert.False(Directory.Exists(desk["hub"]));
    }

    [Fact]
    public void A_daily_forecast_or_one_out_of_order_is_refused()
    {
        Assert.Contains("with --weekly", desk.Forecast("fit", "01", step: 1).Refused(3, Submit));
        desk.Forecast("fit", "01").Edit("fit/forecast.csv", ",10500\n", ",1\n");
        Assert.Contains("fall as their level rises", desk.Refused(3, Submit));
        Assert.Contains("--location", desk.Forecast("fit").Refused(3, Submit));
    }

    [Fact]
    public void A_backtest_gives_a_file_for_each_round_that_the_hub_lists()
    {
        foreach (string day in new[] { "2025-01-04", "2025-01-11", "2025-01-18" })
        {
            desk.Forecast($"fit/forecasts/{day}", "01", today: day);
        }

        Assert.Contains("no round on 2025-01-18", desk.Refused(3, Submit));
        Assert.False(Directory.Exists(desk["hub"]));
        Assert.Contains("left out (2025-01-18)", desk.Run($"{Submit} --skip-unlisted").Errors);
        Assert.Equal(
            ["2025-01-04-t-m.csv", "2025-01-11-t-m.csv"],
            Directory.GetFiles(desk["hub"]).Select(Path.GetFileName).Order()
        );
    }
}
