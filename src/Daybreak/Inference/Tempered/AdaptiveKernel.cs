using Daybreak.Numerics;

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
    private const int Block = 0, Nearby = 1, Component = 2, Marginal = 3;

    /// <summary>The scores are proposed from a multivariate t, whose tails free a stray particle.</summary>
    private const int DegreesOfFreedom = 24;

    /// <summary>More draws than this cost time and add little to a fit.</summary>
    private const int MostDraws = 2000;

    /// <summary>A coordinate whose own terms cost less than this share of the likelihood gets a random walk in every sweep.</summary>
    private const double Cheap = 0.03;

    /// <summary>A sweep's block proposals: independent ones, then shorter steps, which free a particle that the map fits badly.</summary>
    private const int IndependentSteps = 3, NearbySteps = 2;

    private readonly TriangularMap?[] maps = new TriangularMap?[2];
    private Margin[] margins = [];
    private int[] alone = [];

    public IReadOnlyList<string> Kinds { get; } = ["block", "nearby", "component", "marginal"];

    public void Tune(double[][] positions, Workers workers)
    {
        var priors = target.Parameters.Priors;
        double[][] all = Thin(positions);
        margins = [.. target.Acting.Select(c => new Margin(all, c, priors[c]))];
        var (features, given) = TriangularFit.Arrange(all, priors, target.Acting, c => margins.First(margin => margin.Coordinate == c).IsAwkward);
        alone = [.. features.Take(given).Select(feature => feature.Coordinate)];
        int half = positions.Length / 2;
        workers.For(2, (fold, _) => maps[fold] = features.Length == given || half == 0 ? null : TriangularFit.Fit(Thin(fold == 0 ? positions[half..] : positions[..half]), features, given));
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

    private static double[][] Thin(double[][] draws) => draws.Length <= MostDraws ? draws : [.. Enumerable.Range(0, MostDraws).Select(i => draws[(int)((long)i * draws.Length / MostDraws)])];

    private static double Squares(double[] scores)
    {
        double sum = 0;
        foreach (double score in scores)
        {
            sum += score * score;
        }

        return sum;
    }

    private static double LogReference(double[] scores) => -(DegreesOfFreedom + scores.Length) / 2.0 * Math.Log(1 + (Squares(scores) / DegreesOfFreedom));

    private static double ChiSquared(int degrees, Rng rng)
    {
        double sum = degrees % 2 == 1 ? Math.Pow(rng.Normal(), 2) : 0, product = 1;
        for (int i = 1; i <= degrees / 2; i++)
        {
            product *= rng.NextDouble();
            (sum, product) = i % 16 == 0 ? (sum - (2 * Math.Log(product)), 1) : (sum, product);
        }

        return sum - (2 * Math.Log(product));
    }

    /// <summary>
    /// Independent draws from the t, then shorter steps that leave the t unchanged: the t-preconditioned Crank-Nicolson
    /// proposal, which draws the t's scale given the scores and then shrinks them towards a fresh normal draw.
    /// </summary>
    private void MoveBlock(Walker walker)
    {
        int size = maps[0]!.Dimension;
        double[][] scores = new double[walker.Count][], proposed = new double[walker.Count][];
        double[] logDensities = new double[walker.Count], proposedLogDensities = new double[walker.Count];
        for (int lane = 0; lane < walker.Count; lane++)
        {
            (scores[lane], proposed[lane]) = (new double[size], new double[size]);
            logDensities[lane] = maps[walker.FoldOf(lane)]!.ToScores(walker.Position(lane), scores[lane]) + LogReference(scores[lane]);
        }

        for (int step = 0; step < IndependentSteps + NearbySteps; step++)
        {
            int kind = step < IndependentSteps ? Block : Nearby;
            walker.Try(kind, (lane, position, rng) =>
            {
                double stride = kind == Block ? 1 : 0.15 + (0.6 * rng.NextDouble()), kept = Math.Sqrt(1 - (stride * stride));
                double variance = kind == Block ? DegreesOfFreedom / ChiSquared(DegreesOfFreedom, rng) : (DegreesOfFreedom + Squares(scores[lane])) / ChiSquared(DegreesOfFreedom + size, rng);
                for (int k = 0; k < size; k++)
                {
                    proposed[lane][k] = (kept * scores[lane][k]) + (stride * Math.Sqrt(variance) * rng.Normal());
                }

                proposedLogDensities[lane] = maps[walker.FoldOf(lane)]!.FromScores(proposed[lane], position) + LogReference(proposed[lane]);
                return double.IsFinite(proposedLogDensities[lane]) ? logDensities[lane] - proposedLogDensities[lane] : double.NegativeInfinity;
            });
            for (int lane = 0; lane < walker.Count; lane++)
            {
                if (walker.Accepted(lane))
                {
                    (scores[lane], proposed[lane], logDensities[lane]) = (proposed[lane], scores[lane], proposedLogDensities[lane]);
                }
            }
        }
    }
}
