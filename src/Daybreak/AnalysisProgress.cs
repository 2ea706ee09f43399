namespace Daybreak;

/// <summary>What an <see cref="AnalysisProgress"/> tells.</summary>
public enum ProgressKind
{
    /// <summary>Some work has begun, or has come further.</summary>
    Started,

    /// <summary>A day has been fitted and saved.</summary>
    Finished,

    /// <summary>Something that the user should know, such as a correction. It is also among the results' notes.</summary>
    Note,
}

/// <summary>News from a running analysis.</summary>
/// <param name="Kind">What it tells.</param>
/// <param name="Message">The news in words.</param>
/// <param name="Fraction">How much of the run is done, from 0 to 1.</param>
public sealed record AnalysisProgress(ProgressKind Kind, string Message, double Fraction);
