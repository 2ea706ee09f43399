using Daybreak.Inference;
using Daybreak.Models.Forecasting;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Models;

/// <summary>
/// A model of any kind with its data: all that the commands, the saved state and the result files know of one.
/// Every day is a model day. Whatever is asked about a day depends on the data up to that day alone.
/// </summary>
internal interface IOutbreak
{
    /// <summary>The model file's <c>model</c>.</summary>
    string Kind { get; }

    IDays Days { get; }

    ParameterSpace Parameters { get; }

    /// <summary>What the user should know of the files, though they could be read.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>The day of the last event, which is the default for today. Null if there is none.</summary>
    int? LastDay { get; }

    /// <summary>Reasons to doubt that <see cref="LastDay"/> is today, for a user who has not given today.</summary>
    IReadOnlyList<string> DoubtsAboutLastDay => [];

    /// <summary>
    /// How many days, up to and including today, the user has marked as incomplete. They are not fitted.
    /// </summary>
    int IncompleteDays => 0;

    /// <summary>
    /// The outbreak as it was known on <paramref name="today"/>. Commands call this first, and ask the rest of what it
    /// returns.
    /// </summary>
    IOutbreak AsOf(int today);

    /// <summary>Notes on what <see cref="AsOf"/> leaves out, though a user might expect forecasts to use it.</summary>
    IReadOnlyList<string> Unused(int today) => [];

    /// <summary>
    /// The default day of the first fit: at most <paramref name="until"/>, and the same for any later one.
    /// </summary>
    int FirstDay(int until);

    /// <summary>
    /// What was understood of the files, as topics and plain sentences. The parameters are described elsewhere.
    /// </summary>
    IReadOnlyList<(string Topic, string Text)> Describe();

    /// <summary>
    /// Digests of everything but the dated data that the posterior of <paramref name="day"/> depends on, under
    /// <see cref="FingerprintKeys"/>. The analysis goes back to the last day whose digests are as they were. So to let
    /// a change point be added to a running analysis, leave out the formulas and priors that act only after that day:
    /// parameters that a checkpoint lacks, or had under another prior, are drawn from their priors.
    /// </summary>
    IReadOnlyDictionary<string, string> Fingerprints(int day);

    /// <summary>The dated data, in any order. Each fact's day is the first whose posterior depends on it.</summary>
    IEnumerable<Fact> Facts();

    /// <summary>Roughly what one particle takes in memory.</summary>
    long ParticleBytes => 128 + (8 * Parameters.Dimension);

    /// <summary>
    /// The way from day to day. It takes those of the options that it knows, and the rest are refused.
    /// </summary>
    Method Method(MethodOptions options);

    /// <summary>
    /// What the posterior of the day before, which <paramref name="cloud"/> holds with its weights, expected of the
    /// data of <paramref name="day"/>: a few totals, such as one for each stream. Every process of a cluster calls
    /// this.
    /// </summary>
    IReadOnlyList<Prediction> Predict(Cloud cloud, int day, RandomKey key);

    /// <summary>The kind's own tables about today and the past, such as <c>risk</c>.</summary>
    IReadOnlyList<ResultTable> Results(Posterior posterior);

    /// <summary>The table <c>forecast</c>, and with policies the tables that compare them.</summary>
    IReadOnlyList<ResultTable> Forecast(Posterior posterior, ForecastRequest request);

    /// <summary>
    /// What the data up to <paramref name="day"/> says of those targets that can be seen.
    /// </summary>
    IReadOnlyList<ObservedSeries> Observed(int day) => [];

    /// <summary>The same, without the counts that are still filling in, and so are no test of a forecast.</summary>
    IReadOnlyList<ObservedSeries> Outcomes(int day) => Observed(day);

    /// <summary>The targets of the forecast that make its headline, in place of infections.</summary>
    IReadOnlyList<CountedTarget> Counted => [];

    /// <summary>What the headlines of those results and forecasts take for granted.</summary>
    IReadOnlyList<Assumption> Assumptions(Posterior posterior) => [];

    /// <param name="values">One for every parameter.</param>
    /// <param name="until">The last day whose data counts.</param>
    double LogLikelihood(double[] values, int until);

    /// <param name="values">One for every parameter.</param>
    /// <param name="until">The last day, or null for the kind's default.</param>
    /// <param name="key">The source of all randomness.</param>
    SimulatedData Simulate(double[] values, int? until, RandomKey key);

    /// <summary>The same, under the one policy of the file at the path <paramref name="policies"/>.</summary>
    SimulatedData Simulate(double[] values, int? until, RandomKey key, string policies) =>
        throw new DaybreakException(
            Fault.Usage,
            "Only a unit model is simulated under a policy. "
                + $"Write the change into the model's formulas, or compare policies with {Mention.Forecast.Name()}."
        );
}

/// <param name="Days">How many calendar days to look ahead, or null for the kind's default.</param>
/// <param name="Weekly">Whether the targets are totals by week.</param>
/// <param name="Policies">The path of a policy file.</param>
internal sealed record ForecastRequest(int? Days = null, bool Weekly = false, string? Policies = null)
{
    /// <summary>Whether targets that no data could score, such as infections, may be left out to save time.</summary>
    public bool ObservedOnly { get; init; }
}

/// <param name="Tables">
/// Data files that <c>update</c> reads, and the hidden truth. Each is written as its name plus <c>.csv</c>.
/// </param>
/// <param name="DataKeys">
/// Keys of the model file that must change for it to read those files: <c>data.units</c> to <c>"units.csv"</c>, quotes
/// included, or to null to remove the key.
/// </param>
internal sealed record SimulatedData(IReadOnlyList<ResultTable> Tables, IReadOnlyDictionary<string, string?> DataKeys);
