using System.Diagnostics;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Daybreak.Results;
using Spectre.Console;

namespace Daybreak.Cli;

/// <summary>Where a command speaks: answers on standard output, and progress, notes and errors on standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter errors, CancellationToken interruption = default)
{
    public TextWriter Output => output;

    public TextWriter Errors => errors;

    public CancellationToken Interruption => interruption;

    /// <summary>Whether progress is a bar, in place of plain lines.</summary>
    public bool ShowsBar { get; init; }

    /// <summary>How long plain lines may fall silent before they say how far a long fit has come.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Whether the answer is one JSON object, in place of text.</summary>
    public bool Json { get; set; }

    /// <summary>Gives a command's answer in the form that was asked for.</summary>
    public void Answer(Action<Utf8JsonWriter> properties, Action text)
    {
        if (!Json)
        {
            text();
            return;
        }

        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            properties(json);
            json.WriteEndObject();
        }

        output.WriteLine(Encoding.UTF8.GetString(bytes.ToArray()));
    }

    public void Say(string line = "") => output.WriteLine(Printable(line));

    public void Note(string note) => errors.WriteLine($"Note: {Printable(note)}");

    public int Fail(int exitCode, string message)
    {
        errors.WriteLine($"Error: {Printable(message)}");
        Answer(
            json =>
            {
                json.WriteString("error", message);
                json.WriteNumber("exit_code", exitCode);
            },
            () => { });
        return exitCode;
    }

    /// <summary>Prints some columns of some rows, with numbers rounded and to the right.</summary>
    public void Table(IReadOnlyList<ResultRow> rows, params string[] columns)
    {
        string[][] lines = [columns, .. rows.Select(row => Array.ConvertAll(columns, column => Printable(row[column] is double number ? Wording.Number(number) : row.Text(column))))];
        int[] widths = [.. columns.Select((column, i) => lines.Max(line => line[i].Length))];
        bool[] textual = Array.ConvertAll(columns, column => rows.Any(row => row[column] is string));
        foreach (string[] line in lines)
        {
            output.WriteLine(string.Join("  ", line.Select((cell, i) => textual[i] ? cell.PadRight(widths[i]) : cell.PadLeft(widths[i]))).TrimEnd());
        }
    }

    public T WithProgress<T>(Func<IProgress<AnalysisProgress>, T> work) => ShowsBar ? WithBar(work) : work(Lines());

    /// <summary>Text from users' files must not steer the terminal.</summary>
    private static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter));

    private Listener Lines()
    {
        Stopwatch? silence = null;
        return new(news =>
        {
            if (news.Kind == ProgressKind.Note)
            {
                Note(news.Message);
            }
            else if (news.Kind == ProgressKind.Finished || silence is null || (news.Part > 0 && silence.Elapsed >= Patience))
            {
                errors.WriteLine(news.Part > 0 ? $"{news.Message}: about {(int)(100 * news.Part)}% done" : news.Message);
                silence = Stopwatch.StartNew();
            }
        });
    }

    private T WithBar<T>(Func<IProgress<AnalysisProgress>, T> work)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(errors), Interactive = InteractionSupport.Yes });
        return console.Progress().AutoClear(true).Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn()).Start(context =>
        {
            // A bar that reached its end would stop its clock while the results are still being written.
            var bar = context.AddTask("Starting", maxValue: 1.01);
            return work(new Listener(news =>
            {
                if (news.Kind == ProgressKind.Note)
                {
                    console.WriteLine($"Note: {Printable(news.Message)}");
                }
                else
                {
                    (bar.Description, bar.Value) = (Markup.Escape(news.Message), news.Fraction);
                }
            }));
        });
    }

    /// <summary>Unlike <see cref="Progress{T}"/>, it hears news at once and in order.</summary>
    private sealed class Listener(Action<AnalysisProgress> hear) : IProgress<AnalysisProgress>
    {
        public void Report(AnalysisProgress value) => hear(value);
    }
}
