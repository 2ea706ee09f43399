using Daybreak.Parameters;

namespace Daybreak.Input;

/// <summary>Which part of a model file's tables one reading of it sees: whose rows, and as published by when.</summary>
internal sealed record FileView
{
    /// <summary>Every row, in its latest version.</summary>
    public static FileView Whole { get; } = new();

    /// <summary>The day that <c>as_of = "today"</c> means, as the user writes it. Null for the latest version.</summary>
    public string? Today { get; init; }

    /// <summary>Whether every table with versions is read as of today, whatever its <c>as_of</c>.</summary>
    public bool AllVersioned { get; init; }

    /// <summary>The id of the place, or of the total. Null for a model without places.</summary>
    public string? Place { get; init; }

    /// <summary>For the total, the ids of the places that make it up. Otherwise null.</summary>
    public IReadOnlyList<string>? Parts { get; init; }

    /// <summary>Whether the total's counts and people are those of its parts, even where it has rows itself.</summary>
    public bool AddsParts { get; init; }

    /// <summary>For a place, what the total's fit says of the shared drifts. Without it they are 0.</summary>
    public SharedDrifts? Shared { get; init; }

    /// <summary>
    /// For a forecast, the last calendar day that it may reach. The uncertain knots of the shared drifts are then
    /// parameters, which follow the file's own.
    /// </summary>
    public int? SharedUntil { get; init; }
}
