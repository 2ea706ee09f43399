using Daybreak.Parameters;

namespace Daybreak.Inference.Tempered;

/// <summary>One day's posterior of a model with no latent state.</summary>
/// <param name="Space">With the knots that act by the day.</param>
/// <param name="Likelihood">Of all data up to the day.</param>
/// <param name="Rows">The same data. Only a model with knots needs it.</param>
/// <param name="Length">Of the model's positions, which may have room for later knots.</param>
internal sealed record DayPosterior(ParameterSpace Space, IBatchLikelihood Likelihood, IRowModel? Rows, int Length);

/// <summary>
/// The change from one posterior to another, posed as new data so that it can be tempered in. The "earlier" sum is the
/// old log-likelihood, and the "latest" is the new one less the old. So the target at the power p is
/// old^(1 - p) × new^p, whichever rows were added, revised or withdrawn.
/// </summary>
/// <remarks>
/// The moves use the new prior. If the old one differs, their ratio counts as part of the old likelihood.
/// </remarks>
internal sealed class Revision : IBatchLikelihood, IRowModel
{
    private readonly DayPosterior before;
    private readonly DayPosterior after;
    private readonly JointPrior oldPrior;

    /// <summary>The new prior of the named parameters and the old knots.</summary>
    private readonly JointPrior newPrior;
    private readonly bool priorsDiffer;

    /// <param name="before">The posterior that the cloud holds.</param>
    /// <param name="after">The one wanted.</param>
    /// <param name="common">The new model's space, with only the old knots.</param>
    /// <param name="cloud">Where the two priors are compared.</param>
    public Revision(DayPosterior before, DayPosterior after, ParameterSpace common, Cloud cloud)
    {
        this.before = before;
        this.after = after;
        oldPrior = new JointPrior(before.Space);
        newPrior = new JointPrior(common);
        double[] ratios = cloud.Measure(1, (particle, ratio) => ratio[0] = LogPriorRatio(particle.Position));
        priorsDiffer = ratios.Any(ratio => Math.Abs(ratio) > 0);
    }

    /// <summary>
    /// Whether the power is 1. Only the total of the two sums then matters, so the old data is left out.
    /// </summary>
    public Func<bool> IsComplete { get; set; } = () => false;

    public int Lanes => Math.Min(before.Likelihood.Lanes, after.Likelihood.Lanes);

    public string Monitored => after.Likelihood.Monitored;

    public Func<double[], double>? Plain => after.Likelihood.Plain;

    public int RowCount => OldRowCount + after.Rows!.RowCount;

    private int OldRowCount => IsComplete() ? 0 : before.Rows!.RowCount;

    /// <summary>Whether positions in one space mean the same in the other.</summary>
    public static bool AreAlike(ParameterSpace first, ParameterSpace second) =>
        first.FreeNames.SequenceEqual(second.FreeNames)
        && first.Priors.Zip(second.Priors).All(pair => pair is var (a, b) && a.Lower == b.Lower && a.Upper == b.Upper);

    public bool Acts(int coordinate) =>
        priorsDiffer || after.Likelihood.Acts(coordinate) || before.Likelihood.Acts(coordinate);

    public double? PartCost(int coordinate) => null;

    public void Evaluate(
        int worker,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest,
        Span<double> monitored
    )
    {
        Span<double> old = stackalloc double[positions.Length];
        if (!IsComplete())
        {
            before.Likelihood.Evaluate(worker, OldPositions(positions), earlier, latest, monitored);
            for (int lane = 0; lane < positions.Length; lane++)
            {
                old[lane] = earlier[lane] + latest[lane] + (priorsDiffer ? LogPriorRatio(positions[lane]) : 0);
            }
        }

        after.Likelihood.Evaluate(worker, positions, earlier, latest, monitored);
        for (int lane = 0; lane < positions.Length; lane++)
        {
            double total = earlier[lane] + latest[lane];
            earlier[lane] = old[lane];
            latest[lane] = double.IsFinite(old[lane]) ? total - old[lane] : double.NegativeInfinity;
        }
    }

    public (int Earlier, int Latest) SharesOf(int row) => row < OldRowCount ? (1, -1) : (0, 1);

    public void Score(int worker, ReadOnlySpan<double[]> positions, Span<RowScore> scores)
    {
        int split = OldRowCount * positions.Length;
        if (split > 0)
        {
            before.Rows!.Score(worker, OldPositions(positions), scores[..split]);
        }

        after.Rows!.Score(worker, positions, scores[split..]);
    }

    private double LogPriorRatio(double[] position) => oldPrior.LogDensity(position) - newPrior.LogDensity(position);

    private double[][] OldPositions(ReadOnlySpan<double[]> positions)
    {
        var old = new double[positions.Length][];
        for (int lane = 0; lane < old.Length; lane++)
        {
            old[lane] = new double[before.Length];
            Array.Copy(positions[lane], old[lane], before.Space.Dimension);
        }

        return old;
    }
}
