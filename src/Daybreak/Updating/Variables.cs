using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>Each free parameter, drift and derived quantity on one day, for every particle of a cloud.</summary>
internal sealed class Variables
{
    private const int Batch = 64;

    /// <summary>A row for each particle, with a value for each variable.</summary>
    private readonly double[] values;
    private readonly int width;
    private readonly double[] weights;

    /// <summary>Every process of a cluster must call this.</summary>
    public Variables(ISequentialModel model, Cloud cloud, int day)
    {
        var space = model.Parameters;
        Names = new VariableNames(model);
        width = Names.Own.Count;
        int named = space.NamedDimension;
        Expr[] paths = PathsOn(space.Schedule, day);
        int free = named + paths.Length;
        int derived = width - free;
        weights = LogSpace.Normalise(cloud.LogWeights);
        values = cloud.Map(width, Batch, default, (batch, _, _, rows) =>
        {
            double[] quantities = new double[batch.Length * derived];
            model.Derive(batch, day, quantities);
            for (int i = 0; i < batch.Length; i++)
            {
                for (int j = 0; j < named; j++)
                {
                    rows[(i * width) + j] = space.Priors[j].ToValue(batch[i].Position[j]);
                }

                double[] withKnots = paths.Length > 0 ? space.ToValues(batch[i].Position) : [];
                for (int j = 0; j < paths.Length; j++)
                {
                    rows[(i * width) + named + j] = paths[j].Evaluate(withKnots);
                }

                quantities.AsSpan(i * derived, derived).CopyTo(rows[((i * width) + free)..]);
            }
        });
    }

    public VariableNames Names { get; }

    /// <param name="name">As the results call the variable.</param>
    public double[] Column(string name) => Column(Names.Shown.Index().First(variable => variable.Item == name).Index);

    public IReadOnlyList<SavedEstimate> Estimates() =>
        [
            .. Defined()
                .Select(variable => SavedEstimate.Of(Names.Own[variable], Estimate.Of(Column(variable), weights))),
        ];

    /// <summary>The table <c>draws</c>, in the layout of R's <c>posterior::as_draws_df</c>.</summary>
    /// <param name="chains">For each chain, the particles that are its draws.</param>
    public ResultTable Draws(IReadOnlyList<int[]> chains)
    {
        int[] shown = Defined();
        var table = new ResultTable(
            "draws",
            [.. shown.Select(variable => Names.Shown[variable]), .. VariableNames.DrawColumns]
        );
        foreach (var (chain, draws) in chains.Index())
        {
            foreach (var (iteration, particle) in draws.Index())
            {
                table.Add([
                    .. shown.Select(variable => (object)values[(particle * width) + variable]),
                    chain + 1,
                    iteration + 1,
                    table.Rows.Count + 1,
                ]);
            }
        }

        return table;
    }

    /// <summary>Each drift's value on a model day, as a formula in its knots.</summary>
    private static Expr[] PathsOn(KnotSchedule? schedule, int day) =>
        [.. schedule?.Drifts.Select((_, drift) => new DriftPath(schedule, drift, schedule.CalendarDayOf(day))) ?? []];

    /// <summary>
    /// The variables that have a value today. A share of the culled units, say, has none before the first cull.
    /// </summary>
    private int[] Defined() =>
        [.. Enumerable.Range(0, width).Where(variable => !Array.TrueForAll(Column(variable), double.IsNaN))];

    private double[] Column(int variable)
    {
        double[] column = new double[weights.Length];
        for (int i = 0; i < column.Length; i++)
        {
            column[i] = values[(i * width) + variable];
        }

        return column;
    }
}
