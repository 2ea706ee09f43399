using Daybreak.Formulas;

namespace Daybreak.Models.Populations.Definition;

/// <summary>Model files and saved states use these names, so they must not change.</summary>
internal enum StreamKind
{
    /// <summary>Negative binomial counts of cases.</summary>
    Confirmed,

    /// <summary>Negative binomial counts of cases and of background illness, which look alike.</summary>
    Consultations,

    /// <summary>Binomial tests of people who consult.</summary>
    Swabs,

    /// <summary>Binomial tests of the population's immunity.</summary>
    Serology,

    /// <summary>Those who have entered a state, such as a bed, and not yet left: counts, or a survey's tests.</summary>
    Prevalence,

    /// <summary>Log-normal measurements of what the infected shed, as in wastewater.</summary>
    Concentration,
}

/// <summary>One kind of surveillance. Its formulas may vary by group and by the day of the report.</summary>
internal sealed record DataStream(string Name, StreamKind Kind)
{
    /// <summary>Whether its rows are negative binomial counts, and neither tests nor concentrations.</summary>
    public bool IsCount => !IsTests && !IsConcentration;

    /// <summary>Whether its rows are positives among those tested.</summary>
    public bool IsTests => Kind is StreamKind.Swabs or StreamKind.Serology || IsSurvey;

    public bool IsConcentration => Kind == StreamKind.Concentration;

    /// <summary>Whether a row of several days is their mean, and not their total.</summary>
    public bool IsLevel => Kind is StreamKind.Prevalence or StreamKind.Concentration;

    /// <summary>Whether a prevalence is measured by testing a sample of everyone.</summary>
    public bool IsSurvey { get; init; }

    /// <summary>The mean of the gamma delay from infection, in days.</summary>
    public Expr DelayMean { get; init; } = 0;

    /// <summary>In squared days. 0 for a fixed delay.</summary>
    public Expr DelayVariance { get; init; } = 0;

    /// <summary>For a prevalence, the mean of the gamma stay that follows the delay, in days. Otherwise null.</summary>
    public Expr? DurationMean { get; init; }

    /// <summary>In squared days. 0 for a fixed stay.</summary>
    public Expr DurationVariance { get; init; } = 0;

    /// <summary>For a concentration, the standard deviation of its logarithm.</summary>
    public Expr LogSd { get; init; } = 0;

    /// <summary>The concentration below which a value says only that it is below.</summary>
    public double? DetectionLimit { get; init; }

    /// <summary>
    /// The share of all infections, symptomatic or not, that reach the stream. For a concentration, its scale.
    /// </summary>
    public Expr Share { get; init; } = 1;

    /// <summary>
    /// What there is with no epidemic: reports a day or people in the whole group, or a concentration.
    /// </summary>
    public Expr Background { get; init; } = 0;

    /// <summary>eta: a count's variance is its mean times 1 + eta.</summary>
    public Expr Dispersion { get; init; } = 0;

    /// <summary>
    /// k: a row's count has mean^2 / k more variance, however many days and groups it pools. Null for none.
    /// </summary>
    public Expr? Size { get; init; }

    /// <summary>The share of the group that is monitored, where a row does not say.</summary>
    public Expr Coverage { get; init; } = 1;

    /// <summary>Multipliers for model days 1 to 7, repeated every week.</summary>
    public IReadOnlyList<Expr> Weekday { get; init; } = [1];

    public Expr Sensitivity { get; init; } = 1;

    public Expr Specificity { get; init; } = 1;

    /// <summary>How many days a row waits, after its last day, before it joins the likelihood.</summary>
    public int IncompleteDays { get; init; }

    /// <summary>The share of a day's count that has arrived 0, 1, ... days later; all of it after that.</summary>
    public IReadOnlyList<double> Arrived { get; init; } = [];

    /// <summary>Whether late reports come a week at a time, so that a week's days all wait from its last.</summary>
    public bool ArrivesWeekly { get; init; }

    /// <summary>How earlier rows filled in, where the delay in reporting is learnt from that.</summary>
    public ReportingHistory? History { get; init; }

    /// <summary>
    /// The formulas that only some streams have. Saved states hash them after the rest, in this order.
    /// </summary>
    public IEnumerable<Expr> OptionalFormulas =>
        new[]
        {
            Size,
            DurationMean,
            DurationMean is null ? null : DurationVariance,
            IsConcentration ? LogSd : null,
        }.OfType<Expr>();

    public Expr WeekdayOn(int day) => Weekday[(day - 1) % Weekday.Count];

    /// <summary>The share of one day's reports that had arrived when a row was read.</summary>
    public double ArrivedShare(Observation row, int day)
    {
        if (row.Learnt is { } learnt)
        {
            return learnt.Share;
        }

        if (row.AsOf is not int readOn)
        {
            return 1;
        }

        const int Week = 7;
        int due = ArrivesWeekly ? day + ((row.Days.Last - day) % Week) : day;
        int daysSince = readOn - due;
        return daysSince < Arrived.Count ? Arrived[daysSince] : 1;
    }
}

/// <summary>One row of a stream.</summary>
/// <param name="Stream">Its index among the model's streams.</param>
/// <param name="Days">The days that it pools.</param>
/// <param name="Groups">The groups that it pools, ascending.</param>
/// <param name="Count">Reports, or positive tests. The least that a censored count can be.</param>
internal sealed record Observation(int Stream, DayRange Days, int[] Groups, int Count)
{
    /// <summary>The largest count that a row may have.</summary>
    public const int MostCount = 1_000_000_000;

    /// <summary>
    /// The most that a censored count can be, which is above <see cref="Count"/>: 4 for "&lt;5". It is
    /// <see cref="MostCount"/> where there is no upper bound, and null for an exact count.
    /// </summary>
    public int? AtMost { get; init; }

    /// <summary>Whether the count is known only to lie in a range.</summary>
    public bool IsCensored => UpperBound != Count;

    /// <summary>The most that the count can be: itself if it is exact, and null if nothing bounds it.</summary>
    public int? UpperBound =>
        AtMost switch
        {
            null => Count,
            int most when Tested > 0 => Math.Min(most, Tested),
            MostCount => null,
            int most => most,
        };

    /// <summary>A concentration, or the limit that it lay below. Null for any other row, which has a count.</summary>
    public double? Value { get; init; }

    /// <summary>Whether a concentration is known only to lie below <see cref="Value"/>.</summary>
    public bool IsUndetected { get; init; }

    /// <summary>
    /// <c>7</c>, <c>0 to 4</c> or <c>100 or more</c>. For a concentration, <c>7.5</c> or <c>below 10</c>.
    /// </summary>
    public string CountInWords =>
        UpperBound switch
        {
            _ when Value is double value => FormattableString.Invariant($"{(IsUndetected ? "below " : "")}{value}"),
            null => $"{Count} or more",
            int most when most > Count => $"{Count} to {most}",
            _ => $"{Count}",
        };

    /// <summary>Above 0 for tests, and 0 for reports.</summary>
    public int Tested { get; init; }

    /// <summary>The share of its groups that was monitored, in place of the stream's coverage.</summary>
    public double? Coverage { get; init; }

    /// <summary>The day on which the count was read, where later reports may still add to it.</summary>
    public int? AsOf { get; init; }

    /// <summary>
    /// How complete the count is, by the stream's <see cref="DataStream.History"/>. Null if it is whole.
    /// </summary>
    public Completeness? Learnt { get; init; }

    /// <summary>For a row of a triangle, how its count grew.</summary>
    public Arrivals? Arrivals { get; init; }

    /// <summary>
    /// The row as it will be once every report has arrived, with an exact value that is not yet known.
    /// </summary>
    public Observation Unseen() =>
        this with
        {
            Count = 0,
            AtMost = null,
            IsUndetected = false,
            AsOf = null,
            Learnt = null,
        };
}
