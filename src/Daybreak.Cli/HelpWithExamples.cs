using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Daybreak.Cli.Commands;

namespace Daybreak.Cli;

/// <summary>The usual help, then the command's examples.</summary>
internal sealed class HelpWithExamples(HelpAction usual, params string[] firstSteps) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        int code = usual.Invoke(parseResult);
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (
            string example in parseResult.CommandResult.Command is Verb verb
                ? verb.Examples.Select(words => $"{verb.Name} {words}")
                : firstSteps
        )
        {
            output.WriteLine($"  daybreak {example}");
        }

        return code;
    }
}
