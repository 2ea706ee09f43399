namespace Daybreak.Publishing;

/// <summary>What to submit to a hub, and what the hub calls it.</summary>
/// <param name="Targets">Each of the forecast's targets that is submitted, with the hub's name for it.</param>
/// <param name="ModelId">The hub's name for the model: <c>team-model</c>.</param>
internal sealed record HubRequest(IReadOnlyList<(string Stream, string Target)> Targets, string ModelId)
{
    /// <summary>The hub's location for an analysis of one place. Any groups are then the hub's age groups.</summary>
    public string? Location { get; init; }

    /// <summary>The hub's names for places, groups or the total, where they differ.</summary>
    public IReadOnlyDictionary<string, string> Names { get; init; } = new Dictionary<string, string>();

    /// <summary>The values of task ids that a forecast does not give, such as a scenario.</summary>
    public IReadOnlyDictionary<string, string> TaskIds { get; init; } = new Dictionary<string, string>();

    /// <summary>By default, the day of the forecast.</summary>
    public string? ReferenceDate { get; init; }

    /// <summary>The days from the reference date to the end of horizon 0.</summary>
    public int EndOffset { get; init; }

    public bool Samples { get; init; }

    /// <summary>Whether to leave out rounds and locations that the hub does not list.</summary>
    public bool SkipsUnlisted { get; init; }
}
