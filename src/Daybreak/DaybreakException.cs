namespace Daybreak;

/// <summary>What kind of thing went wrong. The values are the command's exit codes.</summary>
public enum Fault
{
    /// <summary>The request makes no sense, such as a day before the data begins.</summary>
    Usage = 2,

    /// <summary>The model file, a table or the saved state is at fault.</summary>
    Input = 3,

    /// <summary>The posterior could not be computed.</summary>
    Inference = 4,
}

/// <summary>A failure with a message written for the analyst: it names the place, the cause and what to do.</summary>
/// <param name="fault">What kind of thing went wrong.</param>
/// <param name="message">The place, the cause and what to do.</param>
/// <param name="cause">The underlying error, if any.</param>
public sealed class DaybreakException(Fault fault, string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>What kind of thing went wrong.</summary>
    public Fault Fault { get; } = fault;
}
