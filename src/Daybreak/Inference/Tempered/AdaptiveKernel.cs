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
/// their own positions, which narrows the cloud and inflates the evidence.
/// </remarks>
/// <param name="target">What is explored.</param>
/// <param name="coordinates">Those that it moves.</param>
internal sealed class AdaptiveKernel(TemperedTarget target, int[] coordinates) : IKernel
{
    // Indices into Kinds.
    private const int Block = 0;
    private const int Nearby = 1;
    private const int Component = 2;
    private const int Marginal = 3;

    /// <summary>More draws than this cost time and add little to a fit.</summary>
    private const int MostDraws = 2000;

    /// <summary>
    /// A coordinate whose own terms cost less than this share of the likelihood moves alone in every sweep.
    /// </summary>
    private const double Cheap = 0.03;

    /// <summary>The independent block proposals with which a sweep begins.</summary>
    private const int IndependentSteps = 3;

    /// <summary>The shorter block steps that follow, which free a particle that the map fits badly.</summary>
    private const int NearbySteps = 2;

    private static readonly StudentT Reference = new(degrees: 24);

    /// <summary>By the fold that it moves. Both are null if there is no block.</summary>
    private readonly TriangularMap?[] maps = new TriangularMap?[2];

    /// <summary>One for each acting coordinate.</summary>
    private Margin[] margins = [];
    private int[] outsideBlock = [];

    public IReadOnlyList<string> Kinds { get; } = ["block", "nearby", "component", "marginal"];

    public void Tune(double[][] positions, Workers workers)
    {
        var priors = target.Parameters.Priors;
        double[][] draws = Resampling.Thin(positions, MostDraws);
        margins = [.. coordinates.Select(c => new Margin(draws, c, priors[c]))];
        bool IsAwkward(int coordinate) => margins.First(margin => margin.Coordinate == coordinate).IsAwkward;

        var (features, given) = TriangularFit.Arrange(draws, priors, coordinates, IsAwkward);
        outsideBlock = [.. features.Take(given).Select(feature => feature.Coordinate)];
        int half = positions.Length / 2;
        bool hasBlock = features.Length > given && half > 0;
        workers.For(maps.Length, (fold, _) =>
        {
            double[][] otherHalf = fold == 0 ? positions[half..] : positions[..half];
            maps[fold] = hasBlock ? TriangularFit.Fit(Resampling.Thin(otherHalf, MostDraws), features, given) : null;
        });
    }

    public void Sweep(Walker walker)
    {
        MoveTogether(walker);
        MoveAlone(walker, coordinate => outsideBlock.Contains(coordinate) || IsCheap(coordinate));
    }

    /// <summary>The part of a sweep that gives every coordinate a turn.</summary>
    public void MoveAll(Walker walker)
    {
        MoveTogether(walker);
        MoveAlone(walker, outsideBlock.Contains);
    }

    /// <summary>The part of a sweep that costs next to nothing.</summary>
    public void MoveCheap(Walker walker) => MoveAlone(walker, IsCheap);

    private bool IsCheap(int coordinate) => target.Likelihood.PartCost(coordinate) < Cheap;

    private void MoveTogether(Walker walker)
    {
        if (maps[0] is not null)
        {
            MoveBlock(walker);
        }

        // Each particle picks its own coordinate, so one likelihood serves them all.
        walker.Try(Component, (_, position, rng) =>
        {
            var margin = margins[rng.Next(margins.Length)];
            return margin.Walk(position, rng);
        });
    }

    private void MoveAlone(Walker walker, Func<int, bool> isChosen)
    {
        foreach (var margin in margins)
        {
            if (isChosen(margin.Coordinate))
            {
                walker.Try(Marginal, margin.Coordinate, (_, position, rng) => margin.Independent(position, rng));
                walker.Try(Component, margin.Coordinate, (_, position, rng) => margin.Walk(position, rng));
            }
        }
    }

    /// <summary>
    /// Each step is reversible for the reference t in the scores z = map(x). As a density of x that is
    /// g(x) = t(z) |dz / dx|, so log q(old | new) - log q(new | old) = log g(old) - log g(new).
    /// </summary>
    private void MoveBlock(Walker walker)
    {
        TriangularMap MapOf(int lane) => maps[walker.FoldOf(lane)]!;

        var current = new MappedPoint[walker.Count];
        var proposed = new MappedPoint[walker.Count];
        for (int lane = 0; lane < walker.Count; lane++)
        {
            var map = MapOf(lane);
            var scores = new double[map.Dimension];
            double logJacobian = map.ToScores(walker.Position(lane), scores);
            current[lane] = new MappedPoint(scores, logJacobian + Reference.LogDensity(scores));
            proposed[lane] = new MappedPoint(new double[map.Dimension], double.NaN);
        }

        for (int step = 0; step < IndependentSteps + NearbySteps; step++)
        {
            int kind = step < IndependentSteps ? Block : Nearby;
            walker.Try(kind, (lane, position, rng) =>
            {
                double[] scores = proposed[lane].Scores;
                double stride = kind == Block ? 1 : StudentT.ShortStride(rng);
                Reference.Step(current[lane].Scores, scores, stride, rng);
                double logJacobian = MapOf(lane).FromScores(scores, position);
                double logDensity = logJacobian + Reference.LogDensity(scores);
                proposed[lane] = new MappedPoint(scores, logDensity);
                return double.IsFinite(logDensity) ? current[lane].LogDensity - logDensity : double.NegativeInfinity;
            });
            for (int lane = 0; lane < walker.Count; lane++)
            {
                if (walker.Accepted(lane))
                {
                    (current[lane], proposed[lane]) = (proposed[lane], current[lane]);
                }
            }
        }
    }

    /// <summary>A position's scores z, and log g there.</summary>
    private readonly record struct MappedPoint(double[] Scores, double LogDensity);
}
