using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>Runs the real command to its end, where a test needs its own environment or its system calls.</summary>
internal static class Traced
{
    public static Outcome Finish(this Desk desk, string words, params string[] through)
    {
        using var process = desk.Start(words, through);
        var output = process.StandardOutput.ReadToEndAsync();
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, output.Result, errors);
    }

    /// <summary>Under strace, which lists the calls in the desk's file <c>calls</c>, and can make them fail.</summary>
    public static Outcome Trace(this Desk desk, string words, params string[] options)
    {
        string strace = Programs.Find("strace") ?? throw new SkipException("This test needs strace.");
        var outcome = desk.Finish(words, [strace, "-f", "-y", "-qq", "-o", desk["calls"], .. options]);
        Skip.If(outcome.Errors.Contains("ptrace", StringComparison.OrdinalIgnoreCase), "This machine forbids tracing.");
        return outcome;
    }
}
