using System.CommandLine;
using System.Globalization;
using Daybreak.Publishing;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak priors</c>: learns priors for a new analysis from earlier ones.</summary>
internal sealed class PriorsCommand : Verb
{
    private const double MostWidening = 100;

    private readonly Argument<string[]> folders = Shared.Paths<string[]>(
        "RESULTS",
        "Folders of results, of places or of backtests"
    );
    private readonly Option<string> file = Shared.Text("--out", "FILE", "The file to write [default: priors.toml]");
    private readonly Option<string[]> only = Names("--only", "Learn only these parameters");
    private readonly Option<string[]> except = Names("--except", "Leave out these parameters");
    private readonly Option<string> widen = Shared.Text(
        "--widen",
        "FACTOR",
        "Multiply each prior's sd, on the unconstrained scale [default: 1]"
    );
    private readonly Option<bool> byPlace = new("--by-place")
    {
        Description = "Also give each place priors of its own",
    };

    public PriorsCommand(Terminal terminal)
        : base(terminal, "priors", "Learn priors for a new analysis from earlier ones, such as past seasons")
    {
        folders.Arity = ArgumentArity.OneOrMore;
        Takes(folders, file, only, except, widen, byPlace);
    }

    public override string[] Examples =>
        ["results-2023 results-2024 --out priors.toml", "results-2024 --except seed --widen 1.5 --by-place"];

    protected override void Run(ParseResult given)
    {
        string[] Listed(Option<string[]> option) =>
            [.. (given.GetValue(option) ?? []).SelectMany(word => word.Split(',', StringSplitOptions.TrimEntries))];

        var options = new PriorOptions(Listed(only), Listed(except), Widening(given), given.GetValue(byPlace));
        var learnt = new LearntPriors(given.GetRequiredValue(folders), options);
        string path = given.GetValue(file) ?? "priors.toml";
        learnt.Write(path);
        Terminal.Answer(
            json =>
            {
                json.WriteString("file", Path.GetFullPath(path));
                json.WriteTexts("notes", learnt.Notes);
                json.WriteRows(learnt.Table);
            },
            () =>
            {
                Terminal.Notes(learnt.Notes);
                Terminal.Table(learnt.Table.Rows, [.. learnt.Table.Columns]);
                Terminal.Say($"Use them with --priors {path}");
            }
        );
    }

    private static Option<string[]> Names(string name, string description) =>
        new(name) { HelpName = "NAMES", Description = $"{description}, with commas between them" };

    private double Widening(ParseResult given)
    {
        string text = given.GetValue(widen) ?? "1";
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double factor);
        return isNumber && factor is >= 1 and <= MostWidening
            ? factor
            : throw new DaybreakException(Fault.Usage, $"--widen must be from 1 to {MostWidening}, not '{text}'.");
    }
}
