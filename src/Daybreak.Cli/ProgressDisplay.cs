using System.Diagnostics;
using Spectre.Console;

namespace Daybreak.Cli;

/// <summary>Shows an analysis's news on a terminal's standard error, as plain lines or under a bar.</summary>
internal sealed class ProgressDisplay(Terminal terminal)
{
    /// <summary>A bar that reached its end would stop its clock while the results are still being written.</summary>
    private const double BarLength = 1.01;

    /// <summary>Null until the first line of progress.</summary>
    private Stopwatch? sinceLastLine;

    public IProgress<AnalysisProgress> Lines() => new Listener(WriteLine);

    public T WithBar<T>(Func<IProgress<AnalysisProgress>, T> work)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(terminal.Errors),
                Interactive = InteractionSupport.Yes,
            }
        );
        var display = console
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn()
            );
        return display.Start(context =>
        {
            var bar = context.AddTask("Starting", maxValue: BarLength);
            return work(new Listener(news => MoveBar(console, bar, news)));
        });
    }

    private static void MoveBar(IAnsiConsole console, ProgressTask bar, AnalysisProgress news)
    {
        if (news.Kind == ProgressKind.Note)
        {
            console.WriteLine($"Note: {Terminal.Printable(news.Message)}");
            return;
        }

        bar.Description = Markup.Escape(news.Message);
        bar.Value = news.Fraction;
    }

    /// <summary>Writes every note and finished day, the first news, and how far a long fit has come.</summary>
    private void WriteLine(AnalysisProgress news)
    {
        if (news.Kind == ProgressKind.Note)
        {
            terminal.Note(news.Message);
            return;
        }

        bool isPartWay = news.Part > 0;
        bool isDue = sinceLastLine is null || (isPartWay && sinceLastLine.Elapsed >= terminal.Patience);
        if (isDue || news.Kind == ProgressKind.Finished)
        {
            terminal.Errors.WriteLine(
                isPartWay ? $"{news.Message}: about {(int)(100 * news.Part)}% done" : news.Message
            );
            sinceLastLine = Stopwatch.StartNew();
        }
    }

    /// <summary>Unlike <see cref="Progress{T}"/>, it hears news at once and in order.</summary>
    private sealed class Listener(Action<AnalysisProgress> hear) : IProgress<AnalysisProgress>
    {
        public void Report(AnalysisProgress value) => hear(value);
    }
}
