using System.CommandLine;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak compare</c>: ranks analyses by their log scores.</summary>
internal sealed class CompareCommand : Verb
{
    private readonly Argument<string[]> folders = Shared.Paths<string[]>("DIR", "Two or more folders of results");

    public CompareCommand(Terminal terminal)
        : base(terminal, "compare", "Rank analyses of the same data by how well each predicted the days they share") =>
        Takes(folders);

    public override string[] Examples => ["results-exponential results-power"];

    protected override void Run(ParseResult given)
    {
        var results = Analysis.Compare(given.GetValue(folders) ?? []);
        var table = results["comparison"];
        Terminal.Answer(
            json =>
            {
                json.WriteTexts("notes", results.Notes);
                json.WriteRows(table);
            },
            () =>
            {
                Terminal.Say(string.Join('\n', results.Notes));
                Terminal.Table(table.Rows, [.. table.Columns.Except(["days"])]);
            }
        );
    }
}
