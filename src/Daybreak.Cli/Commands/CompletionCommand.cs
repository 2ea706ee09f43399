using System.CommandLine;

namespace Daybreak.Cli.Commands;

/// <summary>
/// The scripts ask the command itself, through its <c>[suggest]</c> directive, so they never fall out of date.
/// </summary>
internal sealed class CompletionCommand : Verb
{
    private readonly Argument<string> shell = new Argument<string>("SHELL")
    {
        Description = "Your shell",
    }.AcceptOnlyFromAmong("bash", "zsh", "fish", "powershell");

    public CompletionCommand(Terminal terminal)
        : base(terminal, "completion", "Print a script that makes the Tab key complete commands and options") =>
        Add(shell);

    public override string[] Examples =>
        [
            "bash >> ~/.bashrc",
            "zsh >> ~/.zshrc",
            "fish > ~/.config/fish/completions/daybreak.fish",
            "powershell >> $PROFILE",
        ];

    protected override void Run(ParseResult given)
    {
        string resource = $"completion/{given.GetRequiredValue(shell)}";
        using var script = new StreamReader(typeof(CompletionCommand).Assembly.GetManifestResourceStream(resource)!);
        Terminal.Output.Write(script.ReadToEnd());
    }
}
