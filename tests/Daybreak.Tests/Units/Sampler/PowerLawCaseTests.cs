using Daybreak.Tests.Commands;
using Daybreak.Tests.Headlines;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>The command against the cases with power-law kernels, whose answers come from grids.</summary>
public class PowerLawCaseTests
{
    [Theory]
    [InlineData("awkward-grid-power")]
    [InlineData("awkward-jittered-offset")]
    [InlineData("awkward-orchard-offset")]
    [InlineData("awkward-river-power")]
    [InlineData("awkward-twins-offset")]
    [InlineData("awkward-villages-offset")]
    [InlineData("awkward-villages-power")]
    public void The_first_day_with_an_answer_agrees(string name)
    {
        using var desk = new Desk();
        foreach (string file in Directory.GetFiles(Checkout.Path($"tests/cases/{name}")))
        {
            File.Copy(file, desk[Path.GetFileName(file)]);
        }

        string from = File.ReadLines(desk["run.toml"]).First().Split(" = ")[1];
        var expected = desk.Rows("expected.csv");
        string day = expected[0]["day"];
        desk.Run($"update ~ --from {from} --until {day} --particles 1000 --days 0");

        var found = desk.Rows("results/summary.csv").Where(row => row["day"] == day);
        Assert.All(expected.Where(row => row["day"] == day), answer =>
        {
            double value = found.Single(row => row["variable"] == answer["variable"]).Number(answer["statistic"]);
            Assert.Equal(answer.Number("value"), value, answer.Number("tolerance"));
        });
    }
}
