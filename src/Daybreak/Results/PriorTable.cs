using System.Globalization;

namespace Daybreak.Results;

/// <summary>
/// The table <c>priors</c>, which sets beside their priors the parameters that data often cannot tell from the rate of
/// spread. The notes, the terminal and the report all take their sentences from it.
/// </summary>
internal static class PriorTable
{
    public const string Name = "priors";

    // The values of the column role.
    public const string Share = "share";
    public const string Imported = "imported";
    public const string Sensitivity = "sensitivity";
    public const string Specificity = "specificity";

    /// <summary>
    /// A posterior that keeps more than this share of its prior's width rests on that prior. For normal distributions
    /// with one centre, the prior then gives about a quarter of the precision or more.
    /// </summary>
    private const double MostWidth = 0.6;

    /// <summary>Beyond this rank correlation, the data knows two parameters mainly in combination.</summary>
    private const double StrongCorrelation = 0.7;

    /// <summary>A weaker one is not worth a sentence.</summary>
    private const double NotableCorrelation = 0.3;

    public static ResultTable Blank() =>
        new(
            Name,
            "parameter",
            "role",
            "prior_q2.5",
            "prior_q50",
            "prior_q97.5",
            "q2.5",
            "q50",
            "q97.5",
            "width",
            "rate",
            "rate_width",
            "correlation",
            "rests_on_prior"
        );

    /// <summary>
    /// Whether a prior does the work: the parameter's own, or else the rate's. Where the data fixes only a combination
    /// of the two, a tight prior on the rate narrows the other's posterior as if the data had.
    /// </summary>
    public static bool RestsOnPrior(double width, double rateWidth, double correlation) =>
        width > MostWidth || (Math.Abs(correlation) >= StrongCorrelation && rateWidth > MostWidth);

    /// <summary>The rows of the parameters for which a prior does the work.</summary>
    public static ResultRow[] Resting(IEnumerable<ResultTable> tables) =>
        [
            .. tables
                .Where(table => table.Name == Name)
                .SelectMany(table => table.Rows)
                .Where(row => row["rests_on_prior"] is true),
        ];

    /// <summary>What some rows' parameters describe, such as <c>the share notified and test sensitivity</c>.</summary>
    public static string Subjects(IEnumerable<ResultRow> rows) => Wording.List([.. rows.Select(Subject).Distinct()]);

    public static string Subject(ResultRow row) =>
        row.Text("role") switch
        {
            Share => "the share notified",
            Imported => "the chance of arriving infected",
            var accuracy => $"test {accuracy}",
        };

    /// <summary>For each parameter that rests on a prior, the evidence and what to do.</summary>
    public static IEnumerable<string> Notes(IEnumerable<ResultTable> tables) => Resting(tables).Select(Note);

    private static string Note(ResultRow row)
    {
        string Interval(string prefix) =>
            Wording.Range(row.Number($"{prefix}q2.5"), row.Number($"{prefix}q97.5"), Wording.Number);

        string name = row.Text("parameter");
        string rate = row.Text("rate");
        double correlation = row.Number("correlation");
        string rounded = correlation.ToString("0.00", CultureInfo.InvariantCulture);
        string opening = $"The prior is doing the work for {name}, which sets {Subject(row)}.";
        string evidence =
            row.Number("width") > MostWidth
                ? $"Its 95% interval is {Interval("")}, against {Interval("prior_")} before any data."
                : $"Its 95% interval narrowed to {Interval("")} with the help of the prior of {rate}.";
        string link =
            Math.Abs(correlation) >= NotableCorrelation
                ? $" The data cannot tell it from {rate} (correlation {rounded}), so that estimate rests on it too."
                : "";
        string remedy =
            row.Text("role") == Share
                ? "Base the prior on outside evidence, or add tests of units that were not notified."
                : "Base the prior on outside evidence, or try another to see what changes.";
        return $"{opening} {evidence}{link} {remedy}";
    }
}
