using System.CommandLine;
using System.CommandLine.Help;
using Daybreak.Cli.Commands;

namespace Daybreak.Cli;

/// <summary>From the words of a command to its exit code.</summary>
internal static class CommandLine
{
    // The other exit codes are the values of Fault.
    private const int Defect = 1;

    /// <summary>As shells report an end by Ctrl-C: 128 plus the signal's number.</summary>
    private const int Interrupted = 130;

    public static int Run(string[] words, Terminal terminal) =>
        new CommandVocabulary().Apply(() => Execute(words, terminal));

    private static int Execute(string[] words, Terminal terminal)
    {
        // A word that starts with @ is a path like any other, and -ab is not -a -b.
        var grammar = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        var parsed = Root(terminal).Parse(words.Length == 0 ? ["--help"] : words, grammar);

        // Taken from the words, so that a command which cannot be parsed also answers in JSON.
        terminal.Json = words.Contains(Shared.JsonName);
        try
        {
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                throw Misuse(parsed);
            }

            return parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = terminal.Output,
                    Error = terminal.Errors,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
        }
        catch (DaybreakException error)
        {
            return terminal.Fail((int)error.Fault, error.Message);
        }
        catch (OperationCanceledException)
        {
            return terminal.Fail(
                Interrupted,
                "Interrupted. Any day that update had finished is saved, and the same command continues from there."
            );
        }
        catch (OutOfMemoryException)
        {
            // A model's tables have a message of their own, and only a fit has particles.
            string advice =
                parsed.CommandResult.Command is FitVerb
                    ? "Any day that update had finished is saved. Use fewer particles or threads, or close other programs."
                    : "Close other programs, or use smaller tables or a machine with more memory.";
            return terminal.Fail((int)Fault.Inference, $"The machine ran out of memory. {advice}");
        }
        catch (Exception error)
        {
            return terminal.Fail(
                Defect,
                Environment.GetEnvironmentVariable("DAYBREAK_TRACE") is null
                    ? $"Daybreak has a defect here: {error.Message} Any day that update had finished is saved. "
                        + "To report it, run again with DAYBREAK_TRACE=1."
                    : error.ToString()
            );
        }
    }

    public static RootCommand Root(Terminal terminal)
    {
        var root = new RootCommand(
            "Real-time Bayesian analysis of outbreaks: from today's spreadsheet to estimates, risks, "
                + "forecasts and a report."
        )
        {
            new InitCommand(terminal),
            new CheckCommand(terminal),
            new UpdateCommand(terminal),
            new ForecastCommand(terminal),
            new BacktestCommand(terminal),
            new CompareCommand(terminal),
            new AverageCommand(terminal),
            new HubCommand(terminal),
            new PriorsCommand(terminal),
            new McmcCommand(terminal),
            new SimulateCommand(terminal),
            new LoglikCommand(terminal),
            new RestoreCommand(terminal),
            new CompletionCommand(terminal),
        };
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples(
            (HelpAction)help.Action!,
            "init outbreak",
            "update outbreak/model.toml",
            "update --help"
        );
        return root;
    }

    /// <summary>The error for words that could not be parsed.</summary>
    private static DaybreakException Misuse(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        string[] known = [.. command.Subcommands.Select(one => one.Name), .. command.Options.Select(one => one.Name)];

        // A misspelt option is taken for the model's path, which then seems to be the word too many.
        var values = parsed.CommandResult.Tokens.Select(token => token.Value);
        string? misspelt = values.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal));
        string? stray = misspelt ?? (parsed.UnmatchedTokens is [var first, ..] ? first : null);
        string cause = stray is null
            ? string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct())
            : $"'{stray}' was not expected. The choices are {string.Join(", ", known)}.";
        return new(Fault.Usage, $"{cause} See: daybreak {(command is RootCommand ? "" : command.Name + " ")}--help");
    }
}
