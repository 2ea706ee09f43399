namespace Daybreak.Studies.Harness;

/// <summary>The width of the posteriors of several variables, judged together.</summary>
/// <param name="dataSets">The variables of each.</param>
internal sealed class PooledRanks(IReadOnlyList<IEnumerable<Ranked>> dataSets)
{
    /// <summary>See <see cref="RankTest.Dispersion"/>.</summary>
    public MeanTest Dispersion { get; } = new([.. dataSets.Select(set => Within(set).Dispersion)], 1);

    /// <summary>See <see cref="RankTest.Coverage"/>.</summary>
    public MeanTest Coverage { get; } = new([.. dataSets.Select(set => Within(set).Coverage)], RankTest.Nominal);

    private static RankTest Within(IEnumerable<Ranked> variables) => new([.. variables.Select(one => one.Rank)]);
}
