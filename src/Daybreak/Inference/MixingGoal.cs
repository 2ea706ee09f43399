namespace Daybreak.Inference;

/// <summary>When the moves after a resampling may stop.</summary>
/// <param name="Correlation">How alike siblings are in a quantity, given its value in each particle.</param>
/// <param name="Limit">The most that may remain in any quantity.</param>
internal sealed record MixingGoal(Func<Func<int, double>, double> Correlation, double Limit)
{
    /// <summary>The rule of Birrell et al. (2019), which measures by analysis of variance.</summary>
    public static MixingGoal ByVariances(int[] parents, double limit) =>
        new(value => Convergence.IntraClassCorrelation(parents, value), limit);
}
