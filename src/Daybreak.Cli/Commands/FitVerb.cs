using System.CommandLine;
using System.Text.Json;
using Daybreak.Models.Units;
using Daybreak.Parallelism;
using Daybreak.Places;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Cli.Commands;

/// <summary>A command that ends with a folder of results.</summary>
internal abstract class FitVerb(Terminal terminal, string name, string description) : Verb(terminal, name, description)
{
    /// <summary>The tables whose rows for the last day are in the JSON answer.</summary>
    private static readonly string[] DailyTables = ["summary", "diagnostics", "checks", ModelChecks.DetailedTable];

    private static readonly string[] MethodNames =
    [
        "exact",
        "hazard-swap",
        "uniform-swap",
        "unadjusted",
        "tempered",
        "resample-move",
    ];

    private readonly Option<int?> days = Shared.Whole<int>(
        "--days",
        "How many days to forecast, or 0 for none [default: 14 for units, 28 for a population, more with policies]"
    );
    private readonly Option<bool> weekly = new("--weekly") { Description = "Forecast totals by week" };
    private readonly Option<string> policies = Shared.Text(
        "--policies",
        "FILE",
        "Compare the control policies in this TOML file"
    );
    private readonly Option<string[]> sampler = new("--sampler")
    {
        HelpName = "NAME=VALUE",
        Description = "An option of the sampler, such as sweeps=10. It may be repeated",
    };
    private readonly Option<string> method = MethodOption();

    protected Option[] ForecastChoices => [days, weekly, Shared.Samples, policies];

    protected Option[] SamplerChoices => [method, sampler];

    protected ForecastOptions Forecast(ParseResult given) =>
        new()
        {
            Days = given.GetValue(days),
            Weekly = given.GetValue(weekly),
            Samples = given.GetValue(Shared.Samples),
            Policies = given.GetValue(policies),
        };

    protected Dictionary<string, string> Sampler(ParseResult given)
    {
        var choices = Shared.Pairs(given, sampler);
        if (given.GetValue(method) is not { } step)
        {
            return choices;
        }

        if (choices.ContainsKey("method"))
        {
            throw new DaybreakException(Fault.Usage, "Both --method and --sampler give the method.");
        }

        choices["method"] = step;
        return choices;
    }

    /// <summary>Opens the folder, does the work under a progress bar, and prints the answer.</summary>
    /// <param name="given">The command's words.</param>
    /// <param name="work">For one outbreak.</param>
    /// <param name="workOnPlaces">For a model with places.</param>
    /// <param name="cluster">Of which this process is rank 0. Null for one process.</param>
    protected void Fit(
        ParseResult given,
        Func<Analysis, Outbreak, IProgress<AnalysisProgress>, ResultSet> work,
        Func<PlaceAnalysis, PlaceResults> workOnPlaces,
        ICluster? cluster = null
    )
    {
        bool hasSpareThread = Environment.ProcessorCount > 1 && given.GetValue(Shared.Threads) != 1;
        using var replay = hasSpareThread ? JitReplay.Start() : null;
        string folder = Shared.Folder(given);
        if (Shared.Places(given) is { } set)
        {
            replay?.Dispose();
            var ofPlaces = Terminal.WithProgress(progress =>
                workOnPlaces(
                    new(set, folder, progress, Terminal.Interruption) { Cluster = cluster ?? SingleProcess.Instance }
                )
            );
            PlacesAnswer.Give(Terminal, ofPlaces, folder);
            return;
        }

        var outbreak = Shared.Outbreak(given, warmUp: hasSpareThread && replay is null);
        if (outbreak.Model.Kind != UnitOutbreak.KindName)
        {
            // The rest of the list is of no use to another kind of model, and would take a core from its fit.
            replay?.Dispose();
        }

        string report = Path.Combine(folder, ResultFiles.ReportName);
        using var analysis = Analysis.Open(folder);
        var results = Terminal.WithProgress(progress => work(analysis, outbreak, progress));
        var verdict = new ModelVerdict(results, ModelKinds.ReportOf(results));
        Terminal.Answer(
            json => WriteAnswer(json, results, verdict, folder),
            () =>
            {
                Print(verdict);
                Print(new Briefing(Terminal, results));
                Terminal.Say($"Report: {report}");
            }
        );
    }

    protected virtual void Print(Briefing briefing)
    {
        briefing.Risks();
        briefing.Policies();
        briefing.Estimates();
    }

    private static Option<string> MethodOption()
    {
        var option = Shared.Text(
            "--method",
            "NAME",
            "A published daily step in place of the default: hazard-swap, "
                + "uniform-swap or unadjusted for units, resample-move for a population"
        );
        option.CompletionSources.Add(MethodNames);
        return option;
    }

    private static void WriteAnswer(Utf8JsonWriter json, ResultSet results, ModelVerdict verdict, string folder)
    {
        json.WriteString("model", results.Kind);
        json.WriteCell("day", results.Day);
        json.WriteString("folder", Path.GetFullPath(folder));
        json.WriteString("report", Path.GetFullPath(Path.Combine(folder, ResultFiles.ReportName)));
        json.WriteTexts("files", ResultFiles.Of(results).Select(file => file.Name));
        json.WriteTexts("notes", results.Notes);
        json.WriteAssumptions(results);
        json.WriteStartObject("verdict");
        json.WriteBoolean("passed", verdict.Passed);
        json.WriteString("headline", verdict.Headline);
        json.WriteTexts("reasons", verdict.InFull().Reasons);
        json.WriteEndObject();
        foreach (string table in DailyTables)
        {
            json.WriteRows(results[table], Briefing.Today(results, table));
        }

        if (results.Find("policies") is { } compared)
        {
            json.WriteRows(compared);
        }
    }

    private void Print(ModelVerdict verdict)
    {
        Terminal.Say($"{verdict.Headline}.");
        foreach (string reason in verdict.InBrief())
        {
            Terminal.Say($"  {reason}");
        }

        Terminal.Say();
    }
}
