using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Daybreak.Results;

namespace Daybreak.Cli;

/// <summary>
/// Where a command speaks: answers on standard output, and progress, notes and errors on standard error.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter errors, CancellationToken interruption = default)
{
    /// <summary>Whether the JSON answer has told of the error, so that there is to be no second object.</summary>
    private bool hasToldOfError;

    public TextWriter Output => output;

    public TextWriter Errors => errors;

    public CancellationToken Interruption => interruption;

    /// <summary>Whether progress is a bar, in place of plain lines.</summary>
    public bool ShowsBar { get; init; }

    /// <summary>How long plain lines may pause before they say how far a long fit has come.</summary>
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
        var options = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(bytes, options))
        {
            json.WriteStartObject();
            properties(json);
            json.WriteEndObject();
        }

        output.WriteLine(Encoding.UTF8.GetString(bytes.ToArray()));
    }

    /// <summary>Gives an answer, and then throws the error of any part of the work that failed.</summary>
    public void AnswerInPart(Action<Utf8JsonWriter> properties, Action text, DaybreakException? error)
    {
        Answer(
            json =>
            {
                properties(json);
                if (error is not null)
                {
                    json.WriteString("error", error.Message);
                    json.WriteNumber("exit_code", (int)error.Fault);
                }
            },
            text
        );
        if (error is not null)
        {
            hasToldOfError = true;
            throw error;
        }
    }

    public void Say(string line = "") => output.WriteLine(Printable(line));

    public void Note(string note) => errors.WriteLine($"Note: {Printable(note)}");

    public void Notes(IEnumerable<string> notes)
    {
        foreach (string note in notes)
        {
            Note(note);
        }
    }

    /// <summary>Reports an error, and gives back its exit code.</summary>
    public int Fail(int exitCode, string message)
    {
        errors.WriteLine($"Error: {Printable(message)}");
        if (hasToldOfError)
        {
            hasToldOfError = false;
            return exitCode;
        }

        Answer(
            json =>
            {
                json.WriteString("error", message);
                json.WriteNumber("exit_code", exitCode);
            },
            () => { }
        );
        return exitCode;
    }

    /// <summary>Prints some columns of some rows, with numbers rounded and to the right.</summary>
    public void Table(IReadOnlyList<ResultRow> rows, params string[] columns)
    {
        static string Cell(ResultRow row, string column) =>
            Printable(row[column] is double number ? Wording.Number(number) : row.Text(column));

        string[][] lines = [columns, .. rows.Select(row => Array.ConvertAll(columns, column => Cell(row, column)))];
        int[] widths = [.. columns.Select((column, i) => lines.Max(line => line[i].Length))];
        bool[] textual = Array.ConvertAll(columns, column => rows.Any(row => row[column] is string));
        foreach (string[] line in lines)
        {
            var padded = line.Select((cell, i) => textual[i] ? cell.PadRight(widths[i]) : cell.PadLeft(widths[i]));
            output.WriteLine(string.Join("  ", padded).TrimEnd());
        }
    }

    public T WithProgress<T>(Func<IProgress<AnalysisProgress>, T> work) =>
        ShowsBar ? new ProgressDisplay(this).WithBar(work) : work(new ProgressDisplay(this).Lines());

    /// <summary>Text from users' files must not steer the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter));
}
