namespace Daybreak.Results;

/// <summary>Whether the first of a ranking differs from the rest, since sorting puts one first among equals.</summary>
internal static class Leaders
{
    /// <summary>Units whose risks are all within this factor of the middle one's differ by little but noise.</summary>
    private const double DistinctRisk = 1.25;

    /// <summary>And the highest of such risks is at most this many times the lowest.</summary>
    private const double WidestRiskRatio = 2;

    /// <summary>The hardest-hit group's median is this many times any other's, at least.</summary>
    private const double DistinctAttackRate = 1.02;

    /// <summary>And it is the hardest hit in this share of the draws.</summary>
    private const double Credible = 0.95;

    /// <summary>Whether several units have much the same risk, as they do under even mixing.</summary>
    /// <param name="risks">Of all the units at risk, from the highest.</param>
    public static bool AreAlike(IReadOnlyList<double> risks) =>
        risks.Count > 1 && risks[0] <= DistinctRisk * risks[risks.Count / 2] && risks[0] <= WidestRiskRatio * risks[^1];

    /// <summary>The row of the group with the highest attack rate, or null if none stands out.</summary>
    /// <param name="groups">Each group's estimate.</param>
    /// <param name="draws">The table of that name, where there is one.</param>
    public static ResultRow? HardestHit(IEnumerable<ResultRow> groups, ResultTable? draws)
    {
        ResultRow[] ranked = [.. groups.OrderByDescending(row => row.Number("q50"))];
        if (ranked.Length < 2 || ranked[0].Number("q50") <= DistinctAttackRate * ranked[1].Number("q50"))
        {
            return null;
        }

        // Groups' rates rise and fall together with the size of the epidemic, so they are compared within a draw.
        string[] columns = Array.ConvertAll(ranked, row => $"attack_rate[{row.Text("group")}]");
        if (draws is null || !columns.All(draws.Has))
        {
            return ranked[0];
        }

        int leads = draws.Rows.Count(draw => draw.Number(columns[0]) > columns.Skip(1).Max(draw.Number));
        return leads >= Credible * draws.Rows.Count ? ranked[0] : null;
    }

    /// <summary>The policy likeliest to be best, and any within two Monte Carlo errors of it.</summary>
    /// <param name="policies">The rows of one outcome.</param>
    public static ResultRow[] BestPolicies(IReadOnlyList<ResultRow> policies)
    {
        var best = policies.MaxBy(row => row.Number("p_best"))!;

        // One policy's gain is another's loss, so at worst their errors add.
        bool IsLevel(ResultRow row) =>
            best.Number("p_best") - row.Number("p_best") <= 2 * (best.Number("p_best_se") + row.Number("p_best_se"));

        return [.. policies.Where(row => row == best || IsLevel(row))];
    }
}
