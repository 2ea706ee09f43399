using Daybreak.Inference;
using Daybreak.Numerics;

namespace Daybreak.Tests.Inference;

public class ConvergenceTests
{
    [Fact]
    public void Effective_size_matches_that_of_an_autoregression()
    {
        double[][] chains = Autoregressions(0.8);
        Assert.InRange(Convergence.EffectiveSize(chains) / (80_000 * 0.2 / 1.8), 0.88, 1.12);
        Assert.InRange(Convergence.RHat(chains), 0.999, 1.005);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(0, 3)]
    public void R_hat_notices_a_chain_in_another_place_or_of_another_width(double shift, double scale)
    {
        double[][] chains = Autoregressions(0);
        chains[0] = [.. chains[0].Select(x => shift + (scale * x))];
        Assert.True(Convergence.RHat(chains) > 1.05);
    }

    [Fact]
    public void Constants_count_as_mixed()
    {
        double[][] chains = [new double[50], new double[50]];
        Assert.Equal(1, Convergence.RHat(chains));
        Assert.Equal(100, Convergence.EffectiveSize(chains));
        Assert.Equal(0, Convergence.IntraClassCorrelation([0, 0, 1, 1], _ => 0.1));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(1)]
    public void Intra_class_correlation_is_the_share_of_variance_that_siblings_have_in_common(double share)
    {
        var rng = RandomKey.FromSeed(1).Stream();
        int[] parents = Resampling.Multinomial([.. Enumerable.Repeat(1e-4, 10_000)], 20_000, rng);
        double[] common = [.. Enumerable.Range(0, 10_000).Select(_ => rng.Normal())];
        double[] values =
        [
            .. parents.Select(parent =>
                7 + (Math.Sqrt(share) * common[parent]) + (Math.Sqrt(1 - share) * rng.Normal())
            ),
        ];
        Assert.Equal(share, Convergence.IntraClassCorrelation(parents, i => values[i]), 0.035);
    }

    private static double[][] Autoregressions(double memory)
    {
        var rng = RandomKey.FromSeed(1).Stream();
        double x = 0;
        return [.. Enumerable.Range(0, 80_000).Select(_ => x = (memory * x) + rng.Normal()).Chunk(20_000)];
    }
}
