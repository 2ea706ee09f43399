using System.CommandLine;
using Daybreak.Parallelism;
using Daybreak.Publishing;
using Daybreak.Results;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak hub</c>: writes forecasts as files that a hubverse hub accepts.</summary>
internal sealed class HubCommand : Verb
{
    private readonly Argument<string> source = Shared.Paths<string>(
        "DIR",
        "A folder of results, or of a backtest, or an average of either"
    );
    private readonly Option<string> tasks = Shared.Text("--tasks", "FILE", "The hub's tasks.json");
    private readonly Option<string[]> streams = Repeated("--stream", "NAME", "The forecast's target to submit");
    private readonly Option<string[]> targets = Repeated("--target", "NAME", "The hub's name for that target");
    private readonly Option<string> modelId = Shared.Text("--model-id", "TEAM-MODEL", "The hub's name for the model");
    private readonly Option<string> location = Shared.Text(
        "--location",
        "ID",
        "The hub's location, for an analysis of one place"
    );
    private readonly Option<string> total = Shared.Text("--total", "ID", "The hub's name for the total, all");
    private readonly Option<string[]> names = Repeated(
        "--rename",
        "OURS=THEIRS",
        "The hub's name for a place or group"
    );
    private readonly Option<string[]> taskIds = Repeated(
        "--task",
        "ID=VALUE",
        "The value of another of the hub's task ids"
    );
    private readonly Option<string> referenceDate = Shared.Text(
        "--reference-date",
        "DATE",
        "The round's date [default: the day of the forecast]"
    );
    private readonly Option<int?> endOffset = Shared.Whole<int>(
        "--end-offset",
        "The days from the reference date to the end of the hub's horizon 0 [default: 0]"
    );
    private readonly Option<bool> samples = new("--samples")
    {
        Description = "Also submit the forecast's sample paths, as many as the hub takes",
    };
    private readonly Option<bool> skip = new("--skip-unlisted")
    {
        Description = "Leave out rounds, locations and end dates that the hub does not list, in place of refusing them",
    };

    public HubCommand(Terminal terminal)
        : base(terminal, "hub", "Write a forecast, or each round of a backtest, as a file that a hub accepts")
    {
        Shared.Out.Description = "Where the files go";
        Option[] required = [tasks, streams, targets, modelId, Shared.Out];
        Array.ForEach(required, option => option.Required = true);
        Takes(source, [.. required, location, total, names, taskIds, referenceDate, endOffset, samples, skip]);
    }

    public override string[] Examples =>
        ["results --tasks tasks.json --stream admissions --target inc_hosp --model-id team-model --out hub"];

    protected override void Run(ParseResult given)
    {
        string folder = given.GetRequiredValue(Shared.Out);
        var request = Request(given);
        var (files, notes) = HubFiles.Write(
            new ForecastFolder(given.GetRequiredValue(source)),
            new HubTasks(given.GetRequiredValue(tasks)),
            request,
            folder,
            new Workers(1, Terminal.Interruption)
        );
        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(folder));
                json.WriteTexts("notes", notes);
                json.WriteRows(files);
            },
            () =>
            {
                Terminal.Notes(notes);
                Terminal.Table(files.Rows, [.. files.Columns]);
                Terminal.Say(
                    $"Wrote {Wording.Count(files.Rows.Count, "file")} to {folder}. "
                        + "left_out counts the forecast's rows of other targets, horizons or locations."
                );
            }
        );
    }

    private static Option<string[]> Repeated(string name, string value, string description) =>
        new(name) { HelpName = value, Description = $"{description}. It may be repeated" };

    private HubRequest Request(ParseResult given)
    {
        string[] ours = given.GetRequiredValue(streams);
        string[] theirs = given.GetRequiredValue(targets);
        if (ours.Length != theirs.Length)
        {
            throw new DaybreakException(Fault.Usage, "Give one --target for each --stream, in the same order.");
        }

        var renamed = Shared.Pairs(given, names);
        if (given.GetValue(total) is { } name && !renamed.TryAdd(ResultTable.Everyone, name))
        {
            throw new DaybreakException(Fault.Usage, "Both --total and --rename name the total.");
        }

        return new([.. ours.Zip(theirs)], given.GetRequiredValue(modelId))
        {
            Location = given.GetValue(location),
            Names = renamed,
            TaskIds = Shared.Pairs(given, taskIds),
            ReferenceDate = given.GetValue(referenceDate),
            EndOffset = given.GetValue(endOffset) ?? 0,
            Samples = given.GetValue(samples),
            SkipsUnlisted = given.GetValue(skip),
        };
    }
}
