using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Numerics;
using Daybreak.Results;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Populations;

public sealed class OutlookTests : IDisposable
{
    private const int Today = 20,
        Ahead = 14;

    private static readonly double[] Sizes = [400_000, 1_600_000];

    private readonly Town town = new(days: 100);

    [Fact]
    public void A_forecast_at_known_parameters_has_the_quantiles_of_the_summed_counts()
    {
        FixParameters();
        var (plain, forecast) = (
            Plain((_, _, _) => 1),
            town.Update(Today, new() { Days = Ahead, Weekly = true })["forecast"]
        );
        double Week(int horizon, Func<int, int, double> cell) =>
            Enumerable.Range(Today + (7 * horizon) - 6, 7).Sum(day => cell(day, 0) + cell(day, 1));
        ResultRow[] Rows(string target) =>
            [.. forecast.Rows.Where(row => row.Text("target") == target && row.Text("location") == "all")];
        Assert.Equal((46, 46), (Rows("infections").Length, Rows("confirmed").Length));
        Assert.All(Rows("infections"), row =>
            Assert.Equal(1, row.Number("value") / Week((int)row.Number("horizon"), plain.Infections), 1e-8)
        );
        Assert.All(Rows("confirmed"), row =>
        {
            double mean = Week((int)row.Number("horizon"), (day, group) => 0.5 * plain.Delayed(day, group, 2, 1)),
                level = row.Number("output_type_id");
            Assert.Equal(
                level,
                NegativeBinomial.CDF(mean, 0.5, row.Number("value")),
                0.003 + (4 * Math.Sqrt(level * (1 - level) / 1000))
            );
        });
    }

    [Fact]
    public void A_forecast_carries_the_posterior_of_the_parameters()
    {
        var results = town.Update(Today, new() { Days = Ahead });
        double[] last =
        [
            .. results["draws"]
                .Rows.Select(row =>
                    Plain((_, _, _) => 1, row.Number("psi"), row.Number("nu")).Infections(Today + Ahead, 1)
                ),
        ];
        Assert.All(
            results["forecast"]
                .Rows.Where(row =>
                    row.Text("target") == "infections"
                    && row.Text("location") == "15+"
                    && row.Number("horizon") == Ahead
                ),
            row =>
                Assert.Equal(
                    row.Number("output_type_id"),
                    last.Count(value => value <= row.Number("value")) / (double)last.Length,
                    0.02
                )
        );
    }

    [Fact]
    public void Policies_change_the_epidemic_as_the_plain_equations_say()
    {
        FixParameters();
        var outcomes = Compare(
            """
            [[policy]]
            name = "schools"
            contacts = { within = "0-14", factor = 0.2, from = 24 }
            [[policy]]
            name = "everyone"
            vaccinate = { efficacy = 1, protects_after = 5 }
            [[policy]]
            name = "no doses"
            vaccinate = { groups = "15+", efficacy = 1, capacity = 0 }
            """
        );
        double Total(PlainEpidemic plain, int days) =>
            Enumerable.Range(Today + 1, days).Sum(day => plain.Infections(day, 0) + plain.Infections(day, 1));
        Assert.Equal(
            1,
            outcomes["schools"].Number("mean") / Total(Plain((day, a, b) => day >= 24 && a + b == 0 ? 0.2 : 1), Ahead),
            1e-8
        );
        Assert.Equal(1, outcomes["everyone"].Number("mean") / Total(Plain((_, _, _) => 1), 5), 1e-8);
        Assert.Equal((0, 1), (outcomes["no doses"].Number("change"), outcomes["everyone"].Number("p_best")));
    }

    /// <summary>
    /// Under even mixing, protecting a share of everyone cuts new infections as cutting contacts by that share does.
    /// </summary>
    [Fact]
    public void A_campaign_protects_as_many_as_its_capacity_uptake_and_efficacy_allow()
    {
        FixParameters();
        var outcomes = Compare(
            "[[policy]]\nname = \"jabs\"\nvaccinate = { capacity = 200000, uptake = 0.55, efficacy = 0.8 }"
        );
        var plain = Plain((day, _, _) => 1 - (0.8 * Math.Clamp(0.1 * (day - Today), 0, 0.55)));
        Assert.Equal(
            1,
            outcomes["jabs"].Number("mean")
                / Enumerable.Range(Today + 1, Ahead).Sum(day => plain.Infections(day, 0) + plain.Infections(day, 1)),
            0.005
        );
    }

    [Fact]
    public void A_policy_cannot_act_in_the_past() =>
        Assert.Contains(
            "before tomorrow",
            Assert
                .Throws<DaybreakException>(() =>
                    Compare("[[policy]]\nname = \"late\"\ncontacts = { factor = 0.5, from = 20 }")
                )
                .Message
        );

    [Fact]
    public void PIT_values_are_uniform_under_the_right_model_and_a_change_in_reporting_sounds_the_alarm()
    {
        town.Report((day, count) => day > 95 ? count * 3 / 2 : count);
        ResultRow[] checks = [.. town.Update(96)["checks"].Rows];
        double[] pits = [.. checks.SkipLast(1).Select(row => row.Number("pit")).Order()];

        // Kolmogorov's bound at 0.1%.
        Assert.InRange(
            pits.Select((pit, i) => Math.Abs(pit - ((i + 0.5) / pits.Length))).Max(),
            0,
            1.95 / Math.Sqrt(pits.Length)
        );
        Assert.InRange(checks.SkipLast(1).Count(row => row["alarm"] is true), 0, 4);
        Assert.Equal(true, checks[^1]["alarm"]);
    }

    [Theory]
    [InlineData(0, 3.5, 0)]
    [InlineData(0, 3.5, 2)]
    [InlineData(0, 900, 40)]
    [InlineData(20, 0.3, 0)]
    [InlineData(5000, 0.02, 0)]
    public void Draws_and_tail_probabilities_follow_the_rows_distribution(int tested, double mean, double eta)
    {
        const int Draws = 4000;
        var rng = RandomKey.FromSeed(1).Stream();
        double[] draws =
        [
            .. Enumerable
                .Range(0, Draws)
                .Select(_ =>
                    CountDistribution.Draw(
                        new Observation(0, new(1, 1), [0], 0) { Tested = tested },
                        new Expectation(mean, eta),
                        rng
                    )
                )
                .Order(),
        ];
        foreach (double count in new[] { draws[Draws / 10], draws[Draws / 2], draws[^(Draws / 10)] })
        {
            double exact =
                tested > 0 ? Binomial.CDF(mean, tested, count)
                : eta == 0 ? Poisson.CDF(mean, count)
                : Enumerable.Range(0, (int)count + 1).Sum(y => Math.Exp(PlainEpidemic.LogCount(y, mean, eta)));
            Assert.Equal(
                exact,
                tested > 0
                    ? CountDistribution.AtMost(count, tested * mean, tested * mean * (1 - mean))
                    : CountDistribution.AtMost(count, mean, mean * (1 + eta)),
                1e-8
            );
            Assert.Equal(
                exact,
                draws.Count(draw => draw <= count) / (double)Draws,
                4 * Math.Sqrt(exact * (1 - exact) / Draws)
            );
        }
    }

    public void Dispose() => town.Dispose();

    private static PlainEpidemic Plain(Func<int, int, int, double> multiplier, double psi = 0.15, double nu = 5) =>
        new(
            Sizes,
            [1, 1],
            (day, a, b) => Sizes[b] * multiplier(day, a, b),
            psi * 3 * Math.Pow(1 + psi, 2) / (1 - Math.Pow(1 + (psi * 1.5), -2)),
            2,
            3,
            Math.Exp(nu),
            2,
            Today + Ahead
        );

    private void FixParameters()
    {
        town.Edit("\"gamma(mean = 0.15, sd = 0.05)\"", "0.15");
        town.Edit("\"normal(mean = 5, sd = 1)\"", "5");
        town.Edit("\"exponential(mean = 1)\"", "1");
    }

    private Dictionary<string, ResultRow> Compare(string policies) =>
        town.Update(
                Today,
                new() { Days = Ahead, Policies = town.Desk.Write("policies.toml", policies)["policies.toml"] }
            )["policies"]
            .Rows.Where(row => row.Text("outcome") == "infections")
            .ToDictionary(row => row.Text("policy"));
}
