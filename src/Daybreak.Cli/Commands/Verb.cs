using System.CommandLine;

namespace Daybreak.Cli.Commands;

/// <summary>One of the commands, such as <c>update</c>. It reports a failure by throwing.</summary>
internal abstract class Verb : Command
{
    protected Verb(Terminal terminal, string name, string description)
        : base(name, description)
    {
        Terminal = terminal;
        Shared = new(terminal);
        SetAction(Run);
    }

    /// <summary>What may follow the command's name, for its help.</summary>
    public abstract string[] Examples { get; }

    protected Terminal Terminal { get; }

    protected Shared Shared { get; }

    protected abstract void Run(ParseResult given);

    /// <summary>
    /// Declares what the command takes, in the order of its help. Each also takes <c>--json</c>, and <c>--priors</c>
    /// goes with <c>--set</c>.
    /// </summary>
    protected void Takes(Argument argument, params Option[] options)
    {
        Add(argument);
        foreach (var option in options)
        {
            Add(option);
            if (option == Shared.Set)
            {
                Add(Shared.Priors);
            }
        }

        Add(Shared.Json);
    }
}
