using System.Text.Json;
using System.Text.RegularExpressions;
using Daybreak.Cli;
using Daybreak.Cli.Commands;
using Daybreak.Input;
using Daybreak.Updating;

namespace Daybreak.Tests.Commands;

public sealed class CommandLineTests : IDisposable
{
    private readonly Desk desk = Farms.Desk();

    public static TheoryData<string> Examples => [.. InitCommand.Names];

    public void Dispose() => desk.Dispose();

    [Theory]
    [InlineData(2, "updat ~", "'updat' was not expected")]
    [InlineData(2, "update", "MODEL")]
    [InlineData(2, "update --partciles 50 ~", "'--partciles' was not expected")]
    [InlineData(2, "update ~ --particles 1,000", "whole number")]
    [InlineData(2, "update ~ --particles 0", "--particles must be from 50")]
    [InlineData(2, "update ~ --threads 0", "--threads must be from 1")]
    [InlineData(2, "update ~ --until 2001-03-14", "--until")]
    [InlineData(2, "update ~ --until 5000", "typing error")]
    [InlineData(2, "update ~ --until 1", "at least one notified case")]
    [InlineData(2, "update ~ --from 9 --until 8", "--from is day 9")]
    [InlineData(2, "update ~ --method quick", "no method 'quick'")]
    [InlineData(2, "update ~ --sampler sweps=3", "no option 'sweps'")]
    [InlineData(2, "update ~ --sampler sweeps", "NAME=VALUE")]
    [InlineData(2, "forecast ~", "Run update first")]
    [InlineData(2, "compare ~", "two or more")]
    [InlineData(2, "loglik ~ --set beta=0.2", "none for gamma")]
    [InlineData(2, "loglik ~ --set beta=0,2 --set gamma=1", "--set beta")]
    [InlineData(2, "simulate ~ --set bta=1", "'beta'")]
    [InlineData(2, "simulate ~ --out ~", "would overwrite")]
    [InlineData(2, "init ~", "overwrites nothing")]
    [InlineData(2, "init ~/new --example frams", "farms")]
    [InlineData(3, "update ~/missing.toml", "missing.toml")]
    [InlineData(3, "update ~ --policies ~/missing.toml", "no policy file")]
    [InlineData(3, "update ~ --out ~/units.csv", "could not be written")]
    [InlineData(3, "compare ~ ~", "holds no state.db")]
    [InlineData(3, "loglik ~ --set beta=0.2 --set gamma=1", "nothing is hidden")]
    public void A_mistake_gets_its_exit_code_and_a_message_that_names_it(int exitCode, string words, string message)
    {
        Assert.Contains(message, desk.Refused(exitCode, words));
        Assert.False(File.Exists(desk["results/state.db"]));
    }

    [Fact]
    public void Update_writes_the_promised_files_and_ends_with_a_table_and_the_report()
    {
        var (_, output, errors) = desk.Run("update ~/model.toml --from 5 --particles 50");

        Assert.Contains("Today is taken to be day 14", errors);
        Assert.Matches(
            @"\nundetected +[\d.]+ .*\nculled_infected .*\nThis assumes .*\s+Report: .*report\.html\s*$",
            output
        );
        Assert.StartsWith("day,variable,mean,sd,q2.5,q50,q97.5\n", File.ReadAllText(desk["results/summary.csv"]));
        Assert.StartsWith("day,log_predictive,", File.ReadAllText(desk["results/diagnostics.csv"]));
        Assert.StartsWith("id,status,p_infected,", File.ReadAllText(desk["results/risk.csv"]));
        Assert.Equal(
            [true, .. new bool[9]],
            desk.Rows("results/diagnostics.csv").Select(row => row["log_predictive"] == "")
        );
        Assert.Equal([0, 1, 0, 1, 1, 0, 1, 0, 1], desk.Numbers("results/checks.csv", "observed"));
        Assert.Equal(50, desk.Rows("results/draws.csv").Count);
        Assert.All(["forecast.csv", "report.html", "state.db"], name =>
            Assert.True(File.Exists(desk[$"results/{name}"]), name)
        );
    }

    [Fact]
    public void Json_is_all_that_standard_output_holds_also_after_a_failure()
    {
        using var answer = JsonDocument.Parse(desk.Run("update ~ --particles 50 --until 6 --json").Output);
        Assert.Equal(6, answer.RootElement.GetProperty("day").GetInt32());
        Assert.Equal(
            desk.Numbers("results/summary.csv", "mean")[^3..],
            answer
                .RootElement.GetProperty("summary")
                .EnumerateArray()
                .Select(row => row.GetProperty("mean").GetDouble())
        );

        using var failure = JsonDocument.Parse(desk.Try("check ~/missing.toml --json").Output);
        Assert.Equal(3, failure.RootElement.GetProperty("exit_code").GetInt32());
    }

    [Fact]
    public void Mcmc_adds_convergence_measures_and_leaves_the_state_alone()
    {
        desk.Run("mcmc ~ --particles 400 --ess 200 --days 0");
        Assert.All(desk.Numbers("results/summary.csv", "rhat"), rHat => Assert.InRange(rHat, 0.98, 1.06));
        Assert.All(desk.Numbers("results/summary.csv", "ess")[..2], size => Assert.InRange(size, 190, 800));
        Assert.Equal(
            [100, 100, 100, 100],
            desk.Rows("results/draws.csv").CountBy(row => row[".chain"]).Select(chain => chain.Value)
        );
        Assert.False(File.Exists(desk["results/state.db"]));
    }

    [Fact]
    public void Forecast_projects_from_the_saved_day_as_update_would_and_changes_no_state()
    {
        desk.Run("update ~ --particles 50 --until 9 --days 0");
        byte[] state = File.ReadAllBytes(desk["results/state.db"]);
        Assert.Contains("Forecast from day 9", desk.Run("forecast ~ --days 5").Output);

        desk.Run("update ~ --particles 50 --until 9 --days 5 --out ~/direct");
        desk.AssertSameResults("direct", "results");
        Assert.Equal(state, File.ReadAllBytes(desk["results/state.db"]));
    }

    [Fact]
    public void A_result_file_of_an_earlier_run_is_not_left_among_newer_ones()
    {
        desk.Write("results/mine.csv", "kept").Run("update ~ --particles 50 --until 6");
        desk.Run("update ~ --until 7 --days 0");
        Assert.False(File.Exists(desk["results/forecast.csv"]));
        Assert.True(File.Exists(desk["results/mine.csv"]));
    }

    [Fact]
    public void Results_never_take_the_place_of_the_data()
    {
        desk.Write("epidemic.csv", Farms.Cases()).Edit("model.toml", "events.csv", "epidemic.csv");
        Assert.Contains("would overwrite", desk.Refused(2, "update ~ --particles 50 --until 6 --out ~"));
        Assert.Equal(Farms.Cases(), File.ReadAllText(desk["epidemic.csv"]));
    }

    [Fact]
    public void A_simulation_replaces_an_earlier_one_but_not_the_data_of_another_model()
    {
        desk.Write("other/units.csv", "real");
        Assert.Contains("not from a simulation", desk.Refused(2, "simulate ~ --out ~/other"));
        Assert.Equal("real", File.ReadAllText(desk["other/units.csv"]));

        desk.Run("simulate ~ --out ~/made");
        using var answer = JsonDocument.Parse(desk.Run("simulate ~ --set beta=0.25 --out ~/made --json").Output);
        Assert.Equal(0.25, answer.RootElement.GetProperty("true_parameters")[0].GetProperty("value").GetDouble());
        Assert.Equal(0.25, desk.Numbers("made/true-parameters.csv", "value")[0]);
    }

    [Theory]
    [InlineData(3, "", "nothing can have infected unit 'f5-5'")]
    [InlineData(4, "--sampler refit=false", "collapsed")]
    public void A_day_that_cannot_be_fitted_is_named_and_the_days_before_it_are_kept(
        int exitCode,
        string options,
        string message
    )
    {
        desk.Write("events.csv", Farms.Infections(9) + "f5-5,10,\n")
            .Write("model.toml", Farms.ObservedModel)
            .Edit("model.toml", "exp(-gamma * d)", "exp(-gamma * d) * (d < 3)");
        string said = desk.Refused(exitCode, $"update ~ --from 5 --particles 50 {options}");

        Assert.Contains(message, said);
        Assert.Contains("stopped at day 10. For the results before it, give --until 9.", said);
        Assert.DoesNotContain("Fitted", desk.Run("update ~ --until 9 --days 0").Errors);
    }

    [Fact]
    public void Loglik_prints_the_one_number_and_set_overrides_a_fixed_parameter()
    {
        desk.Write("units.csv", "id,x,y,herd\na,0,0,100\nb,1,0,200\nc,0,2,50\n")
            .Write("events.csv", "id,infected,removed\na,1,\nb,2,\n")
            .Write("model.toml", Farms.ObservedModel);
        desk.Edit("model.toml", "\"gamma(shape = 4, rate = 4)\"", "7");

        double expected = Math.Log(1 - Math.Exp(-0.3 * 2 * Math.Exp(-0.5))) - (0.3 * 0.5 * Math.Exp(-1));
        Assert.Equal(
            expected,
            JsonSerializer.Deserialize<double>(desk.Run("loglik ~ --set beta=0.3 --set gamma=0.5").Output),
            1e-12
        );
    }

    [Fact]
    public void A_cancelled_command_exits_with_130_and_writes_no_results()
    {
        Assert.Equal(130, desk.Try("update ~", new CancellationToken(canceled: true)).ExitCode);
        Assert.Empty(Directory.GetFiles(desk["results"], "*.csv"));
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_example_is_read_without_a_warning_and_so_is_a_simulation_of_it(string name)
    {
        desk.Run($"init ~/new --example {name}");
        Assert.Contains("with no warnings", desk.Run("check ~/new").Output);
        Assert.Equal(
            File.ReadAllText(Checkout.Path("docs/model.schema.json")),
            File.ReadAllText(
                desk[
                    "new/"
                        + File.ReadLines(desk["new/model.toml"])
                            .First()
                            .Replace("#:schema ", "", StringComparison.Ordinal)
                ]
            )
        );

        var priors = ModelFile
            .Load(desk["new/model.toml"])
            .Parameters.All.Where(parameter => parameter.Prior is not null);
        var medians = priors.Select(one => FormattableString.Invariant($"--set {one.Name}={one.Prior.Quantile(0.5)}"));
        desk.Run($"simulate ~/new --out ~/elsewhere/simulated {string.Join(' ', medians)}");
        Assert.Contains("can be read", desk.Run("check ~/elsewhere/simulated").Output);
    }

    [Fact]
    public void Every_example_in_the_help_is_a_valid_command()
    {
        foreach (
            string verb in new[]
            {
                "init",
                "check",
                "update",
                "mcmc",
                "simulate",
                "loglik",
                "forecast",
                "compare",
                "restore",
            }
        )
        {
            string[] examples = desk.Run($"{verb} --help")
                .Output.Split("Examples:")[1]
                .Split("daybreak ", StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            Assert.NotEmpty(examples);
            Assert.All(examples, example =>
                Assert.Empty(
                    CommandLine.Root(new Terminal(TextWriter.Null, TextWriter.Null)).Parse(example.Split(' ')).Errors
                )
            );
        }
    }

    [Theory]
    [InlineData("tutorial.md")]
    [InlineData("commands.md")]
    public void Every_command_in_the_manual_is_valid(string page)
    {
        var commands = Regex.Matches(
            File.ReadAllText(Checkout.Path($"docs/{page}")),
            "^    daybreak (.*)$",
            RegexOptions.Multiline
        );
        Assert.NotEmpty(commands);
        Assert.All(commands, command =>
            Assert.Empty(
                CommandLine
                    .Root(new Terminal(TextWriter.Null, TextWriter.Null))
                    .Parse(command.Groups[1].Value.Split(' '))
                    .Errors
            )
        );
    }

    [Fact]
    public void Check_shows_each_prior_briefly_with_its_range()
    {
        // The mean 3 and sd 2 are the shape 9/4 and rate 3/4. An exponential's median is its mean times log 2.
        string output = desk.Run("check ~ --set gamma=gamma(mean=3,sd=2) --set beta=exponential(rate=3)").Output;
        Assert.Contains("gamma(shape = 2.25, rate = 0.75)", output);
        Assert.Matches(@"exponential\(mean = 0\.333333\) +0\.00844 +0\.231 +1\.23", output);
    }

    [SkippableFact]
    public void Bash_completes_an_option()
    {
        Skip.If(OperatingSystem.IsWindows(), "This test needs bash.");
        desk.Write("completion.sh", desk.Run("completion bash").Output);
        string typing =
            "COMP_WORDS=(daybreak update --pa); COMP_CWORD=2; COMP_LINE='daybreak update --pa'; COMP_POINT=20";
        using var bash = desk.Start(
            "",
            "bash",
            "-c",
            $"real=(\"$@\"); daybreak() {{ \"${{real[@]}}\" \"$@\"; }}; . \"$0\"; {typing}; _daybreak; echo "
                + $"${{COMPREPLY[*]}}",
            desk["completion.sh"]
        );
        Assert.Equal("--particles\n", bash.StandardOutput.ReadToEnd());
    }

    [Fact]
    public void On_a_terminal_progress_is_a_bar_and_notes_keep_their_brackets()
    {
        using var errors = new StringWriter();
        new Terminal(TextWriter.Null, errors) { ShowsBar = true }.WithProgress(progress =>
        {
            progress.Report(new(ProgressKind.Started, "Fitting [day] 3", 0.5));
            progress.Report(new(ProgressKind.Note, "unit [red] was added", 0));
            return 0;
        });
        Assert.Contains("unit [red] was added", errors.ToString());
    }

    [Fact]
    public void Plain_lines_tell_how_far_a_long_first_fit_has_come()
    {
        using var errors = new StringWriter();
        CommandLine.Run(
            ["update", desk[""], "--particles", "50", "--from", "5", "--until", "6", "--days", "0"],
            new Terminal(TextWriter.Null, errors) { Patience = TimeSpan.Zero }
        );
        Assert.Matches(
            @"^First fit, day 5\s+(First fit, day 5: about \d+% done\s+)+"
                + @"Fitted day 5 in .* s\s+Fitted day 6 in .* s\s+$",
            errors.ToString()
        );
    }

    [Fact]
    public void More_particles_than_memory_holds_are_refused_with_a_number_that_fits()
    {
        var outbreak = Outbreak.Load(desk["model.toml"]).Model;
        MemoryLimit.Check(outbreak, 100_000, available: 1L << 30);
        Assert.Matches(
            @"this machine has 1 GB\. Use at most \d{3},\d{3} particles",
            Assert.Throws<DaybreakException>(() => MemoryLimit.Check(outbreak, 5_000_000, 1L << 30)).Message
        );
    }
}
