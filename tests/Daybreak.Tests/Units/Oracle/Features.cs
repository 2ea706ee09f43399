namespace Daybreak.Tests.Units.Oracle;

/// <summary>
/// What a random model has, beyond an exponential kernel, a table of days to notification and removal on notification.
/// Any combination is valid: one that needs a start gets one, and of two that exclude each other the later wins.
/// </summary>
[Flags]
public enum Features : long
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

    /// <summary>Units arrive and leave. This and all that follow are added by <see cref="RandomOpenModel"/>.</summary>
    Stays = 1L << 30,

    /// <summary>Some sites have a second stay, at distance 0 from the first.</summary>
    RepeatStays = 1L << 31,

    /// <summary>Some stays end on the day that they begin.</summary>
    EmptyStays = 1L << 32,

    /// <summary>Dated contacts out of a site, on and around the day that its stay ends.</summary>
    Movements = 1L << 33,
    Imports = 1L << 34,
    ImportsByColumn = 1L << 35,

    /// <summary>Some units surely arrive infected.</summary>
    CertainImports = 1L << 36,

    /// <summary>Some infections are never notified.</summary>
    Share = 1L << 37,
    ShareByColumn = 1L << 38,

    /// <summary>A share of 0, so that only tests reveal infections.</summary>
    NeverNotified = 1L << 39,

    /// <summary>An effort that changes by day, and is 0 on one.</summary>
    Effort = 1L << 40,
    EffortByColumn = 1L << 41,

    /// <summary>Periods that differ between two kinds of unit.</summary>
    PeriodsByKind = 1L << 42,

    /// <summary>Periods that differ between any two sites.</summary>
    PeriodsBySize = 1L << 43,
    EstimatedAccuracy = 1L << 44,

    /// <summary>Tests that find an infection only for a few days.</summary>
    LastingTests = 1L << 45,
    KnownOnsets = 1L << 46,
    OnsetBounds = 1L << 47,
    IntroducedCases = 1L << 48,
    RecruitedCases = 1L << 49,

    /// <summary>Formulas that compare the day with a column of days.</summary>
    DatedChange = 1L << 50,

    /// <summary>A kernel whose range changes every day.</summary>
    SmoothKernel = 1L << 51,

    /// <summary>Infectivity by age ends in 0.</summary>
    Recovery = 1L << 52,
}
