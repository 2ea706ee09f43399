using Daybreak.Models.Populations.Likelihood;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>One draw's epidemic up to some day, with the rows of its plan as expected and as they might be seen.</summary>
/// <param name="Infections">By day from 1, and within a day by group.</param>
/// <param name="Reproduction">R0, and then the effective R at the end of each day.</param>
/// <param name="Expected">For each row, the mean count or the chance of a positive.</param>
/// <param name="Drawn">For each row, a count.</param>
internal sealed record TrajectoryDraw(double[] Infections, double[] Reproduction, double[] Expected, double[] Drawn)
{
    private int Groups => Infections.Length / (Reproduction.Length - 1);

    /// <summary>Runs evenly spaced particles, each with a random stream of its own. There may be more draws than particles.</summary>
    public static TrajectoryDraw[] Of(PopulationPlan plan, int day, Posterior posterior, int draws)
    {
        var scoring = plan.AllRows(plan.LastDay);
        var evaluators = new PopulationEvaluator?[posterior.Workers.Count];
        int[][] batches = [.. Enumerable.Range(0, draws).Chunk(PopulationEvaluator.Lanes)];
        return
        [
            .. posterior
                .Share(batches.Length, (batch, worker) =>
                    new Batch(
                        Run(
                            plan,
                            scoring,
                            day,
                            evaluators[worker] ??= PopulationEvaluator.For(plan),
                            Array.ConvertAll(batches[batch], draw =>
                                posterior.Particles[(int)((long)draw * posterior.Particles.Count / draws)].Position
                            ),
                            Array.ConvertAll(batches[batch], draw => posterior.Key.With(draw).Stream())
                        )
                    )
                )
                .SelectMany(batch => batch.Courses),
        ];
    }

    /// <summary>The one course of a model that has no free parameter.</summary>
    public static TrajectoryDraw Of(PopulationPlan plan, int day, RandomKey key) =>
        Run(
            plan,
            plan.AllRows(plan.LastDay),
            day,
            PopulationEvaluator.For(plan),
            [
                [],
            ],
            [key.Stream()]
        )[0];

    public double InfectionsOn(int day, ReadOnlySpan<int> groups)
    {
        double sum = 0;
        foreach (int group in groups)
        {
            sum += Infections[((day - 1) * Groups) + group];
        }

        return sum;
    }

    private static TrajectoryDraw[] Run(
        PopulationPlan plan,
        EvaluationScope scoring,
        int days,
        PopulationEvaluator evaluator,
        double[][] positions,
        Rng[] streams
    )
    {
        int groups = plan.Model.Groups.Count,
            rows = plan.Rows.Observations.Length;
        TrajectoryDraw[] courses = Array.ConvertAll(positions, _ => new TrajectoryDraw(
            new double[days * groups],
            new double[days + 1],
            new double[rows],
            new double[rows]
        ));
        double[] effective = new double[positions.Length];
        evaluator.Run(positions, scoring, day =>
        {
            evaluator.EffectiveR(day, effective);
            for (int lane = 0; lane < courses.Length && day <= days; lane++)
            {
                (courses[lane].Reproduction[0], courses[lane].Reproduction[day]) = (
                    evaluator.Value(plan.Epidemic.R0, lane),
                    effective[lane]
                );
                for (int group = 0; group < groups; group++)
                {
                    courses[lane].Infections[((day - 1) * groups) + group] = evaluator.Infections(day, group, lane);
                }
            }
        });
        Span<Expectation> expected = stackalloc Expectation[positions.Length];
        for (int row = 0; row < rows; row++)
        {
            evaluator.Expect(row, expected);
            for (int lane = 0; lane < courses.Length; lane++)
            {
                courses[lane].Expected[row] = expected[lane].Mean;
                courses[lane].Drawn[row] = CountDistribution.Draw(
                    plan.Rows.Observations[row],
                    expected[lane],
                    streams[lane]
                );
            }
        }

        return courses;
    }

    private sealed record Batch(TrajectoryDraw[] Courses) : IPortable<Batch>
    {
        public Array[] Parts =>
            [
                .. Courses.SelectMany(course =>
                    new[] { course.Infections, course.Reproduction, course.Expected, course.Drawn }
                ),
            ];

        public static Batch From(Array[] parts) =>
            new([
                .. parts
                    .Cast<double[]>()
                    .Chunk(4)
                    .Select(four => new TrajectoryDraw(four[0], four[1], four[2], four[3])),
            ]);
    }
}
