namespace Daybreak.Models.Units.Definition;

/// <summary>The events in the data, for the units that have any.</summary>
/// <param name="Records">In ascending order of unit.</param>
/// <param name="Tests">In ascending order of unit, then day.</param>
internal sealed record Observations(IReadOnlyList<UnitRecord> Records, IReadOnlyList<FieldTest> Tests)
{
    /// <summary>The day of an event that has not happened. Small enough to add to.</summary>
    public const int Never = 1 << 29;

    /// <summary>What was known at the end of <paramref name="day"/>.</summary>
    public Observations AsOf(int day) =>
        new(
            [.. Records.Select(record => record.AsOf(day)).Where(record => record != new UnitRecord(record.Unit))],
            [.. Tests.Where(test => test.Day <= day)]
        );
}

/// <summary>One unit's events.</summary>
internal sealed record UnitRecord(int Unit)
{
    public int Notified { get; init; } = Observations.Never;

    /// <summary>
    /// Never before <see cref="Notified"/>, for a unit that has one, and equal to it where the data has no removals.
    /// </summary>
    public int Removed { get; init; } = Observations.Never;

    /// <summary>
    /// The unit was infected, on a day from this to <see cref="Latest"/>. The two are equal for a known day.
    /// </summary>
    public int Earliest { get; init; } = -Observations.Never;

    /// <summary>See <see cref="Earliest"/>.</summary>
    public int Latest { get; init; } = Observations.Never;

    /// <summary>
    /// The day on which those bounds became known: the notification day, the model's start for a given unit, or the
    /// infection day where nothing is hidden.
    /// </summary>
    public int BoundsKnown { get; init; } = Observations.Never;

    /// <summary>Whether the unit is known, from its removal day, to have been uninfected when it was culled.</summary>
    public bool CulledClean { get; init; }

    /// <summary>Removed without a notification.</summary>
    public bool Culled => Notified == Observations.Never && Removed != Observations.Never;

    /// <summary>Whether the record alone shows that the unit was infected.</summary>
    public bool IsCase => Notified != Observations.Never || BoundsKnown != Observations.Never;

    public UnitRecord AsOf(int day) =>
        new(Unit)
        {
            Notified = Notified <= day ? Notified : Observations.Never,
            Removed = Removed <= day ? Removed : Observations.Never,
            Earliest = BoundsKnown <= day ? Earliest : -Observations.Never,
            Latest = BoundsKnown <= day ? Latest : Observations.Never,
            BoundsKnown = BoundsKnown <= day ? BoundsKnown : Observations.Never,
            CulledClean = CulledClean && Removed <= day,
        };
}

/// <summary>
/// A visit or test, whose result is known on its day. It is positive with probability <paramref name="Sensitivity"/> if
/// the unit was infected (or with <paramref name="NeedsOnset"/>, had become infectious) by the earlier of that day and
/// its removal, and otherwise with probability 1 - <paramref name="Specificity"/>.
/// </summary>
internal sealed record FieldTest(
    int Unit,
    int Day,
    bool Positive,
    double Sensitivity,
    double Specificity,
    bool NeedsOnset = false
)
{
    /// <summary>The probability of the result, given whether there was anything to find.</summary>
    public double Likelihood(bool detectable)
    {
        if (detectable)
        {
            return Positive ? Sensitivity : 1 - Sensitivity;
        }

        return Positive ? 1 - Specificity : Specificity;
    }
}
