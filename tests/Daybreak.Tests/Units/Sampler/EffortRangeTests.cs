using System.Data;

namespace Daybreak.Tests.Units.Sampler;

public class EffortRangeTests
{
    /// <summary>The data says nothing of <c>last</c> but that it is after every day fitted, so it is uniform on 6 to 9.</summary>
    [Theory]
    [InlineData("3")]
    [InlineData("6")]
    public void An_effort_must_be_valid_on_the_days_fitted_and_on_no_later_one(string from)
    {
        const string Model = """
            data = { units = "units.csv", start = 0 }
            transmission = { infectivity = "0.2", spark = 0.05 }
            periods.to_notification = "1 + poisson(1)"
            detection.effort = "if(t >= last, -1, 1)"
            parameters.last = "uniform(min = 5, max = 9)"
            """;
        using var units = new DataTable("units.csv") { Columns = { "id", "notified" } };
        units.Rows.Add("a", "3");
        units.Rows.Add("b", "5");
        units.Rows.Add("c", "");
        using var analysis = Analysis.InMemory();
        var options = new UpdateOptions
        {
            Particles = 2000,
            From = from,
            Until = "6",
            Forecast = new() { Days = 0 },
        };
        var results = analysis.Update(Outbreak.Parse(Model, [units]), options);

        // The standard error is 0.87 / √1000, for an effective half of the particles.
        Assert.Equal(7.5, results.Estimate("last").Mean, 4 * 0.028);
    }
}
