using System.CommandLine;
using Daybreak.Parallelism;
using Daybreak.Publishing;
using Daybreak.Results;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak average</c>: makes one forecast of several.</summary>
internal sealed class AverageCommand : Verb
{
    private readonly Argument<string[]> folders = Shared.Paths<string[]>(
        "DIR",
        "Two or more folders of results, or of backtests"
    );
    private readonly Option<string> weights = Shared.Text(
        "--weights",
        "equal|score",
        "Weigh the analyses equally, or by their log scores so far [default: equal]"
    );
    private readonly Option<string> pool = Shared.Text(
        "--pool",
        "quantiles|mixture",
        "Average their quantiles, or their distributions [default: quantiles]"
    );

    public AverageCommand(Terminal terminal)
        : base(terminal, "average", "Average the forecasts of several analyses, or of backtests round by round")
    {
        weights.AcceptOnlyFromAmong("equal", "score");
        pool.AcceptOnlyFromAmong("quantiles", "mixture");
        Shared.Out.Description = "Where the average goes";
        Shared.Out.Required = true;
        Takes(folders, weights, pool, Shared.Out);
    }

    public override string[] Examples =>
        ["results-a results-b --out average", "backtest-a backtest-b --weights score --pool mixture --out average"];

    protected override void Run(ParseResult given)
    {
        string[] paths = given.GetValue(folders) ?? [];
        string folder = given.GetRequiredValue(Shared.Out);
        var options = new AverageOptions(given.GetValue(weights) == "score", given.GetValue(pool) == "mixture");
        var (table, notes) = Averaging.Write(paths, options, folder, new Workers(1, Terminal.Interruption));
        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(folder));
                json.WriteTexts("notes", notes);
                json.WriteRows(table);
            },
            () =>
            {
                Terminal.Notes(notes);
                foreach (var analysis in table.Rows.GroupBy(row => row.Text("analysis"), row => row.Number("weight")))
                {
                    Terminal.Say($"{analysis.Key} has a mean weight of {Wording.Number(analysis.Average())}.");
                }

                Terminal.Say($"Average: {folder}");
            }
        );
    }
}
