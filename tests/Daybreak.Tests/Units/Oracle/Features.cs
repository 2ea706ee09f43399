namespace Daybreak.Tests.Units.Oracle;

/// <summary>
/// What a random model has, beyond an exponential kernel, a table of days to notification and removal on notification.
/// Any combination is valid: one that needs a start gets one, and of two that exclude each other the later wins.
/// </summary>
[Flags]
public enum Features
{
    None = 0,
    ProbabilityForm = 1 << 0,

    /// <summary>A start, with a given unit.</summary>
    Start = 1 << 1,
    Spark = 1 << 2,
    SparkPerCase = 1 << 3,
    Covariates = 1 << 4,

    /// <summary>Removal some days after notification, with another level in between.</summary>
    NotifiedStage = 1 << 5,
    Culls = 1 << 6,
    CleanCulls = 1 << 7,
    FixedLatent = 1 << 8,
    RandomLatent = 1 << 9,

    /// <summary>A table of days to notification that depends on a parameter.</summary>
    FreeTable = 1 << 10,
    PoissonPeriod = 1 << 11,
    NegativeBinomialPeriod = 1 << 12,
    GammaPeriod = 1 << 13,
    KnownDays = 1 << 14,
    DayBounds = 1 << 15,
    Tests = 1 << 16,

    /// <summary>Tests that find only a unit that has become infectious.</summary>
    OnsetTests = 1 << 17,
    Groups = 1 << 18,
    Network = 1 << 19,
    DatedNetwork = 1 << 20,
    ByDay = 1 << 21,

    /// <summary>The first route's formulas change on a given day.</summary>
    Switch = 1 << 22,
    ByAge = 1 << 23,

    /// <summary>Level up to a free change point, then a power law, then 0.</summary>
    CutOffKernel = 1 << 24,
    TableKernel = 1 << 25,
    Geographic = 1 << 26,
    NoCoordinates = 1 << 27,
    NothingHidden = 1 << 28,

    /// <summary>A fixed time from onset to notification.</summary>
    FixedWait = 1 << 29,
}
