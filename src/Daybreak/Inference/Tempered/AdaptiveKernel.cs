using Daybreak.Inference.Proposals;
using Daybreak.Parallelism;

namespace Daybreak.Inference.Tempered;

/// <summary>
/// The default moves: Birrell et al.'s hybrid of independent block proposals and component-wise random walks, with
/// badly non-Gaussian coordinates kept out of the block. In place of their Gaussian, the block is proposed through a
/// <see cref="TriangularMap"/> that is fitted to the cloud and reads the coordinates left out.
/// </summary>
/// <remarks>
/// Each half of the cloud moves by a map fitted to the other half. A map fitted to the particles that it moves favours
/// their own places, which narrows the cloud and inflates the evidence.
/// </remarks>
internal sealed class AdaptiveKernel(TemperedTarget target) : IKernel
{
    private const int Block = 0,
        Nearby = 1,
        Component = 2,
        Marginal = 3;

    /// <summary>More draws than this cost time and add little to a fit.</summary>
    private const int MostDraws = 2000;

    /// <summary>A coordinate whose own terms cost less than this share of the likelihood gets a random walk in every sweep.</summary>
    private const double Cheap = 0.03;

    /// <summary>A sweep's block proposals: independent ones, then shorter steps, which free a particle that the map fits badly.</summary>
    private const int IndependentSteps = 3,
        NearbySteps = 2;

    private static readonly StudentT Reference = new(24);

    private readonly TriangularMap?[] maps = new TriangularMap?[2];
    private Margin[] margins = [];
    private int[] alone = [];

    public IReadOnlyList<string> Kinds { get; } = ["block", "nearby", "component", "marginal"];

    public void Tune(double[][] positions, Workers workers)
    {
        var priors = target.Parameters.Priors;
        double[][] all = Resampling.Thin(positions, MostDraws);
        margins = [.. target.Acting.Select(c => new Margin(all, c, priors[c]))];
        var (features, given) = TriangularFit.Arrange(all, priors, target.Acting, c =>
            margins.First(margin => margin.Coordinate == c).IsAwkward
        );
        alone = [.. features.Take(given).Select(feature => feature.Coordinate)];
        int half = positions.Length / 2;
        workers.For(2, (fold, _) =>
            maps[fold] =
                features.Length == given || half == 0
                    ? null
                    : TriangularFit.Fit(
                        Resampling.Thin(fold == 0 ? positions[half..] : positions[..half], MostDraws),
                        features,
                        given
                    )
        );
    }

    public void Sweep(Walker walker)
    {
        if (maps[0] is not null)
        {
            MoveBlock(walker);
        }

        // Each particle picks its own coordinate, so one likelihood serves them all.
        walker.Try(Component, (_, position, rng) => margins[rng.Next(margins.Length)].Walk(position, rng));
        foreach (var margin in margins)
        {
            if (alone.Contains(margin.Coordinate) || target.Likelihood.PartCost(margin.Coordinate) < Cheap)
            {
                walker.Try(Marginal, margin.Coordinate, (_, position, rng) => margin.Independent(position, rng));
                walker.Try(Component, margin.Coordinate, (_, position, rng) => margin.Walk(position, rng));
            }
        }
    }

    private void MoveBlock(Walker walker)
    {
        int size = maps[0]!.Dimension;
        double[][] scores = new double[walker.Count][],
            proposed = new double[walker.Count][];
        double[] logDensities = new double[walker.Count],
            proposedLogDensities = new double[walker.Count];
        for (int lane = 0; lane < walker.Count; lane++)
        {
            (scores[lane], proposed[lane]) = (new double[size], new double[size]);
            logDensities[lane] =
                maps[walker.FoldOf(lane)]!.ToScores(walker.Position(lane), scores[lane])
                + Reference.LogDensity(scores[lane]);
        }

        for (int step = 0; step < IndependentSteps + NearbySteps; step++)
        {
            int kind = step < IndependentSteps ? Block : Nearby;
            walker.Try(kind, (lane, position, rng) =>
            {
                Reference.Step(scores[lane], proposed[lane], kind == Block ? 1 : StudentT.ShortStride(rng), rng);
                proposedLogDensities[lane] =
                    maps[walker.FoldOf(lane)]!.FromScores(proposed[lane], position)
                    + Reference.LogDensity(proposed[lane]);
                return double.IsFinite(proposedLogDensities[lane])
                    ? logDensities[lane] - proposedLogDensities[lane]
                    : double.NegativeInfinity;
            });
            for (int lane = 0; lane < walker.Count; lane++)
            {
                if (walker.Accepted(lane))
                {
                    (scores[lane], proposed[lane], logDensities[lane]) = (
                        proposed[lane],
                        scores[lane],
                        proposedLogDensities[lane]
                    );
                }
            }
        }
    }
}
