namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// What one evaluation of a <see cref="PopulationPlan"/> covers. Rows are indices into its <see cref="RowPlan"/>. The
/// latest are kept apart because the sampler tempers only them.
/// </summary>
/// <param name="Day">How far the epidemic is run.</param>
/// <param name="Nodes">The nodes of the <see cref="FormulaGraph"/> to evaluate, in order.</param>
/// <param name="EarlierRows">The rows that joined the likelihood before that day.</param>
/// <param name="LatestRows">Those that join on it.</param>
internal sealed record EvaluationScope(int Day, int[] Nodes, int[] EarlierRows, int[] LatestRows)
{
    public int RowCount => EarlierRows.Length + LatestRows.Length;
}
