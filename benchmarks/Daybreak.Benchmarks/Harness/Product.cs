using System.Diagnostics;

namespace Daybreak.Benchmarks.Harness;

/// <summary>What one run of a program cost, from its start to its exit, and what it printed.</summary>
internal sealed record Cost(double Seconds, double Megabytes, string Output, string Errors);

/// <summary>Runs the command as a user does, in a process of its own.</summary>
internal static class Product
{
    /// <summary>The words that start <c>daybreak</c>.</summary>
    public static string[] Command { get; } = ["dotnet", Path.Combine(AppContext.BaseDirectory, "daybreak.dll")];

    public static Cost Run(params object[] arguments) => Launch([.. Command, .. arguments]);

    /// <summary>Runs any program, which must succeed.</summary>
    public static Cost Launch(object[] words, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo($"{words[0]}", words.Skip(1).Select(word => $"{word}"))
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        long peak = 0;
        while (!process.WaitForExit(50))
        {
            peak = Math.Max(peak, PeakBytes(process));
        }

        double seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? new Cost(seconds, peak / 1e6, output.Result, errors.Result)
            : throw new InvalidOperationException($"{string.Join(' ', words)} failed: {errors.Result}");
    }

    private static long PeakBytes(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just exited.
            return 0;
        }
    }
}
