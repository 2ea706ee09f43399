using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Cli;

namespace Daybreak.Tests.Commands;

/// <summary>How a command ended, and what it printed.</summary>
internal sealed record Outcome(int ExitCode, string Output, string Errors);

/// <summary>
/// A scratch folder with a user's files, and the command to run on them. A word that starts with <c>~/</c> is a path in
/// it.
/// </summary>
internal sealed class Desk : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("daybreak-tests");

    public string this[string name] => Path.Combine(folder.FullName, name);

    public Desk Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        File.WriteAllText(this[name], text);
        return this;
    }

    /// <summary>Replaces text that must be there.</summary>
    public void Edit(string name, string old, string text)
    {
        Assert.Contains(old, File.ReadAllText(this[name]));
        Write(name, File.ReadAllText(this[name]).Replace(old, text, StringComparison.Ordinal));
    }

    public Outcome Try(string words, CancellationToken interruption = default)
    {
        using StringWriter output = new(),
            errors = new();
        int code = CommandLine.Run(Split(words), new Terminal(output, errors, interruption));
        return new(code, output.ToString(), errors.ToString());
    }

    public Outcome Run(string words)
    {
        var outcome = Try(words);
        Assert.True(outcome.ExitCode == 0, $"{words}: {outcome.Errors}");
        return outcome;
    }

    /// <summary>Runs a command that must fail with a message, and returns that.</summary>
    public string Refused(int exitCode, string words)
    {
        var outcome = Try(words);
        Assert.True(outcome.ExitCode == exitCode, $"{words} gave {outcome.ExitCode}: {outcome.Errors}");
        return outcome.Errors;
    }

    /// <summary>
    /// Starts the real command in a process of its own, perhaps through other words such as a shell's.
    /// </summary>
    public Process Start(string words, params string[] through)
    {
        string[] all = [.. through, "dotnet", Path.Combine(AppContext.BaseDirectory, "daybreak.dll"), .. Split(words)];

        // On so small an outbreak, optimising the code would take most of the time.
        return Process.Start(
            new ProcessStartInfo(all[0], all[1..])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["DOTNET_TC_QuickJitForLoops"] = "1" },
            }
        );
    }

    /// <summary>The rows of a result file without quoted cells.</summary>
    public List<Dictionary<string, string>> Rows(string name)
    {
        string[][] lines = [.. File.ReadLines(this[name]).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public double[] Numbers(string name, string column) =>
        [
            .. Rows(name)
                .Where(row => row[column] != "")
                .Select(row => double.Parse(row[column], CultureInfo.InvariantCulture)),
        ];

    /// <summary>Requires two folders to hold the same CSV files, to the last digit of all but the timings.</summary>
    public void AssertSameResults(string expected, string actual)
    {
        string[] Names(string results) =>
            [.. Directory.GetFiles(this[results], "*.csv").Select(Path.GetFileName).Order(StringComparer.Ordinal)];
        string Text(string results, string name) =>
            File.ReadAllText(this[$"{results}/{name}"]) is var text && name == "diagnostics.csv"
                ? Regex.Replace(text, ",[^,]*\n", "\n")
                : text;
        Assert.Contains("draws.csv", Names(expected));
        Assert.Equal(Names(expected), Names(actual));
        Assert.All(Names(expected), name => Assert.Equal(Text(expected, name), Text(actual, name)));
    }

    public void Dispose() => folder.Delete(recursive: true);

    private string[] Split(string words) =>
        [
            .. words
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(word => word.StartsWith('~') ? this[word.TrimStart('~', '/')] : word),
        ];
}
