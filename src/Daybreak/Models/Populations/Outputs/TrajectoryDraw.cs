using Daybreak.Models.Populations.Likelihood;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// The epidemic that one draw of the parameters gives, with a plan's rows as they are expected and as they might be
/// seen. The past trajectory, the fit, forecasts and simulations are all made of these.
/// </summary>
/// <param name="Infections">By day from 1, and within a day by group.</param>
/// <param name="Reproduction">R0, and then the effective R at the end of each day. A forecast has none.</param>
/// <param name="Expected">For each row, the mean count or the probability of a positive.</param>
/// <param name="Drawn">For each row, a count drawn from its distribution.</param>
internal sealed record TrajectoryDraw(double[] Infections, double[] Reproduction, double[] Expected, double[] Drawn)
{
    public double R0 => Reproduction[0];

    private int Groups { get; init; }

    /// <summary>
    /// Runs evenly spaced particles, each draw with a random stream of its own and its own coming knots.
    /// </summary>
    /// <param name="plan">The model. All its rows are drawn.</param>
    /// <param name="lastDay">How much of the epidemic to keep.</param>
    /// <param name="posterior">The particles.</param>
    /// <param name="draws">How many. There may be more than there are particles.</param>
    /// <param name="keepsR">Whether to work out the reproduction numbers, which a forecast does not need.</param>
    public static TrajectoryDraw[] Of(
        PopulationPlan plan,
        int lastDay,
        Posterior posterior,
        int draws,
        bool keepsR = true
    )
    {
        var scope = plan.AllRows(plan.LastDay);
        var evaluators = new PopulationEvaluator?[posterior.Workers.Count];
        int[][] batches = [.. Enumerable.Range(0, draws).Chunk(PopulationEvaluator.Lanes)];

        double[] PositionOf(int draw)
        {
            int particle = (int)((long)draw * posterior.Particles.Count / draws);
            return posterior.Continued(plan.Model.Parameters, draw, posterior.Particles[particle]);
        }

        Batch RunBatch(int batch, int worker)
        {
            evaluators[worker] ??= PopulationEvaluator.For(plan);
            Rng[] streams = Array.ConvertAll(batches[batch], draw => posterior.Key.With(draw).Stream());
            double[][] positions = Array.ConvertAll(batches[batch], PositionOf);
            return new Batch(Run(plan, scope, lastDay, evaluators[worker]!, positions, streams, keepsR));
        }

        var all = posterior.Share(batches.Length, RunBatch).SelectMany(batch => batch.Draws);
        return [.. all.Select(draw => draw with { Groups = plan.Model.Groups.Count })];
    }

    /// <summary>The one trajectory of a model that has no free parameter.</summary>
    public static TrajectoryDraw Of(PopulationPlan plan, int lastDay, RandomKey key)
    {
        double[] position = [];
        var evaluator = PopulationEvaluator.For(plan);
        var only = Run(plan, plan.AllRows(plan.LastDay), lastDay, evaluator, [position], [key.Stream()], keepsR: true)[
            0
        ];
        return only with { Groups = plan.Model.Groups.Count };
    }

    public double EffectiveR(int day) => Reproduction[day];

    /// <summary>The new infections of some groups on a day.</summary>
    public double InfectionsOn(int day, ReadOnlySpan<int> groups)
    {
        double sum = 0;
        foreach (int group in groups)
        {
            sum += Infections[((day - 1) * Groups) + group];
        }

        return sum;
    }

    /// <summary>Runs one draw in each lane.</summary>
    private static TrajectoryDraw[] Run(
        PopulationPlan plan,
        EvaluationScope scope,
        int lastDay,
        PopulationEvaluator evaluator,
        double[][] positions,
        Rng[] streams,
        bool keepsR
    )
    {
        int groups = plan.Model.Groups.Count;
        int rows = plan.Rows.Observations.Length;
        TrajectoryDraw[] draws = Array.ConvertAll(positions, _ => new TrajectoryDraw(
            Infections: new double[lastDay * groups],
            Reproduction: new double[keepsR ? lastDay + 1 : 0],
            Expected: new double[rows],
            Drawn: new double[rows]
        ));
        var effectiveR = new double[draws.Length];

        void RecordR(int day)
        {
            if (day > lastDay)
            {
                return;
            }

            evaluator.EffectiveR(day, effectiveR);
            for (int lane = 0; lane < draws.Length; lane++)
            {
                draws[lane].Reproduction[0] = evaluator.Value(plan.Epidemic.R0, lane);
                draws[lane].Reproduction[day] = effectiveR[lane];
            }
        }

        evaluator.Run(positions, scope, keepsR ? RecordR : null);
        evaluator.CopyInfections(lastDay, Array.ConvertAll(draws, draw => draw.Infections));
        Span<Expectation> expected = stackalloc Expectation[draws.Length];
        for (int row = 0; row < rows; row++)
        {
            evaluator.Expect(row, expected);
            var observation = plan.Rows.Observations[row];
            for (int lane = 0; lane < draws.Length; lane++)
            {
                draws[lane].Expected[row] = expected[lane].Mean;
                draws[lane].Drawn[row] = CountDistribution.Draw(observation, expected[lane], streams[lane]);
            }
        }

        return draws;
    }

    /// <summary>The draws of one run, in a form that can be sent between processes.</summary>
    private sealed record Batch(TrajectoryDraw[] Draws) : IPortable<Batch>
    {
        private const int ArraysPerDraw = 4;

        public Array[] Parts =>
            [.. Draws.SelectMany(draw => new[] { draw.Infections, draw.Reproduction, draw.Expected, draw.Drawn })];

        public static Batch From(Array[] parts)
        {
            var byDraw = parts.Cast<double[]>().Chunk(ArraysPerDraw);
            return new([.. byDraw.Select(own => new TrajectoryDraw(own[0], own[1], own[2], own[3]))]);
        }
    }
}
