using System.Diagnostics;
using Spectre.Console;

namespace Daybreak.Cli;

/// <summary>Shows an analysis's news on a terminal's standard error, as plain lines or under a bar.</summary>
internal sealed class ProgressDisplay(Terminal terminal)
{
    public IProgress<AnalysisProgress> Lines()
    {
        Stopwatch? silence = null;
        return new Listener(news =>
        {
            if (news.Kind == ProgressKind.Note)
            {
                terminal.Note(news.Message);
            }
            else if (
                news.Kind == ProgressKind.Finished
                || silence is null
                || (news.Part > 0 && silence.Elapsed >= terminal.Patience)
            )
            {
                terminal.Errors.WriteLine(
                    news.Part > 0 ? $"{news.Message}: about {(int)(100 * news.Part)}% done" : news.Message
                );
                silence = Stopwatch.StartNew();
            }
        });
    }

    public T WithBar<T>(Func<IProgress<AnalysisProgress>, T> work)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(terminal.Errors),
                Interactive = InteractionSupport.Yes,
            }
        );
        return console
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn()
            )
            .Start(context =>
            {
                // A bar that reached its end would stop its clock while the results are still being written.
                var bar = context.AddTask("Starting", maxValue: 1.01);
                return work(
                    new Listener(news =>
                    {
                        if (news.Kind == ProgressKind.Note)
                        {
                            console.WriteLine($"Note: {Terminal.Printable(news.Message)}");
                        }
                        else
                        {
                            (bar.Description, bar.Value) = (Markup.Escape(news.Message), news.Fraction);
                        }
                    })
                );
            });
    }

    /// <summary>Unlike <see cref="Progress{T}"/>, it hears news at once and in order.</summary>
    private sealed class Listener(Action<AnalysisProgress> hear) : IProgress<AnalysisProgress>
    {
        public void Report(AnalysisProgress value) => hear(value);
    }
}
