using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Cli.Commands;

internal sealed class CheckCommand : Verb
{
    public CheckCommand(Terminal terminal)
        : base(terminal, "check", "Read the model and its data, and say what was understood. Fit nothing") =>
        Takes(Shared.Model, Shared.Until, Shared.Set);

    public override string[] Examples => ["model.toml"];

    protected override void Run(ParseResult given)
    {
        var outbreak = Shared.Outbreak(given).Model;
        var understood = new ResultTable("understood", "topic", "text");
        foreach (var (topic, text) in outbreak.Describe())
        {
            understood.Add(topic, text);
        }

        if ((given.GetValue(Shared.Until) ?? (object?)outbreak.LastDay) is not null)
        {
            var today = Today.Of(outbreak, given.GetValue(Shared.Until));
            understood.Add(
                "Update",
                $"A new analysis would be fitted from {outbreak.Days.InWords(today.Outbreak.FirstDay(today.Fitted))} to {outbreak.Days.InWords(today.Fitted)}."
            );
        }

        var doubts = given.GetValue(Shared.Until) is null ? outbreak.DoubtsAboutLastDay : [];
        string[] warnings = [.. outbreak.Warnings, .. doubts];
        var parameters = new ResultTable("parameters", "parameter", "prior", "q2.5", "q50", "q97.5");
        foreach (var (name, prior, value) in outbreak.Parameters.All)
        {
            parameters.Add(
                name,
                prior is null ? "fixed"
                    : Terminal.Json ? prior.Text
                    : Rounded(prior.Text),
                prior?.Quantile(0.025),
                prior?.Quantile(0.5) ?? value,
                prior?.Quantile(0.975)
            );
        }

        Terminal.Answer(
            json =>
            {
                json.WriteString("model", outbreak.Kind);
                json.WriteRows(understood);
                json.WriteRows(parameters);
                json.WriteTexts("notes", warnings);
            },
            () => Print(understood, parameters, warnings)
        );
    }

    /// <summary>A prior given by its mean and sd is restated in other terms, whose digits run on.</summary>
    private static string Rounded(string prior) =>
        Regex.Replace(prior, @"\d+\.\d{7,}", number =>
            double.Parse(number.Value, CultureInfo.InvariantCulture).ToString("G6", CultureInfo.InvariantCulture)
        );

    private void Print(ResultTable understood, ResultTable parameters, string[] warnings)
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
        Terminal.Say($"The model and its data can be read, with {count}.");
    }
}
