namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// What one day and group adds to one of a row's sums: a slope times the delayed infections, plus an intercept.
/// </summary>
/// <param name="Index">Where those infections lie, from <see cref="DelayPlan.IndexOf"/>.</param>
/// <param name="Slope">What each adds, such as the share that is reported.</param>
/// <param name="Intercept">What there is with no epidemic, such as background consultations.</param>
internal readonly record struct Summand(int Index, Quantity Slope, Quantity Intercept);

/// <summary>The distribution of a row's count, and what its two sums mean.</summary>
internal enum RowDistribution
{
    /// <summary>Reports with one dispersion. The first sum is their mean, and the second is empty.</summary>
    NegativeBinomial,

    /// <summary>
    /// Reports over days or groups that differ in dispersion. The first sum is of the means mu, and the second of
    /// mu eta: what the variance has beyond the mean. Censored reports take this form too, so that the usual row is
    /// never asked whether it is censored. So do reports with a size, whose second sum is empty if they have one
    /// dispersion.
    /// </summary>
    PooledNegativeBinomial,

    /// <summary>Tests. The two sums are in proportion to the probabilities of a positive and of a negative.</summary>
    Binomial,

    /// <summary>A concentration. The first sum is its median, and the second is empty.</summary>
    LogNormal,
}

/// <summary>A row of data, ready for the likelihood. Its distribution follows from two sums of summands.</summary>
/// <param name="Distribution">Of its count.</param>
/// <param name="First">Where its first sum begins in <see cref="RowPlan.Summands"/>.</param>
/// <param name="Middle">Where the first sum has ended, and the second begins.</param>
/// <param name="End">Where the second has ended.</param>
/// <param name="Count">Reports, or positive tests: y. The least that a censored count can be.</param>
/// <param name="Tested">The number of tests n, or 0 for reports.</param>
/// <param name="LogConstant">What depends on no parameter: -log y! for reports, and log (n choose y) for tests.</param>
internal readonly record struct PlannedRow(
    RowDistribution Distribution,
    int First,
    int Middle,
    int End,
    int Count,
    int Tested,
    double LogConstant
)
{
    /// <summary>
    /// The most that a censored count can be, or <see cref="Definition.Observation.MostCount"/> if nothing bounds it.
    /// 0 for an exact count.
    /// </summary>
    public int AtMost { get; init; }

    public bool IsCensored => AtMost > Count;

    /// <summary>
    /// eta, unless the second sum gives it. Its two logs are set only for
    /// <see cref="RowDistribution.NegativeBinomial"/>. They are nodes of the graph, so that all rows with one
    /// dispersion share one logarithm.
    /// </summary>
    public Quantity Dispersion { get; init; }

    /// <summary>1 / k: what the variance of reports has in proportion to the square of their mean.</summary>
    public Quantity InverseSize { get; init; }

    /// <summary>For a concentration, the standard deviation of its logarithm.</summary>
    public Quantity LogSd { get; init; }

    /// <summary>The logarithm of a concentration, or of the limit that it lay below.</summary>
    public double LogValue { get; init; }

    public bool IsUndetected { get; init; }

    /// <summary>log(1 + eta), where 1 + eta is the variance over the mean.</summary>
    public Quantity LogInflation { get; init; }

    /// <summary>log(1 + eta) / eta.</summary>
    public Quantity LogInflationOverDispersion { get; init; }
}
