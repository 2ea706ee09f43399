using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>What some <see cref="ConditioningData"/> holds on one unit: its events and its tests.</summary>
/// <remarks>
/// In a daily step, "nobody else was notified" comes in by degrees for most units together. The two flags mark a unit
/// that is left out of that, because its own news of the next day comes in all at once.
/// </remarks>
internal sealed record UnitFacts(UnitRecord Record, FieldTest[] Tests)
{
    /// <summary>Shared by every unit of which nothing is known. Its record names no unit.</summary>
    public static UnitFacts Blank { get; } = new(new UnitRecord(-1), []);

    /// <summary>Whether the unit's own news of the next day is yet to come in.</summary>
    public bool Pending { get; init; }

    /// <summary>Whether that news has come in, and was that the unit was not notified.</summary>
    public bool KnownUnnotified { get; init; }

    /// <summary>
    /// Whether two days' facts of one unit hold the same events and tests. Tests are only ever added, so their number
    /// tells. The records' units are ignored, since either may be <see cref="Blank"/>.
    /// </summary>
    public bool SameAs(UnitFacts other) =>
        Record with { Unit = 0 } == other.Record with { Unit = 0 } && Tests.Length == other.Tests.Length;
}
