using Daybreak.Inference;
using Daybreak.Numerics;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Inference;

public class SiblingsTests
{
    private const int Clouds = 400;

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(1)]
    public void The_correlation_is_the_share_of_variance_that_siblings_have_in_common(double share)
    {
        var rng = RandomKey.FromSeed(1).Stream();
        int[] parents = Parents(rng);
        double Estimate()
        {
            double[] common = Array.ConvertAll(parents, _ => rng.Normal());
            double[] values = Array.ConvertAll(parents, parent =>
                7 + (Math.Sqrt(share) * common[parent]) + (Math.Sqrt(1 - share) * rng.Normal())
            );
            return new Siblings(parents).Correlation(particle => values[particle]);
        }

        // Four standard errors of the mean, and the bias of about 0.003 from estimating the cloud's mean.
        Assert.Equal(share, Enumerable.Range(0, Clouds).Average(_ => Estimate()), 0.012);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_noise_is_as_stated_whatever_the_tails(int power)
    {
        var rng = RandomKey.FromSeed(1).Stream();
        int[] parents = Parents(rng);
        var siblings = new Siblings(parents);
        double Estimate()
        {
            double[] values = Array.ConvertAll(parents, _ => Math.Pow(rng.Normal(), power));
            return siblings.Correlation(particle => values[particle]);
        }

        // The deviation of 400 estimates is within 4% of the truth, or 6% with the heavier tails.
        double deviation = Enumerable.Range(0, Clouds).Select(_ => Estimate()).StandardDeviation();
        Assert.InRange(deviation / siblings.Noise, 0.8, 1.2);
    }

    [Fact]
    public void Copies_that_have_not_moved_count_as_alike_even_where_the_largest_family_lies_at_the_mean()
    {
        int[] parents = [0, 0, 1, 1, 1, 1, 1, 1, 2, 2];
        Assert.Equal(1, new Siblings(parents).Correlation(particle => parents[particle]), 1e-12);
    }

    [Fact]
    public void Constants_and_only_children_count_as_mixed()
    {
        Assert.Equal(0, new Siblings([0, 0, 1, 1]).Correlation(_ => 0.1));
        Assert.Equal(0, new Siblings([0, 1, 2]).Correlation(particle => particle));
    }

    private static int[] Parents(Rng rng)
    {
        double[] logWeights = [.. Enumerable.Range(0, 1000).Select(_ => rng.Normal())];
        return Resampling.Multinomial(LogSpace.Normalise(logWeights), 1000, rng);
    }
}
