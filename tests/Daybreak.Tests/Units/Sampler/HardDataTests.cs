using Daybreak.Input;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Reading;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>Data and models that the ordinary step or moves cannot deal with.</summary>
public class HardDataTests
{
    /// <summary>Infection passes only between neighbours in a row, and seldom.</summary>
    private const string Row = """
        [data]
        units = "units.csv"
        [transmission]
        infectivity = "beta"
        kernel = "d < 1.5"
        [periods]
        to_notification = "table(0.2, 0.2, 0.2, 0.2, 0.1, 0.1)"
        [parameters]
        beta = "uniform(min = 0, max = 0.002)"
        """;

    [Fact]
    public void ACaseThatOnlyAChainOfHiddenCasesExplainsIsRefitted()
    {
        using var desk = new Desk()
            .Write("model.toml", Row)
            .Write("units.csv", "id,x,y,notified\nA,0,0,0\nB,1,0,\nC,2,0,\nD,3,0,2\n");
        desk.Run("update ~/model.toml --from 0 --particles 200 --out ~/out");
        var last = desk.Rows("out/diagnostics.csv")[^1];
        Assert.Equal(("TRUE", ""), (last["refitted"], last["log_predictive"]));
        Assert.Equal(2, desk.Numbers("out/summary.csv", "mean")[^1]);
    }

    [Fact]
    public void ACaseThatNothingCanReachIsNamed()
    {
        using var desk = new Desk()
            .Write("model.toml", Row)
            .Write("units.csv", "id,x,y,notified\nA,0,0,0\nB,1,0,1\nFar,9,0,8\n");
        Assert.Contains(
            "nothing can have infected unit 'Far', notified on day 8",
            desk.Try("update ~/model.toml --from 1 --particles 200 --out ~/out").Errors
        );
    }

    /// <summary>
    /// With nothing hidden, the posterior is a sum over a grid. The two rates lie on a ridge, which the sampler follows
    /// as one scale.
    /// </summary>
    [Fact]
    public void RatesThatScaleARouteTogetherAgreeWithQuadrature()
    {
        const int Units = 40,
            Draws = 4000;
        (int Sheep, int Cattle, int? Day)[] farms =
        [
            .. Enumerable
                .Range(0, Units)
                .Select(i => (1 + (i * 7 % 5), i * 3 % 4, i < 24 ? (int?)Math.Sqrt(2 * i) : null)),
        ];
        using var desk = new Desk()
            .Write(
                "units.csv",
                "id,sheep,cattle,infected\n"
                    + string.Concat(farms.Select((farm, i) => $"F{i},{farm.Sheep},{farm.Cattle},{farm.Day}\n"))
            )
            .Write(
                "model.toml",
                """
                [data]
                units = "units.csv"
                [transmission]
                susceptibility = "a * sheep + b * cattle"
                [parameters]
                a = "exponential(mean = 0.01)"
                b = "exponential(mean = 0.01)"
                """
            );
        double LogDensity(double a, double b) =>
            (-100 * (a + b))
            + farms.Sum(farm =>
                Enumerable
                    .Range(0, Math.Min(6, farm.Day ?? 6))
                    .Sum(day =>
                    {
                        double pressure =
                            farms.Count(source => source.Day <= day) * ((a * farm.Sheep) + (b * farm.Cattle));
                        return farm.Day == day + 1 ? Math.Log(1 - Math.Exp(-pressure)) : -pressure;
                    })
            );
        var grid = (
            from i in Enumerable.Range(0, 80)
            from j in Enumerable.Range(0, 80)
            let at = new[] { (i + 0.5) * 0.00025, (j + 0.5) * 0.0005 }
            select (At: at, Weight: Math.Exp(LogDensity(at[0], at[1])))
        ).ToArray();
        double Mean(Func<double[], double> of) =>
            grid.Sum(point => point.Weight * of(point.At)) / grid.Sum(point => point.Weight);

        Assert.Single(
            new ModelStructure(UnitModelFile.Read(ModelFile.Load(desk["model.toml"])).Model).Scales.Followers.Single()
        );
        desk.Run($"update ~/model.toml --from 4 --until 6 --particles {Draws} --out ~/out");
        foreach (var (c, name) in "ab".Index())
        {
            var found = desk.Rows("out/summary.csv").Last(row => row["variable"] == $"{name}");
            double mean = Mean(at => at[c]),
                sd = Math.Sqrt(Mean(at => Math.Pow(at[c] - mean, 2))),
                error = 4 * sd / Math.Sqrt(Draws / 3.0);
            Assert.Equal(mean, double.Parse(found["mean"], null), error);
            Assert.Equal(sd, double.Parse(found["sd"], null), error);
        }
    }
}
