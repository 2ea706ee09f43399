using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Reading;

namespace Daybreak.Tests.Input;

/// <summary>Priors and periods, against values in closed form.</summary>
public class DistributionTests
{
    /// <summary>The standard normal's quantile at 0.75.</summary>
    private const double Z = 0.6744897501960817;

    private const double Log4 = 1.3862943611198906;

    [Theory]
    [InlineData("uniform(min = 2, max = 6)", 5)]
    [InlineData("uniform(-4, 0)", -1)]
    [InlineData("exponential(mean = 4)", 4 * Log4)]
    [InlineData("exponential(rate = 4)", Log4 / 4)]
    [InlineData("exponential(rate = 1 / 4)", 4 * Log4)]
    [InlineData("gamma(rate = 4, shape = 1)", Log4 / 4)]
    [InlineData("gamma(mean = 3, sd = 3)", 3 * Log4)]
    [InlineData("2 + gamma(shape = 1, rate = 1)", 2 + Log4)]
    [InlineData("beta(a = 1, b = 2)", 0.5)]
    [InlineData("normal(mean = -1, sd = 2)", -1 + (2 * Z))]
    [InlineData("halfnormal(sd = 2)", 2 * 1.1503493803760079)]
    [InlineData("lognormal(meanlog = log(3), sdlog = log(2) / 0.6744897501960817)", 6)]
    public void A_prior_has_the_right_upper_quartile(string text, double quartile)
    {
        var prior = PriorParser.Parse("p", Key(text)).Prior;
        Assert.Equal(quartile, prior.Quantile(0.75), 1e-8);
        Assert.Equal(quartile, PriorParser.Parse("p", Key(prior.Text)).Prior.Quantile(0.75), 1e-8);
    }

    [Fact]
    public void A_gamma_by_its_moments_has_that_shape_and_rate() =>
        Assert.Equal("gamma(shape = 9, rate = 1.5)", PriorParser.Parse("p", Key("gamma(mean = 6, sd = 2)")).Prior.Text);

    [Fact]
    public void A_number_or_a_sum_fixes_a_parameter()
    {
        Assert.Equal(new("p", null, 0.25), PriorParser.Parse("p", Key(0.25)));
        Assert.Equal(new("p", null, 0.25), PriorParser.Parse("p", Key("1 / sqrt(16)")) with { Written = null });
    }

    [Theory]
    [InlineData("gamma(2, 10)", "need their names")]
    [InlineData("exponential(5)", "exponential(mean = ...) or exponential(rate = ...)")]
    [InlineData("gamma(shape = 2, scale = 10)", "gamma has no argument 'scale'")]
    [InlineData("gamma(shape = 2, sd = 10)", "do not define a gamma")]
    [InlineData("normal(mean = 0, sd = 0)", "the sd of a normal prior must be above 0")]
    [InlineData("uniform(min = 1, max = 1)", "below its max")]
    [InlineData("unifrom(0, 1)", "Did you mean 'uniform'?")]
    [InlineData("mu + normal(mean = 0, sd = 1)", "found the name 'mu'")]
    [InlineData("2 * beta(1, 1)", "a number plus a prior")]
    [InlineData("1 + beta(1, 1)", "cannot be shifted")]
    [InlineData("1 / 0", "finite")]
    public void A_faulty_prior_names_the_cause(string text, string message) =>
        Sample.AssertSays(
            Assert.Throws<DaybreakException>(() => PriorParser.Parse("p", Key(text))).Message,
            "line 7, key: ",
            message
        );

    [Theory]
    [InlineData("3", 3, 1, 0)]
    [InlineData("two + 1", 3, 1, 0)]
    [InlineData("1 + poisson(log(two))", 1, 0.5, Log4 / 4)]
    [InlineData("poisson(mean = log(4)) + two", 2, 0.25, Log4 / 4)]
    [InlineData("1 + negbinomial(mean = 6, size = two)", 1, 1 / 16.0, 3 / 32.0)]
    [InlineData("gamma(shape = 1, rate = log(4))", 1, 0.75, 0.1875)]
    [InlineData("2 + gamma(mean = 1 / log(4), sd = 1 / log(4))", 3, 0.75, 0.1875)]
    [InlineData("table(0.2, 0.5, 0.3)", 1, 0.2, 0.5)]
    [InlineData("4 + table(0.33, 0.33, 0.33)", 5, 1 / 3.0, 1 / 3.0)]
    public void A_period_begins_with_the_right_masses(string text, int shortest, double first, double second)
    {
        var mass = new double[Period.Longest + 1];
        Assert.True(Read(text).Mass([5, 2], mass));
        Assert.Equal(0, mass[..shortest].Sum());
        Assert.Equal(first, mass[shortest], 1e-12);
        Assert.Equal(second, mass[shortest + 1], 1e-12);
        Assert.Equal(1, mass.Sum(), 1e-9);
    }

    [Theory]
    [InlineData("0", "must be at least 1")]
    [InlineData("poisson(4)", "as in \"1 + poisson(4)\"")]
    [InlineData("2.5", "a whole number of days")]
    [InlineData("free", "a whole number of days")]
    [InlineData("1001", "up to 1,000")]
    [InlineData("1 + poison(4)", "Did you mean 'poisson'?")]
    [InlineData("1 + poisson(-free)", "no distribution")]
    [InlineData("1 + poisson(5000)", "no distribution")]
    [InlineData("1 + negbinomial(4, 2)", "need their names")]
    [InlineData("table(0.2, 0.5)", "sum to 0.7")]
    [InlineData("table(1.5, -0.5)", "no distribution")]
    public void A_faulty_period_names_the_cause(string text, string message) =>
        Sample.AssertSays(Assert.Throws<DaybreakException>(() => Read(text)).Message, "line 7, key: ", message);

    private static Setting Key(object value) => new("model.toml", 7, "key", value);

    private static Period Read(string text) =>
        PeriodParser.Read(ModelFile.FromText("parameters = { free = 'uniform(1, 9)', two = 2 }"), Key(text), least: 1);
}
