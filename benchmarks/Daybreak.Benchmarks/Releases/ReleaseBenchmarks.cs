using System.Text.Json;
using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Benchmarks.Units;

namespace Daybreak.Benchmarks.Releases;

internal sealed class ReleaseMixedBenchmark : IBenchmark
{
    public string Name => "release-mixed";

    public string About => "mixed-farms from day 45 to day 48, against the release";

    public void Run(Bench bench)
    {
        string model = Bench.Case("mixed-farms/model.toml");
        Race[] races = [Race.Update(bench, model, Release.Saved("mixed-farms", model, 45, 45), 48)];
        Race.Report(bench, "The steps to days 46, 47 and 48", races, lap => lap.Sampler, atLeast: 6);
    }
}

internal sealed class ReleaseCountyBenchmark : IBenchmark
{
    private static readonly int[] Seeds = [1, 2, 3];

    public string Name => "release-county";

    public string About => "the county's day 43, against the release: medians over 3 seeds";

    public void Run(Bench bench)
    {
        string model = CountyBenchmark.Model;
        string[] states = Array.ConvertAll(Seeds, seed => Release.Saved("county", model, 41, 42, seed));
        var updates = Array.ConvertAll(states, saved => Race.Update(bench, model, saved, 43));
        Race.Report(bench, "The whole command", updates, lap => lap.Whole, atLeast: 1.7);
        Race.Report(bench, "Its step", updates, lap => lap.Sampler);

        var fits = Array.ConvertAll(Seeds, seed => Race.Mcmc(bench, model, 43, seed));
        Race.Report(bench, "The chains of mcmc", fits, lap => lap.Sampler, atLeast: 1);
    }
}

internal sealed class ReleaseHpaiBenchmark : IBenchmark
{
    public string Name => "release-hpai";

    public string About => "avian influenza on 9,160 farms, from 12 to 13 January, against the release";

    public void Run(Bench bench)
    {
        string model = Bench.OutsideData("data/hpai-challenge/closed/model.toml");
        string saved = Release.Saved("hpai", model, "2026-01-12", "2026-01-12");
        Race[] races = [Race.Update(bench, model, saved, "2026-01-13")];
        Race.Report(bench, "The day's step", races, lap => lap.Sampler, atLeast: 6);
        Race.Report(bench, "The whole command", races, lap => lap.Whole);
    }
}

internal sealed class ReleaseCountryBenchmark : IBenchmark
{
    public string Name => "release-country";

    public string About => "the peak day of 160,000 simulated farms, against the release";

    public void Run(Bench bench)
    {
        // The data is kept too, since a saved state holds only for the data that it absorbed.
        const string PeakFile = "peak-day.json";
        string data = Bench.Cached("country", folder =>
            File.WriteAllText(Path.Combine(folder, PeakFile), JsonSerializer.Serialize(Country.Make(folder).PeakDay))
        );
        int peak = JsonSerializer.Deserialize<int>(File.ReadAllText(Path.Combine(data, PeakFile)));
        string model = Path.Combine(data, "model.toml");
        Race[] races = [Race.Update(bench, model, Release.Saved("country", model, peak - 1, peak - 1), peak)];
        Race.Report(bench, $"The whole command for day {peak}", races, lap => lap.Whole, atLeast: 3);
        Race.Report(bench, "Its step", races, lap => lap.Sampler);
    }
}
