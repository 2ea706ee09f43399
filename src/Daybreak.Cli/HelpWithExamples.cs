using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Daybreak.Cli.Commands;

namespace Daybreak.Cli;

/// <summary>The usual help, then the command's examples.</summary>
/// <param name="usual">The help that System.CommandLine writes.</param>
/// <param name="firstSteps">The examples for help on no command in particular.</param>
internal sealed class HelpWithExamples(HelpAction usual, params string[] firstSteps) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        int code = usual.Invoke(parseResult);
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        var examples = parseResult.CommandResult.Command is Verb verb
            ? verb.Examples.Select(words => $"{verb.Name} {words}")
            : firstSteps;
        foreach (string example in examples)
        {
            output.WriteLine($"  daybreak {example}");
        }

        return code;
    }
}
