using System.CommandLine;
using Daybreak.Backtesting;
using Daybreak.Input;
using Daybreak.Results;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak backtest</c>: forecasts from past days, scored against what happened.</summary>
internal sealed class BacktestCommand : FitVerb
{
    private const string DefaultFolder = "backtest";

    private readonly Option<string> from = Shared.Text("--from", "DAY", "The first day to forecast from");
    private readonly Option<int?> every = Shared.Whole<int>("--every", "Days between forecasts [default: 7]");
    private readonly Option<string> on = Shared.Text(
        "--on",
        "DAY,DAY,...",
        "The days to forecast from, in place of --from, --until and --every"
    );
    private readonly Option<int?> particles = Shared.Whole<int>(
        "--particles",
        "More are slower and more precise [default: 1000]"
    );
    private readonly Option<string> forecasts = Shared.Text(
        "--forecasts",
        "DIR",
        "Fit nothing, and score each DIR/forecasts/DAY/forecast.csv"
    );

    /// <summary>The options that mean nothing where the forecasts are given.</summary>
    private readonly Option[] ofFitting;

    public BacktestCommand(Terminal terminal)
        : base(terminal, "backtest", "Forecast from past days, on the data as it stood, and score the forecasts")
    {
        Shared.Until.Description = "The last day to forecast from [default: the last event's day]";
        Shared.Out.Description = "Where the results go [default: backtest beside the model file, or --forecasts]";
        ofFitting =
        [
            from,
            Shared.Until,
            every,
            on,
            .. ForecastChoices.Where(option => option.Name != "--policies"),
            particles,
            Shared.Seed,
            .. SamplerChoices,
        ];
        Takes(Shared.Model, [.. ofFitting, forecasts, Shared.Out, Shared.Threads, Shared.Set]);

        // A failed round sets the exit code, but the rest still have an answer.
        SetAction(Replay);
    }

    public override string[] Examples =>
        [
            "model.toml --from 2024-11-02 --days 28 --weekly",
            "model.toml --on 28,35,49 --days 7 --out backtest-7",
            "model.toml --forecasts average",
        ];

    protected override void Run(ParseResult given) => Replay(given);

    private int Replay(ParseResult given)
    {
        string? made = given.GetValue(forecasts);
        if (
            made is not null
            && ofFitting.FirstOrDefault(option => given.GetResult(option) is { Implicit: false }) is { } idle
        )
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{forecasts.Name} scores forecasts that are already made, so leave out {idle.Name}."
            );
        }

        string model = Shared.ModelPath(given);
        string folder = given.GetValue(Shared.Out)
            ?? made
            ?? Path.Combine(Path.GetDirectoryName(model)!, DefaultFolder);
        var file = ModelFile.Load(model, Shared.Overrides(given));
        var result = Terminal.WithProgress(progress =>
        {
            using var backtest = new Backtest(
                file,
                place => Shared.Overrides(given, place),
                Choices(given),
                progress,
                Terminal.Interruption
            );
            return made is null ? backtest.Run(folder) : backtest.Score(made, folder);
        });
        Answer(result, folder);
        if (result.Failure is not { } failure)
        {
            return 0;
        }

        Terminal.Errors.WriteLine($"Error: {Terminal.Printable(failure.Message)}");
        return (int)failure.Fault;
    }

    private BacktestOptions Choices(ParseResult given)
    {
        var fit = new UpdateOptions
        {
            Particles = given.GetValue(particles),
            Seed = given.GetValue(Shared.Seed),
            Threads = given.GetValue(Shared.Threads),
            Sampler = Sampler(given),
            Forecast = Forecast(given),
        };
        return new(fit)
        {
            From = given.GetValue(from),
            Until = given.GetValue(Shared.Until),
            Every = given.GetValue(every),
            On = given.GetValue(on)?.Split(',', StringSplitOptions.TrimEntries),
        };
    }

    private void Answer(BacktestResult result, string folder)
    {
        string page = Path.Combine(folder, BacktestFolder.PageName);
        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(folder));
                json.WriteString("report", Path.GetFullPath(page));
                json.WriteNumber("rounds", result.Origins.Count);
                json.WriteNumber("scored", result.Scored);
                json.WriteNumber("unscored", result.Unscored);
                json.WriteTexts("notes", result.Notes);
                json.WriteRows(result.Summary);
                if (result.Failure is { } failure)
                {
                    json.WriteString("error", failure.Message);
                    json.WriteNumber("exit_code", (int)failure.Fault);
                }
            },
            () =>
            {
                Print(result);
                Terminal.Say($"Report: {page}");
            }
        );
    }

    private void Print(BacktestResult result)
    {
        const int MostHorizons = 8;
        string rest = result.Unscored > 0 ? $", and {result.Unscored} with no outcome in the data" : "";
        Terminal.Say(
            $"{Wording.Count(result.Origins.Count, "round")}: {Wording.Count(result.Scored, "forecast")} scored{rest}."
        );
        if (result.Scored == 0)
        {
            return;
        }

        var rows = result.Summary.Rows.ToLookup(row => row.Text("by"));
        IEnumerable<ResultRow> IfFew(string by) => rows[by].Count() is > 1 and <= MostHorizons ? rows[by] : [];
        Terminal.Say("Relative scores below 1 beat the baseline, which repeats the last value known.");
        Terminal.Say();
        Terminal.Table(
            [.. rows["overall"], .. IfFew("target"), .. IfFew("horizon")],
            "by",
            "value",
            "forecasts",
            "wis",
            "relative_wis",
            "relative_log_wis",
            "coverage_50",
            "coverage_95"
        );
        Terminal.Say();
    }
}
