using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Publishing;

public sealed class SeasonalExampleTests : IDisposable
{
    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    /// <summary>For speed, it has two of the places, two of the rounds and few particles.</summary>
    [Fact]
    public void The_manuals_season_runs_from_priors_to_a_hubs_files()
    {
        string manual = File.ReadAllText(Checkout.Path("docs/hubs.md"));
        string[] commands =
        [
            .. Regex
                .Matches(manual, "^    daybreak (.*)$", RegexOptions.Multiline)
                .Select(line => Regex.Replace(line.Groups[1].Value, @" season\b", " ~/season"))
                .Select(words => words.Replace("--particles 200", "--particles 50").Replace("12-06", "12-13")),
        ];
        desk.Run(commands[0]);
        foreach (string table in Directory.GetFiles(desk["season"], "*.csv"))
        {
            File.WriteAllLines(
                table,
                [.. File.ReadAllLines(table).Where(row => !Regex.IsMatch(row, "east|west|coast|hills"))]
            );
        }

        Array.ForEach(commands[1..], words => desk.Run(words));

        var learnt = Section.Load(desk["season/priors.toml"]).Child("parameters")["admitted"];
        var admitted = PriorParser.Parse("admitted", learnt).Prior;
        Assert.InRange(0.004, admitted.Quantile(0.1), admitted.Quantile(0.9));
        Assert.Contains(admitted.Text, File.ReadAllText(desk["season/results/places/north/parameters.csv"]));

        Assert.Equal(2, Directory.GetFiles(desk["season/hub"]).Length);
        var rows = desk.Rows("season/hub/2025-12-20-team-model.csv");
        Assert.Equal(3 * 4 * (7 + 50), rows.Count);
        var futures = rows.Where(row => row["output_type"] == "sample")
            .GroupBy(row => (row["output_type_id"], row["horizon"]));
        Assert.All(futures, future =>
            Assert.Equal(0, future.Sum(row => row["location"] == "country" ? -row.Number() : row.Number()))
        );
    }
}
