using Daybreak.Input;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood.Plain;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Tests.Populations;

/// <summary>The probability of a range of counts, against sums that share no code with the library.</summary>
public class CensoredCountTests
{
    private const int Open = Observation.MostCount;

    private static readonly (int Least, int Most)[] Ranges =
    [
        (0, 1),
        (0, 4),
        (1, 4),
        (3, 27),
        (3, 28),
        (0, 99),
        (100, 499),
        (900, 910),
        (0, Open),
        (1, Open),
        (5, Open),
        (41, Open),
        (1000, Open),
    ];

    public static IEnumerable<object[]> Reports =>
        from mean in new[] { 1e-9, 0.3, 4.5, 40, 950, 20_000 }
        from eta in new[] { 0, 1e-7, 0.5, 300 }
        select new object[] { mean, eta };

    [Theory]
    [MemberData(nameof(Reports))]
    public void A_range_of_reports_has_the_sum_of_its_probabilities(double mean, double eta)
    {
        // Each probability follows from the one before, in logs, far enough for the longest tail to die away.
        double[] logs = new double[150_000];
        logs[0] = eta == 0 ? -mean : -mean / eta * SpecialFunctions.Log1p(eta);
        for (int count = 1; count < logs.Length; count++)
        {
            logs[count] = logs[count - 1] + Math.Log((mean + ((count - 1) * eta)) / count / (1 + eta));
        }

        var file = Read($"[streams.consultations]\nshare = 0\nbackground = {mean:R}\ndispersion = {eta:R}");
        Assert.All(Ranges, range => AssertProbability(file, Row(range.Least, range.Most), logs));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-9)]
    [InlineData(0.004)]
    [InlineData(0.3)]
    [InlineData(0.999)]
    [InlineData(1)]
    public void A_range_of_positives_has_the_sum_of_its_probabilities(double share)
    {
        // With equal chances for the immune and the rest, the epidemic does not matter.
        var file = Read($"[streams.serology]\nsensitivity = {share:R}\nspecificity = {1 - share:R}");
        foreach (int tested in new[] { 4, 30, 1200 })
        {
            double LogPower(int count, double chance) => count == 0 ? 0 : count * Math.Log(chance);
            double[] logs =
            [
                .. Enumerable
                    .Range(0, tested + 1)
                    .Select(count =>
                        SpecialFunctions.BinomialLn(tested, count)
                        + LogPower(count, share)
                        + LogPower(tested - count, 1 - share)
                    ),
            ];
            Assert.All(Ranges.Where(range => range.Least <= tested), range =>
                AssertProbability(file, Row(range.Least, range.Most) with { Tested = tested }, logs)
            );
        }
    }

    [Theory]
    [InlineData(0, 4, 0)]
    [InlineData(0, 400, 0)]
    [InlineData(1, 4, double.NegativeInfinity)]
    [InlineData(1, 400, double.NegativeInfinity)]
    [InlineData(1, Open, double.NegativeInfinity)]
    public void Where_no_report_is_expected_a_range_must_hold_0(int least, int most, double expected)
    {
        var file = Read("[streams.confirmed]\nshare = 0\ndispersion = 1");
        Assert.All(BothLikelihoods(file.Model with { Rows = [Row(least, most)] }, 3), found =>
            Assert.Equal(expected, found)
        );
    }

    [Fact]
    public void A_range_is_of_the_reports_that_were_monitored_and_have_arrived()
    {
        var file = Read("[streams.consultations]\nshare = 0\nbackground = 10\nreporting_delay = [0.2, 0.3, 0.5]");
        var model = file.Model with { Rows = [Row(1, 2) with { Days = new(2, 3), Coverage = 0.5 }] };
        double mean = 10 * 0.5 * (0.5 + 0.2);
        Assert.All(BothLikelihoods(model.AsOf(3), 3), found =>
            Assert.Equal(Math.Log(mean + (mean * mean / 2)) - mean, found, 1e-12)
        );
    }

    [Fact]
    public void The_state_tells_a_range_from_its_bounds()
    {
        var file = Read("[streams.confirmed]\nshare = 1");
        string Key(Observation row) =>
            PopulationDatedFacts.Of(file with { Model = file.Model with { Rows = [row] } }).Single().ValueKey;
        Assert.Equal("1::", Key(new(0, new(3, 3), [0], 1)));
        Assert.Equal("1..4::", Key(Row(1, 4)));
        Assert.Equal("1..::", Key(Row(1, Open)));
    }

    [Theory]
    [InlineData(2, 1, 4, 19.0 / 9)]
    [InlineData(5000, 0, 4, 4)]
    [InlineData(0.001, 100, Open, 100)]
    public void A_draw_within_bounds_has_the_mean_of_the_truncated_count(
        double mean,
        int least,
        int most,
        double expected
    )
    {
        // At a mean of 2, the Poisson weights of 1 to 4 are 2, 2, 4/3 and 2/3, whose mean count is 19/9.
        var rng = RandomKey.FromSeed(1).Stream();
        int Draw(int _) => CountDistribution.DrawWithinBounds(Row(least, most), new(mean, 0), rng);
        Assert.Equal(expected, Enumerable.Range(0, 4000).Average(Draw), 4 / Math.Sqrt(4000));
    }

    private static Observation Row(int least, int most) => new(0, new(3, 3), [0], least) { AtMost = most };

    private static PopulationFile Read(string stream) =>
        PopulationFile.Read(
            ModelFile.FromText(
                "model = \"population\"\ndata.population = 100000\n"
                    + "transmission = { R0 = 2, latent_period = 2, infectious_period = 3, initial_infectious = 10 }\n"
                    + stream
            )
        );

    private static double[] BothLikelihoods(PopulationModel model, int day) =>
        [
            new PopulationSampler(model).LogLikelihood([], day),
            new PlainPopulationLikelihood(model, day, _ => true).LogLikelihood([]),
        ];

    private static void AssertProbability(PopulationFile file, Observation row, double[] logs)
    {
        double[] inRange = logs[row.Count..(Math.Min(row.AtMost.Value, logs.Length - 1) + 1)];
        double top = inRange.Max();
        double expected = double.IsFinite(top) ? top + Math.Log(inRange.Sum(log => Math.Exp(log - top))) : top;
        double tolerance = double.IsFinite(top) ? 1e-7 * (1 + Math.Abs(expected)) : 0;
        Assert.All(BothLikelihoods(file.Model with { Rows = [row] }, 3), found =>
            Assert.Equal(expected, found, tolerance)
        );
    }
}
