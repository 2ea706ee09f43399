using Daybreak.Benchmarks.Harness;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Reading;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Benchmarks.Outbreaks;

/// <summary>
/// The reference county with several farms in place of each, and the rate scaled to keep the outbreak's size.
/// </summary>
internal static class DenseCounty
{
    /// <summary>The day on which the outbreak is to be the county's size.</summary>
    public const int Day = 43;

    private const double Scatter = 500;

    /// <summary>The values that the county was simulated at: the day-32 estimates of Welding (2020).</summary>
    public static IReadOnlyDictionary<string, double> CountyTruth { get; } =
        new Dictionary<string, double>
        {
            ["kappa"] = 0.43,
            ["gamma"] = 2.96e-4,
            ["beta0"] = 1.83e-5,
            ["beta1"] = 1,
            ["beta2"] = 8.55,
            ["chi1"] = 0.042,
            ["chi2"] = 0.666,
        };

    private static string Original => Bench.Case("county/model.toml");

    /// <summary>Writes the model file and data into an empty folder, and returns the model file's path.</summary>
    /// <remarks>
    /// On <see cref="Day"/> the cases so far are within 5% of the county's, and those of the last week within 20%.
    /// </remarks>
    public static string Make(string folder, int density = 10, int seed = 1)
    {
        var key = RandomKey.FromSeed(seed);
        var county = Reference();
        var scenario = Populate(folder, county, density, key);

        // Fewer neighbours are used up where there are more of them, so the same outbreak needs less than the same
        // total rate.
        var truth = new Dictionary<string, double>(CountyTruth) { ["beta0"] = 0.6 * CountyTruth["beta0"] / density };
        bool Alike(Observations data, int days, double within) =>
            Math.Abs((Count(data, days) / Count(county.Observed, days)) - 1) < within;
        var found = scenario.Find(truth, Day + 10, key, data =>
            First(data) < 10 && Alike(data, Day + 1, 0.05) && Alike(data, 7, 0.2)
        );
        scenario.Save(Earlier(found, First(found.Observed)));
        return Path.Combine(folder, "model.toml");
    }

    /// <summary>Like <see cref="Make"/>, for another outbreak among as many farms as the county has.</summary>
    /// <remarks>On <see cref="Day"/> it has from half to one and a half times the county's cases.</remarks>
    public static string Another(string folder, int seed)
    {
        var key = RandomKey.FromSeed(seed);
        var county = Reference();
        var scenario = Populate(folder, county, density: 1, key);
        double cases = Count(county.Observed, Day + 1);
        var found = scenario.Find(CountyTruth, Day + 10, key, data =>
            First(data) < 10 && Count(data, Day + 1) / cases is > 0.5 and < 1.5
        );
        scenario.Save(Earlier(found, First(found.Observed)));
        return Path.Combine(folder, "model.toml");
    }

    private static UnitModel Reference() => UnitModelFile.Read(ModelFile.Load(Original)).Model;

    /// <summary>Writes the county's model, and some farms scattered about each of its own.</summary>
    private static Scenario Populate(string folder, UnitModel county, int density, RandomKey key)
    {
        File.WriteAllText(
            Path.Combine(folder, "model.toml"),
            File.ReadAllText(Original)
                .Replace("[periods]", "[periods]\nto_removal = \"poisson(1.2)\"", StringComparison.Ordinal)
        );
        var (farms, rng) = (
            new ResultTable("units", ["id", "x", "y", .. county.Units.Covariates.Select(covariate => covariate.Name)]),
            key.With("farms").Stream()
        );
        foreach (
            var (unit, copy) in from unit in Enumerable.Range(0, county.Units.Count)
            from copy in Enumerable.Range(0, density)
            select (unit, copy)
        )
        {
            farms.Add([
                $"{county.Units.Ids[unit]}-{copy}",
                (int)(county.Units.X![unit] + (Scatter * rng.Normal())),
                (int)(county.Units.Y![unit] + (Scatter * rng.Normal())),
                .. county.Units.CovariatesOf(unit).Cast<object>(),
            ]);
        }

        return new Scenario(folder, farms);
    }

    /// <summary>The day of the first notification.</summary>
    private static int First(Observations data) =>
        data.Records.Select(record => record.Notified).Append(Observations.Never).Min();

    /// <summary>The cases of some days that end <see cref="Day"/> days after the first.</summary>
    private static double Count(Observations data, int days)
    {
        int last = First(data) + Day;
        return data.Records.Count(record => last - record.Notified is >= 0 and var ago && ago < days);
    }

    /// <summary>Renumbers the days, so that the first notification can be on day 0 as it is in the county.</summary>
    private static SimulatedOutbreak Earlier(SimulatedOutbreak outbreak, int days)
    {
        int Move(int day) => day < Observations.Never ? day - days : day;
        return new(
            [
                .. outbreak.Infections.Select(one =>
                    one with
                    {
                        Day = Move(one.Day),
                        Onset = Move(one.Onset),
                        Notified = Move(one.Notified),
                        Removed = Move(one.Removed),
                    }
                ),
            ],
            new Observations(
                [
                    .. outbreak.Observed.Records.Select(record =>
                        record with
                        {
                            Notified = Move(record.Notified),
                            Removed = Move(record.Removed),
                        }
                    ),
                ],
                []
            ),
            Move(outbreak.LastDay)
        );
    }
}
