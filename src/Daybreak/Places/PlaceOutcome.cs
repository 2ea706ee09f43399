using Daybreak.Results;

namespace Daybreak.Places;

/// <summary>What the work for one place gave.</summary>
/// <param name="Tables">Those that the whole set needs, such as <c>forecast</c> with its draws.</param>
/// <param name="Notes">What the user should know.</param>
internal sealed record PlaceResult(IReadOnlyList<ResultTable> Tables, IReadOnlyList<string> Notes)
{
    public ResultTable? Find(string name) => Tables.FirstOrDefault(table => table.Name == name);
}

/// <summary>How one place fared: it has either a result or a failure.</summary>
internal sealed record PlaceOutcome(Place Place, PlaceResult? Result, DaybreakException? Failure);
