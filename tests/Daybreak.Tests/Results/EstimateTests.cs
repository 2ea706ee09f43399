using Daybreak.Results;

namespace Daybreak.Tests.Results;

public class EstimateTests
{
    [Fact]
    public void A_weight_counts_as_so_many_copies()
    {
        var (weighted, copied) = (Estimate.Of([5, 1, 3, 99], [1, 2, 5, 0]), Estimate.Of([1, 1, 3, 3, 3, 3, 3, 5]));
        Assert.Equal(new Estimate(2.75, Math.Sqrt(1.4375), 1, 3, 5), copied);
        Assert.Equal(copied, weighted);
    }

    [Fact]
    public void A_constant_has_exactly_its_own_mean_and_no_spread() =>
        Assert.Equal(
            new Estimate(0.1, 0, 0.1, 0.1, 0.1),
            Estimate.Of([0.1, 0.1, double.NaN, 0.1], [0.3, 0.7, 1, 0.11])
        );
}
