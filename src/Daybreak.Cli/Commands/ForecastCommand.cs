using System.CommandLine;
using Daybreak.Places;
using Daybreak.Storage;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak forecast</c>: projects from the saved state, and leaves it as it is.</summary>
internal sealed class ForecastCommand : FitVerb
{
    public ForecastCommand(Terminal terminal)
        : base(terminal, "forecast", "Project from the saved state, under each control policy")
    {
        Shared.Until.Description = "The day to forecast from [default: the last saved day]";
        Shared.Seed.Description = "The source of the forecast's randomness [default: the analysis's]";
        Takes(Shared.Model, [.. ForecastChoices, Shared.Until, Shared.Out, Shared.Seed, Shared.Threads, Shared.Set]);
    }

    public override string[] Examples =>
        ["model.toml --days 28 --weekly", "model.toml --days 60 --policies policies.toml"];

    protected override void Run(ParseResult given)
    {
        // Checked here, since opening the analysis would make the folder. A missing model file is reported first.
        string folder = Shared.Folder(given);
        bool hasState =
            File.Exists(Path.Combine(folder, Store.StateName)) || Directory.Exists(Path.Combine(folder, Place.Folders));
        if (!hasState && File.Exists(Shared.ModelPath(given)))
        {
            throw Analysis.NothingSaved(folder);
        }

        var options = new UpdateOptions
        {
            Until = given.GetValue(Shared.Until),
            Threads = given.GetValue(Shared.Threads),
            Forecast = Forecast(given),
        };
        Fit(
            given,
            (analysis, outbreak, progress) =>
                analysis.Project(outbreak, options, given.GetValue(Shared.Seed), progress, Terminal.Interruption),
            places => places.Project(options, given.GetValue(Shared.Seed))
        );
    }

    protected override void Print(Briefing briefing)
    {
        briefing.Forecast();
        briefing.Policies();
    }
}
