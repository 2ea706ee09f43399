namespace Daybreak;

/// <summary>What an <see cref="AnalysisProgress"/> tells.</summary>
public enum ProgressKind
{
    /// <summary>Some work has begun, or has come further.</summary>
    Started,

    /// <summary>A day has been fitted and saved.</summary>
    Finished,

    /// <summary>
    /// Something that the user should know, such as a correction. It is also among the results' notes.
    /// </summary>
    Note,
}

/// <summary>News from a running analysis.</summary>
public sealed class AnalysisProgress
{
    internal AnalysisProgress(ProgressKind kind, string message, double fraction)
    {
        Kind = kind;
        Message = message;
        Fraction = fraction;
    }

    /// <summary>What it tells.</summary>
    public ProgressKind Kind { get; }

    /// <summary>The news in words.</summary>
    public string Message { get; }

    /// <summary>How much of the run is done, from 0 to 1. A note has 0.</summary>
    public double Fraction { get; }

    /// <summary>How much of the work that the message names is done, from 0 to 1.</summary>
    internal double Part { get; init; }
}
