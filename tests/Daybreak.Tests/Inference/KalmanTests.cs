using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Inference;

/// <summary>The moves of knots against a Kalman filter, and the numerics that they rest on.</summary>
public sealed class KalmanTests
{
    private const int Days = 30;
    private const int Particles = 1000;

    private static readonly double[] Readings = Simulate();
    private static readonly int[] Compared =
    [
        NoisyPath.Keep,
        NoisyPath.Level,
        NoisyPath.LogStep,
        NoisyPath.FirstKnot + Days - 1,
    ];

    [Fact]
    public void Daily_steps_give_the_filters_log_score_and_posterior()
    {
        var model = new NoisyPath(Readings);
        new CarriedCloud(model, Particles).To(Days).AssertExact(Compared, model.Exact());
    }

    [Fact]
    public void A_bridge_over_revised_readings_and_new_days_gives_them_too()
    {
        var provisional = new NoisyPath([
            .. Readings[..(Days - 4)].Select((value, i) => i % 5 == 0 ? value - 0.4 : value),
        ]);
        var model = new NoisyPath(Readings);
        var run = new CarriedCloud(provisional, Particles).To(Days - 4).Revise(model, Days);
        Assert.True(run.Days[^1].Resamplings > 2);
        run.AssertExact(Compared, model.Exact());
    }

    [Fact]
    public void Chains_find_the_filters_posterior_with_no_starting_values()
    {
        var model = new NoisyPath(Readings);
        var (cloud, fit) = Smc.FirstFit(model, Days, 2 * Particles, new Workers(1), null, RandomKey.FromSeed(1));
        var (_, means, deviations) = model.Exact();
        Assert.False(fit.Capped);
        CarriedCloud.AssertMoments(cloud, fit.LowestEffectiveSize, Compared, means, deviations);
    }

    /// <summary>
    /// Few readings leave the step size so uncertain that the moves keep the whole prior of the knots.
    /// </summary>
    [Fact]
    public void Chains_find_it_where_the_step_size_may_be_near_0()
    {
        var model = new NoisyPath([0.5, 0.62, 0.41, 0.55, 0.7, 0.48, 0.36, 0.52], logStepSd: 1.2);
        var (cloud, fit) = Smc.FirstFit(model, 8, 4 * Particles, new Workers(1), null, RandomKey.FromSeed(1));
        var (_, means, deviations) = model.Exact();
        Assert.True(deviations[NoisyPath.LogStep] > 0.7);
        Assert.True(fit.Acceptance["path"] > 0.9);
        CarriedCloud.AssertMoments(
            cloud,
            fit.LowestEffectiveSize,
            [.. Compared[..^1], NoisyPath.FirstKnot + 7],
            means,
            deviations
        );
    }

    [Fact]
    public void The_ziggurat_draws_normals_into_the_tails()
    {
        var draws = new double[2_000_000];
        Ziggurat.Fill(draws, RandomKey.FromSeed(1).Stream());
        foreach (double bound in new[] { -3.8, -3.4, -2, -1, -0.1, 0, 0.2, 0.7, 1.5, 3, 3.6 })
        {
            double share = Normal.CDF(0, 1, bound);
            double seen = (double)draws.Count(draw => draw < bound) / draws.Length;
            Assert.Equal(share, seen, 4 * Math.Sqrt(share * (1 - share) / draws.Length));
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(9, 0)]
    [InlineData(37, 5)]
    [InlineData(37, 60)]
    public void Eigenvectors_are_orthonormal_and_make_a_matrix_of_any_rank_diagonal(int size, int rank)
    {
        var root = new PaddedMatrix(rank, size);
        var rng = RandomKey.FromSeed(1).Stream();
        for (int row = 0; row < rank; row++)
        {
            Ziggurat.Fill(root[row][..size], rng);
        }

        var vectors = SymmetricEigen.Vectors(root.Transposed().Times(root));
        var overlaps = vectors.Times(vectors.Transposed());
        var turned = vectors.Times(root.Transposed().Times(root)).Times(vectors.Transposed());
        for (int cell = 0; cell < size * size; cell++)
        {
            var (row, column) = Math.DivRem(cell, size);
            Assert.Equal(row == column ? 1 : 0, overlaps[row][column], 1e-12);
            Assert.True(row == column || Math.Abs(turned[row][column]) < 1e-11);
        }
    }

    private static double[] Simulate()
    {
        var rng = RandomKey.FromSeed(7).Stream();
        var readings = new double[Days];
        double knot = 0;
        for (int day = 0; day < Days; day++)
        {
            knot = (0.7 * knot) + (0.25 * rng.Normal());
            readings[day] = 0.5 + knot + (NoisyPath.Noise * rng.Normal());
        }

        return readings;
    }
}
