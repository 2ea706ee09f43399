using System.CommandLine;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak loglik</c>: the log-likelihood at given parameter values.</summary>
internal sealed class LoglikCommand : Verb
{
    public LoglikCommand(Terminal terminal)
        : base(terminal, "loglik", "Print the log-likelihood at given parameter values, where nothing is hidden") =>
        Takes(Shared.Model, Shared.Set, Shared.Until);

    public override string[] Examples => ["model.toml --set alpha=0.3 --set beta=5 --until 15"];

    protected override void Run(ParseResult given)
    {
        var outbreak = Shared.Outbreak(given);
        string? until = given.GetValue(Shared.Until);
        double logLikelihood = outbreak.LogLikelihood(new Dictionary<string, double>(), until);
        foreach (string note in Today.Of(outbreak.Model, until).Notes)
        {
            Terminal.Note(note);
        }

        Terminal.Answer(
            json => json.WriteCell("loglik", logLikelihood),
            () => Terminal.Say(ResultRow.Format(logLikelihood))
        );
    }
}
