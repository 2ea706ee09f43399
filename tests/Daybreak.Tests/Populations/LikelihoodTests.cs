using Daybreak.Inference;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Commands;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Populations;

/// <summary>What the examples do not use, against <see cref="PlainEpidemic"/>.</summary>
public sealed class LikelihoodTests : IDisposable
{
    /// <summary>Day 1 is a Wednesday.</summary>
    private const string Model = """
        model = "population"
        [data]
        population = "people.csv"
        contacts = "term.csv"
        start = 2024-01-03
        [transmission]
        R0 = "R0"
        latent_period = 1.5
        infectious_period = 3
        initial_infectious = 40
        susceptible = "1 - immune"
        steps_per_day = 3
        [contacts.lockdown]
        from = 2024-01-22
        matrix = "lockdown.csv"
        [contacts.shielding]
        days = [{ from = 2024-01-12, to = 2024-01-25 }]
        groups = "65+"
        with = "0-64"
        multiplier = "m"
        [streams.admissions]
        kind = "confirmed"
        data = "admissions.csv"
        delay = { mean = "switch(wait, 2024-01-20, 3) + (age_group == '65+')", sd = 2 }
        share = "linear(2024-01-08, 0.1, 2024-01-28, 0.3)"
        dispersion = "if(age_group == '65+', eta, 0.5)"
        coverage = 0.8
        reporting_delay = [0.2, 0.5, 0.3]
        [streams.consultations]
        data = "consultations.csv"
        delay = { mean = 2, variance = 1 }
        share = 0.4
        background = "population / 1000"
        dispersion = "eta"
        weekday = [1.5, 1.2, 1.1, 1, 0.9, 0.3, 0.1]
        [streams.swabs]
        data = "swabs.csv"
        sensitivity = 0.8
        specificity = 0.97
        [streams.serology]
        data = "serology.csv"
        sensitivity = 0.9
        specificity = 0.95
        [parameters]
        R0 = "uniform(min = 1, max = 9)"
        m = "uniform(min = 0, max = 1)"
        wait = "uniform(min = 1, max = 9)"
        eta = "exponential(mean = 1)"
        """;

    private static readonly double[] Sizes = [20_000, 60_000, 15_000],
        Weekday = [1.1, 1, 0.9, 0.3, 0.1, 1.5, 1.2];
    private static readonly double[][] Term =

        [
            [8, 4, 0.5],
            [1.5, 7, 1],
            [0.6, 3, 2],
        ],
        Lockdown =

        [
            [1, 2, 0.1],
            [0.7, 3, 0.4],
            [0.2, 1, 1],
        ];

    private readonly Desk desk = new Desk()
        .Write("model.toml", Model)
        .Write("people.csv", "age_group,population,immune\n65+,15000,0.3\n0-14,20000,0\n15-64,60000,0.1\n")
        .Write("term.csv", "age_group,0-14,15-64,65+\n0-14,8,4,0.5\n15-64,1.5,7,1\n65+,0.6,3,2\n")
        .Write(
            "lockdown.csv",
            "from,to,contacts\n0-14,0-14,1\n0-14,15-64,2\n0-14,65+,0.1\n15-64,0-14,0.7\n15-64,15-64,3\n"
                + "15-64,65+,0.4\n65+,0-14,0.2\n65+,15-64,1\n65+,65+,1\n"
        )
        .Write(
            "admissions.csv",
            "first_day,last_day,age_group,count\n2024-01-10,2024-01-10,0-14,2\n2024-01-11,2024-01-11,0-14,\n"
                + "2024-01-17,2024-01-23,15+,130\n2024-01-30,2024-02-01,all,90\n"
        )
        .Write(
            "consultations.csv",
            "week_ending,age_group,count,monitored\n2024-01-16,0-64,190,20000\n2024-01-30,65+,70,6000\n"
        )
        .Write(
            "swabs.csv",
            "first_day,last_day,age_group,tested,positive\n2024-01-19,2024-01-22,all,50,22\n"
                + "2024-01-27,2024-01-27,65+,10,0\n"
        )
        .Write("serology.csv", "date,age_group,tested,positive\n2024-01-31,15+,200,41\n2024-01-05,0-14,30,2\n");

    [Theory]
    [InlineData(2.2, 0.4, 5, 1.7)]
    [InlineData(6, 0.9, 1.3, 0.01)]
    public void Every_option_of_a_stream_agrees_with_the_plain_equations(double r0, double m, double wait, double eta)
    {
        double Contacts(int day, int a, int b) =>
            (day >= 20 ? Lockdown : Term)[a][b] * (day is >= 10 and <= 23 && a == 2 != (b == 2) ? m : 1);
        var plain = new PlainEpidemic(Sizes, [1, 0.9, 0.7], Contacts, r0, 1.5, 3, 40, 3, 30);
        static double Sum(int first, int last, int[] groups, Func<int, int, double> cell) =>
            Enumerable.Range(first, last - first + 1).Sum(day => groups.Sum(group => cell(day, group)));
        double Admitted(int day, int group) =>
            plain.Delayed(day, group, (day < 18 ? wait : 3) + (group == 2 ? 1 : 0), 4)
            * (0.1 + (0.01 * Math.Clamp(day - 6, 0, 20)))
            * 0.8
            * day switch
            {
                30 => 0.2,
                29 => 0.7,
                _ => 1,
            };
        double Flu(int day, int group) => 0.4 * plain.Delayed(day, group, 2, 1) * Weekday[(day - 1) % 7];
        double All(int day, int group) => Flu(day, group) + (Sizes[group] / 1000 * Weekday[(day - 1) % 7]);
        double Admissions(int first, int last, int[] groups, int count) =>
            PlainEpidemic.LogCount(
                count,
                Sum(first, last, groups, Admitted),
                Sum(first, last, groups, (day, group) => Admitted(day, group) * (group == 2 ? eta : 0.5))
                    / Sum(first, last, groups, Admitted)
            );
        double Swabs(int first, int last, int[] groups, int tested, int positive) =>
            Binomial.PMFLn(
                double.Lerp(0.03, 0.8, Sum(first, last, groups, Flu) / Sum(first, last, groups, All)),
                tested,
                positive
            );
        double Sera(int day, int[] groups, int tested, int positive) =>
            Binomial.PMFLn(
                double.Lerp(
                    0.9,
                    0.05,
                    groups.Sum(group => plain.Susceptible[day][group]) / groups.Sum(group => Sizes[group])
                ),
                tested,
                positive
            );

        double expected =
            Admissions(8, 8, [0], 2)
            + Admissions(15, 21, [1, 2], 130)
            + Admissions(28, 30, [0, 1, 2], 90)
            + PlainEpidemic.LogCount(190, 0.25 * Sum(8, 14, [0, 1], All), eta)
            + PlainEpidemic.LogCount(70, 0.4 * Sum(22, 28, [2], All), eta)
            + Swabs(17, 20, [0, 1, 2], 50, 22)
            + Swabs(25, 25, [2], 10, 0)
            + Sera(29, [1, 2], 200, 41)
            + Sera(3, [0], 30, 2);
        var (outbreak, values) = (
            Outbreak.Load(desk["model.toml"]),
            new Dictionary<string, double>
            {
                ["R0"] = r0,
                ["m"] = m,
                ["wait"] = wait,
                ["eta"] = eta,
            }
        );
        Assert.Equal(1, outbreak.LogLikelihood(values) / expected, 1e-8);
        var effective = outbreak
            .Simulate(values)
            .Single(table => table.Name == "true-trajectory")
            .Rows.Where(row => row.Text("variable") == "R_effective");
        Assert.Equal(plain.EffectiveR.Values, effective.Select(row => row.Number("value")), (a, b) =>
            Math.Abs(a - b) < 1e-8
        );
    }

    [Fact]
    public void The_audits_plain_likelihood_is_the_engines_all_over_the_prior()
    {
        var fast = new PopulationSampler(((PopulationOutbreak)Outbreak.Load(desk["model.toml"]).Model).File.Model);
        var plain = (PopulationSampler)fast.Safer;
        var rng = RandomKey.FromSeed(1).Stream();
        Assert.Null(plain.Safer);
        foreach (int day in Enumerable.Range(1, 30))
        {
            double[] position = fast.Parameters.Draw(rng);
            double expected = fast.LogLikelihood(position, day);
            Assert.Equal(expected, plain.LogLikelihood(position, day), 1e-7 * (1 - expected));
        }
    }

    [Fact]
    public void A_fit_is_audited_and_its_safer_path_scores_a_day_alike()
    {
        var fast = new PopulationSampler(((PopulationOutbreak)Outbreak.Load(desk["model.toml"]).Model).File.Model);
        var key = RandomKey.FromSeed(1);
        var (cloud, first) = Smc.FirstFit(fast, 13, 100, new Workers(1), null, key);
        var quick = Smc.Step(fast, cloud.Copy(), 14, new SamplerSettings(), key).Diagnostics;
        var safe = Smc.Step(fast.Safer, cloud.Copy(), 14, new SamplerSettings(), key).Diagnostics;
        Assert.All([first, quick], day => Assert.InRange(day.AuditError.Value, 0, 1e-6));
        Assert.Null(safe.AuditError);

        // Each score has a variance of about 1 / N.
        Assert.Equal(quick.LogPredictive.Value, safe.LogPredictive.Value, 4 * Math.Sqrt(2.0 / 100));
    }

    /// <summary>
    /// The paper's prior puts most of its mass on dispersions below 1e-20, where the usual formula is noise.
    /// </summary>
    [Fact]
    public void A_count_is_exact_from_Poisson_to_great_dispersion()
    {
        foreach (int count in new[] { 0, 1, 8, 16, 17, 300, 20_000 })
        {
            desk.Write("one.csv", $"day,count\n1,{count}\n")
                .Write(
                    "one.toml",
                    """
                    model = "population"
                    data.population = 1000
                    transmission = { R0 = 2, latent_period = 2, infectious_period = 3, initial_infectious = 1 }
                    streams.consultations = { data = "one.csv", share = 0, background = "mean", dispersion = "eta" }
                    parameters = { mean = 1, eta = 1 }
                    """
                );
            foreach (
                var (mean, eta) in new[] { 1e-6, 3, 25_000 }.SelectMany(mean =>
                    new[] { 0, 1e-300, 1e-17, 1e-9, 0.3, 40, 1e6 }.Select(eta => (mean, eta))
                )
            )
            {
                double expected =
                    Enumerable.Range(0, count).Sum(i => Math.Log((mean + (i * eta)) / (1 + eta)))
                    - (mean * (eta < 1e-6 ? 1 - (eta / 2) : Math.Log(1 + eta) / eta))
                    - SpecialFunctions.FactorialLn(count);
                double found = Outbreak
                    .Load(
                        desk["one.toml"],
                        parameters: new Dictionary<string, string> { ["mean"] = $"{mean:R}", ["eta"] = $"{eta:R}" }
                    )
                    .LogLikelihood(new Dictionary<string, double>());
                Assert.Equal(expected, found, 1e-9 * (1 + count));
            }
        }
    }

    [Theory]
    [InlineData("serology.csv", "30,2", "30,31", "no more positives than were tested")]
    [InlineData("consultations.csv", "190", "-190", "row 2")]
    [InlineData("consultations.csv", "0-64", "0-49", "several of them pooled")]
    [InlineData("admissions.csv", "2024-01-30,", "2024-01-23,", "counted twice")]
    [InlineData("lockdown.csv", "65+,65+,1\n", "", "'65+' with '65+'")]
    [InlineData("model.toml", "[0.2, 0.5, 0.3]", "[0.2, 0.7, 1]", "must sum to 1")]
    [InlineData("model.toml", "coverage = 0.8", "coverage = 80", "from 0 to 1")]
    [InlineData("model.toml", "R0 = \"R0\"", "R0 = \"switch(R0, 2024-01-20, 1)\"", "cannot change over time")]
    [InlineData("model.toml", "start = 2024-01-03", "start = 2024-01-06", "earlier start")]
    public void A_mistake_is_refused_with_its_cause(string file, string old, string text, string cause)
    {
        desk.Edit(file, old, text);
        Assert.Contains(cause, desk.Refused(3, "check ~/model.toml"));
    }

    public void Dispose() => desk.Dispose();
}
