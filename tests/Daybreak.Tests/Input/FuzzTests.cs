using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Updating;

namespace Daybreak.Tests.Input;

/// <summary>
/// Damaged input is either read or refused with a message. DAYBREAK_FUZZ multiplies the number of trials.
/// </summary>
public class FuzzTests
{
    private static readonly int Effort = int.Parse(
        Environment.GetEnvironmentVariable("DAYBREAK_FUZZ") ?? "1",
        CultureInfo.InvariantCulture
    );

    private static readonly string[] Numbers =
    [
        "0",
        "1",
        "2",
        "-1",
        "0.5",
        "7",
        "1000",
        "1e-9",
        "1e9",
        "1e-99",
        "1e99",
        "1e308",
        "2147483648",
    ];

    private static readonly string[] Junk =
    [
        .. Numbers,
        "",
        " ",
        "\t",
        "\n",
        "\r",
        "\0",
        "\u001B",
        "\u00A0",
        "\uFEFF",
        "\u0301",
        "\uD83D",
        "🐄",
        "é",
        "İ",
        "٣",
        "−",
        "\"",
        "'",
        "`",
        "\\",
        ",",
        ";",
        ".",
        ":",
        "=",
        "#",
        "-",
        "+",
        "/",
        "^",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "NA",
        "nan",
        "inf",
        "true",
        "e",
        "W",
        "T",
        "Mar",
        "65+",
        "all",
        "99999999999999999999",
        "2001-03-14",
        "0001-01-01",
        "9999-12-31",
        "2020-W53",
        "43301",
    ];

    [Fact]
    public void Formulas()
    {
        string[] keys =
        [
            "infectivity",
            "susceptibility",
            "kernel",
            "notified",
            "by_day",
            "by_age",
            "spark",
            "spark_per_case",
        ];
        var units = Samples.Plain.Edit("infectivity = \"beta\"", "").Set("data", "start = 1");
        Fuzz(
            800,
            random =>
                units.Set(
                    "transmission",
                    $"{Pick(random, keys)} = "
                        + Toml(
                            Damaged(
                                random,
                                Formula(
                                    random,
                                    3,
                                    ["beta", "beta", "herd", "d", "t", "age", "same(home)", "(home == 'h1')"]
                                ),
                                0
                            )
                        )
                ),
            Check
        );
        Fuzz(
            100,
            random =>
                Samples.Town.Edit(
                    "share = 0.5",
                    $"share = "
                        + Toml(
                            Damaged(
                                random,
                                Formula(
                                    random,
                                    3,
                                    ["r", "R0", "naïve", "(t - 2009-05-09)", "population", "(age_group == '5-14')"]
                                ),
                                0
                            )
                        )
                ),
            Check
        );
    }

    [Fact]
    public void Priors() =>
        Fuzz(
            2000,
            random =>
                Damaged(
                    random,
                    Filled(
                        random,
                        "#",
                        "uniform(#, #)",
                        "exponential(mean = #)",
                        "exponential(rate = #)",
                        "# + gamma(shape = #, rate = #)",
                        "gamma(mean = #, sd = #)",
                        "beta(#, #)",
                        "normal(mean = #, sd = #)",
                        "halfnormal(sd = #) - #",
                        "lognormal(meanlog = #, sdlog = #)"
                    ),
                    0
                ),
            text =>
            {
                var parsed = PriorParser.Parse("p", new Setting("model.toml", 1, "p", text));
                var (_, prior, value) = PriorLinks.Link([parsed])[0];
                Assert.True(
                    prior is null
                        ? double.IsFinite(value)
                        : prior.Lower <= prior.Quantile(0.025)
                            && prior.Quantile(0.025) <= prior.Quantile(0.975)
                            && prior.Quantile(0.975) <= prior.Upper
                );
            }
        );

    [Fact]
    public void Periods() =>
        Fuzz(
            300,
            random =>
                Samples.Plain.Set(
                    "periods",
                    $"latent = "
                        + Toml(
                            Damaged(
                                random,
                                Filled(
                                    random,
                                    "#",
                                    "# + poisson(# * beta)",
                                    "negbinomial(mean = #, size = #)",
                                    "gamma(shape = #, rate = #) + #",
                                    "gamma(mean = #, sd = #)",
                                    "table(#, beta) - #"
                                ),
                                0
                            )
                        )
                ),
            Check
        );

    [Fact]
    public void Dates()
    {
        string[] days =
        [
            "2001-03-14",
            "14/03/2001",
            "3/14/01",
            "14 Mar 2001",
            "Wed, March 14th 2001",
            "2001-03-14T14:30:00Z",
            "20010314",
            "2001-W11",
            "36964",
            "12",
        ];
        string[] settings =
        [
            "",
            "date_format = 'day-first'",
            "date_format = 'year-first'",
            "weeks = 'iso'\nstep = 7",
            "weeks = 'mmwr'",
            "zero_means_never = true",
        ];
        Fuzz(
            800,
            random =>
            {
                string day = Pick(random, days);
                return Samples
                    .Notified(day, Damaged(random, day, 1).Replace("\"", "\"\""))
                    .Set("data", Pick(random, settings));
            },
            Check
        );
    }

    [Fact]
    public void Tables_and_model_files() =>
        Fuzz(
            500,
            random =>
            {
                var sample = random.Next(3) == 0 ? Samples.Town : Samples.Herds;
                string name = random.Next(4) == 0 ? Sample.ModelName : Pick(random, [.. sample.Tables]);
                return sample.With(
                    name,
                    Damaged(
                        random,
                        name == Sample.ModelName
                            ? sample[name]
                            : sample[name].Replace(',', Pick(random, [',', ';', '\t'])),
                        1
                    )
                );
            },
            Check
        );

    [Fact]
    public void Bytes()
    {
        var xls = Samples
            .Herds.Edit("\"units.csv\"", "{ file = 'units.csv', sheet = 'units' }")
            .With("units.csv", File.ReadAllBytes(Checkout.Path("tests/Daybreak.Tests/Input/samples.xls")));
        Sample[] samples =
        [
            xls,
            Samples.Plain,
            Samples.Plain.With("units.csv", Encoding.Unicode.GetBytes(Samples.Plain["units.csv"])),
            Samples.Plain.With("units.csv", Xlsx.Of(("Units", Samples.Plain.Cells("units.csv")))),
        ];
        Fuzz(
            300,
            random =>
            {
                var sample = Pick(random, samples);
                byte[] bytes = [.. sample.Files["units.csv"]];
                for (int left = random.Next(1, 4); left > 0; left--)
                {
                    bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
                }

                return sample.With("units.csv", random.Next(5) == 0 ? bytes[..random.Next(bytes.Length)] : bytes);
            },
            Check
        );
    }

    /// <summary>Both outcomes must be common, or the trials would show little.</summary>
    private static void Fuzz<T>(int trials, Func<Random, T> make, Action<T> read)
    {
        var random = new Random(1);
        int refused = 0;
        trials *= Effort;
        for (int trial = 0; trial < trials; trial++)
        {
            var input = make(random);
            var error = Record.Exception(() => read(input));
            if (
                error is not null
                && !(
                    error is DaybreakException { Fault: Fault.Input }
                    && IsClear(error.Message)
                    && Regex.IsMatch(error.Message, @"\.(toml|csv)\b.*: ")
                )
            )
            {
                Assert.Fail(
                    $"Trial {trial}: {error}\n"
                        + (
                            input is Sample sample
                                ? string.Join('\n', sample.Files.Keys.Select(name => sample[name]))
                                : input
                        )
                );
            }

            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, trials / 20, trials - (trials / 20));
    }

    /// <summary>One line of modest length, which any terminal can show.</summary>
    private static bool IsClear(string message) =>
        message.Length < 1500
        && !message.Any(char.IsControl)
        && Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(message)) == message;

    /// <summary>All that <c>check</c> asks, and what the saved state records.</summary>
    private static void Check(Sample sample)
    {
        var outbreak = sample.Open(ModelKinds.Read);
        Assert.All(outbreak.Warnings.Concat(outbreak.Describe().Select(line => line.Text)), text =>
            Assert.True(IsClear(text), text)
        );
        Assert.NotEmpty(outbreak.Fingerprints(outbreak.LastDay ?? 0));
        Assert.All(outbreak.Facts(), fact => Assert.NotEmpty(fact.Subject));
    }

    private static T Pick<T>(Random random, T[] items) => items[random.Next(items.Length)];

    private static string Filled(Random random, params string[] patterns) =>
        Regex.Replace(Pick(random, patterns), "#", _ => Pick(random, Numbers));

    private static string Formula(Random random, int depth, string[] names) =>
        depth == 0 || random.Next(4) == 0
            ? Pick(random, random.Next(2) == 0 ? Numbers : names)
            : Regex.Replace(
                Pick(
                    random,
                    [
                        "# + #",
                        "# * #",
                        "# - #",
                        "# / #",
                        "#^#",
                        "-#",
                        "(# < #)",
                        "(# and not #)",
                        "exp(#)",
                        "log(#)",
                        "sqrt(#)",
                        "max(#, #)",
                        "if(#, #, #)",
                        "switch(#, 6, #)",
                        "switch(#, #, #)",
                        "linear(2, #, #, #)",
                    ]
                ),
                "#",
                _ => Formula(random, depth - 1, names)
            );

    /// <summary>Inserts, overwrites, repeats or drops a few stretches of text.</summary>
    private static string Damaged(Random random, string text, int least)
    {
        for (int left = least + Math.Max(0, random.Next(-2, 3)); left > 0; left--)
        {
            int start = random.Next(text.Length + 1),
                end = Math.Min(text.Length, start + random.Next(random.Next(4) == 0 ? 30 : 3));
            text =
                text[..start]
                + (random.Next(5) == 0 ? text[start..end] + text[start..end] : Pick(random, Junk))
                + text[end..];
        }

        return text;
    }

    private static string Toml(string text) =>
        $"\""
        + string.Concat(text.Select(letter => letter is '"' or '\\' or < ' ' ? $"\\u{(int)letter:X4}" : $"{letter}"))
        + $"\"";
}
