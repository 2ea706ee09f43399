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

    /// <summary>By unit, the first day on which anything is known of it.</summary>
    public Dictionary<int, int> FirstMentions() =>
        Records
            .Select(record =>
                (record.Unit, Day: Math.Min(record.BoundsKnown, Math.Min(record.Notified, record.Removed)))
            )
            .Concat(Tests.Select(test => (test.Unit, test.Day)))
            .Where(mention => mention.Day < Never)
            .AggregateBy(mention => mention.Unit, Never, (first, mention) => Math.Min(first, mention.Day))
            .ToDictionary();
}

/// <summary>Whether a unit's infection is given, and so needs no source, though it came after the start.</summary>
internal enum IndexCase
{
    No,

    /// <summary>It came infected on a known day. Its periods and its notification are as any other unit's.</summary>
    Introduced,

    /// <summary>
    /// It is in the data because it was notified, so its share notified is 1. Its onset is known. Its infection day is
    /// only the latest that the onset allows, so it says nothing of the latent period.
    /// </summary>
    Recruited,
}

/// <summary>One unit's events.</summary>
internal sealed record UnitRecord(int Unit)
{
    public int Notified { get; init; } = Observations.Never;

    /// <summary>
    /// <c>z</c>: the first day on which the unit plays no part, by its removal or because it <see cref="Left"/>. Never
    /// before <see cref="Notified"/>, for a unit that has one, and equal to it where the data has no removals.
    /// </summary>
    public int Removed { get; init; } = Observations.Never;

    /// <summary>Whether <see cref="Removed"/> is the end of its stay, and no cull.</summary>
    public bool Left { get; init; }

    /// <summary>
    /// The unit was infected, on a day from this to <see cref="Latest"/>. The two are equal for a known day.
    /// </summary>
    public int Earliest { get; init; } = -Observations.Never;

    /// <summary>See <see cref="Earliest"/>.</summary>
    public int Latest { get; init; } = Observations.Never;

    /// <summary>The unit's first infectious day was from this to <see cref="LatestOnset"/>.</summary>
    public int EarliestOnset { get; init; } = -Observations.Never;

    /// <summary>See <see cref="EarliestOnset"/>.</summary>
    public int LatestOnset { get; init; } = Observations.Never;

    /// <summary>
    /// An index case has a known infection day, which is also its day of entry and <see cref="BoundsKnown"/>.
    /// </summary>
    public IndexCase Index { get; init; }

    /// <summary>
    /// The day on which the bounds on infection and onset became known: the notification day, the model's start for a
    /// given unit, or the infection day for an index case and where nothing is hidden.
    /// </summary>
    public int BoundsKnown { get; init; } = Observations.Never;

    /// <summary>Whether the unit is known, from its removal day, to have been uninfected when it was culled.</summary>
    public bool CulledClean { get; init; }

    /// <summary>Removed or gone, without a notification.</summary>
    public bool EndedUnnotified => Notified == Observations.Never && Removed != Observations.Never;

    /// <summary>Removed without a notification.</summary>
    public bool Culled => EndedUnnotified && !Left;

    /// <summary>No listed contact carries its infection from this day on. A movement may be dated after it left.</summary>
    public int EndOfContacts => Left ? Removed + StayContacts.DaysAfterLeaving : Removed;

    /// <summary>Whether the record bounds the unit's first infectious day, on either side.</summary>
    public bool HasOnsetBounds => EarliestOnset > -Observations.Never || LatestOnset < Observations.Never;

    /// <summary>The day by which the bounds say that it was infected.</summary>
    public int InfectedBy => Math.Min(Latest, LatestOnset);

    /// <summary>Whether the record alone shows that the unit was infected.</summary>
    public bool IsCase => Notified != Observations.Never || BoundsKnown != Observations.Never;

    public UnitRecord AsOf(int day) =>
        new(Unit)
        {
            Notified = Notified <= day ? Notified : Observations.Never,
            Removed = Removed <= day ? Removed : Observations.Never,
            Earliest = BoundsKnown <= day ? Earliest : -Observations.Never,
            Latest = BoundsKnown <= day ? Latest : Observations.Never,
            EarliestOnset = BoundsKnown <= day ? EarliestOnset : -Observations.Never,
            LatestOnset = BoundsKnown <= day ? LatestOnset : Observations.Never,
            Index = BoundsKnown <= day ? Index : IndexCase.No,
            Left = Left && Removed <= day,
            BoundsKnown = BoundsKnown <= day ? BoundsKnown : Observations.Never,
            CulledClean = CulledClean && Removed <= day,
        };
}

/// <summary>
/// A visit or test, whose result is known on its day. It is positive with probability <paramref name="Sensitivity"/> if
/// the unit was infected (or with <paramref name="NeedsOnset"/>, had become infectious) by the earlier of that day and
/// its removal or departure, and otherwise with probability 1 - <paramref name="Specificity"/>. Either of the two is
/// <see cref="Estimated"/> where the model's <see cref="TestAccuracy"/> gives it.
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
    /// <summary>In place of a sensitivity or a specificity that is a formula in free parameters.</summary>
    public const double Estimated = -1;

    /// <summary>For how many days an infection can be found, from the first on which it can.</summary>
    public int Lasts { get; init; } = Observations.Never;

    /// <summary>Whether there is anything to find.</summary>
    /// <param name="from">The unit's infection day, or its onset if the test needs that. It may be never.</param>
    /// <param name="removed">The unit's <see cref="UnitRecord.Removed"/>.</param>
    public bool Detects(int from, int removed)
    {
        int age = Math.Min(Day, removed) - from;
        return age >= 0 && age < Lasts;
    }

    /// <summary>The probability of the result, given whether there was anything to find.</summary>
    /// <param name="detectable">See <see cref="Detects"/>.</param>
    /// <param name="estimated">The values that stand for any that are <see cref="Estimated"/>.</param>
    public double Likelihood(bool detectable, (double Sensitivity, double Specificity) estimated = default)
    {
        if (detectable)
        {
            double sensitivity = Sensitivity == Estimated ? estimated.Sensitivity : Sensitivity;
            return Positive ? sensitivity : 1 - sensitivity;
        }

        double specificity = Specificity == Estimated ? estimated.Specificity : Specificity;
        return Positive ? 1 - specificity : specificity;
    }
}
