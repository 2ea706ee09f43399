using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Places;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak check</c>: reads the files and says what was understood.</summary>
internal sealed class CheckCommand : Verb
{
    public CheckCommand(Terminal terminal)
        : base(terminal, "check", "Read the model and its data, and say what was understood. Fit nothing") =>
        Takes(Shared.Model, Shared.Until, Shared.Set);

    public override string[] Examples => ["model.toml"];

    protected override void Run(ParseResult given)
    {
        string? until = given.GetValue(Shared.Until);
        if (Shared.Places(given) is { } set)
        {
            Check(set, until);
            return;
        }

        var outbreak = Shared.Outbreak(given).PublishedBy(until).Model;
        var doubts = until is null ? outbreak.DoubtsAboutLastDay : [];
        Answer(outbreak, Understood(outbreak, until), [.. outbreak.Warnings, .. doubts], error: null);
    }

    /// <summary>Reads every place, and describes the first that can be read.</summary>
    private void Check(PlaceSet set, string? until)
    {
        var view = new FileView { Today = until };
        var run = new PlaceRun(set, view, new Workers(Environment.ProcessorCount, Terminal.Interruption));
        var round = run.Run(fitTotal: null, (_, _, _) => new([], []));
        var example = round.Outcomes.FirstOrDefault(outcome => outcome.Failure is null) ?? throw round.Error()!;
        List<string> warnings = [.. round.Notes];
        var total = set.Shares ? run.ReadTotal(warnings) : null;
        warnings.AddRange(total?.Warnings.Except(warnings).ToList() ?? []);
        var outbreak = set.Read(example.Place, view).Model;
        var understood = Understood(outbreak, until, PlaceDescription.Of(set, example.Place, total));
        Answer(outbreak, understood, [.. warnings], round.Error());
    }

    private void Answer(IOutbreak outbreak, ResultTable understood, string[] warnings, DaybreakException? error)
    {
        var parameters = Priors(outbreak.Parameters);
        Terminal.AnswerInPart(
            json =>
            {
                json.WriteString("model", outbreak.Kind);
                json.WriteRows(understood);
                json.WriteRows(parameters);
                json.WriteTexts("notes", warnings);
            },
            () => Print(understood, parameters, warnings, isWhole: error is null),
            error
        );
    }

    /// <summary>What was read, by topic, and which days an update would fit.</summary>
    private static ResultTable Understood(
        IOutbreak outbreak,
        string? until,
        params IEnumerable<(string, string)> ofPlaces
    )
    {
        var understood = new ResultTable("understood", "topic", "text");
        foreach (var (topic, text) in ofPlaces.Concat(outbreak.Describe()))
        {
            understood.Add(topic, text);
        }

        if (until is not null || outbreak.LastDay is not null)
        {
            var today = Today.Of(outbreak, until);
            string first = outbreak.Days.InWords(today.Outbreak.FirstDay(today.Fitted));
            string last = outbreak.Days.InWords(today.Fitted);
            bool mayWait = Methods.Choose(today.Outbreak, Methods.Parse("")).Method.LaterFirstDays.Count > 0;
            string proviso = mayWait && first != last ? " It begins later if that first fit is too slow." : "";
            understood.Add("Update", $"A new analysis would be fitted from {first} to {last}.{proviso}");
        }

        return understood;
    }

    /// <summary>A prior given by its mean and sd is restated in other terms, whose digits run on.</summary>
    private static string Rounded(string prior) =>
        Regex.Replace(prior, @"\d+\.\d{7,}", number =>
            double.Parse(number.Value, CultureInfo.InvariantCulture).ToString("G6", CultureInfo.InvariantCulture)
        );

    private ResultTable Priors(ParameterSpace parameters)
    {
        var table = new ResultTable("parameters", "parameter", "prior", "q2.5", "q50", "q97.5");
        var marginal = new MarginalPriors(parameters);
        var coordinates = parameters.FreeNames.Index().ToDictionary(free => free.Item, free => free.Index);
        foreach (var (name, prior, value) in parameters.All.Take(parameters.NamedCount))
        {
            double? Quantile(double level) => prior is null ? null : marginal.Quantile(coordinates[name], level);
            string text = prior?.Text ?? "fixed";
            table.Add(
                name,
                Terminal.Json ? text : Rounded(text),
                Quantile(0.025),
                Quantile(0.5) ?? value,
                Quantile(0.975)
            );
        }

        return table;
    }

    private void Print(ResultTable understood, ResultTable parameters, string[] warnings, bool isWhole)
    {
        int width = understood.Rows.Max(row => row.Text("topic").Length);
        foreach (var row in understood.Rows)
        {
            Terminal.Say($"{row.Text("topic").PadRight(width)}  {row.Text("text")}");
        }

        Terminal.Say();
        Terminal.Table(parameters.Rows, [.. parameters.Columns]);
        Terminal.Say();
        foreach (string warning in warnings)
        {
            Terminal.Say($"Warning: {warning}");
        }

        string count = warnings.Length == 0 ? "no warnings" : Wording.Count(warnings.Length, "warning");
        Terminal.Say($"The model and {(isWhole ? "its data" : "some of its places")} can be read, with {count}.");
    }
}
