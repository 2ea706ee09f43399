using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>
/// Tests whether a source that is given probability p is the true one that often. Errors are summed within a data
/// set, whose cases are not independent.
/// </summary>
internal static class SourceReport
{
    private const string Unlisted = "unlisted";

    /// <summary>The lower ends of the bands of probability.</summary>
    private static readonly double[] Bands = [0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9];

    private static readonly string[] Kinds = ["unit", "hidden", "outside", Unlisted];

    public static void Write(Study study, string name, RealisticTrial[] trials)
    {
        Claim[][] dataSets = [.. trials.Select(trial => Claims(trial, power: 1))];
        var table = new ResultTable(name, "sources", "count", "predicted", "observed", "z", "p_value");
        foreach (var (band, from) in Bands.Index())
        {
            bool InBand(Claim claim) =>
                claim.Kind != Unlisted && Array.FindLastIndex(Bands, lower => lower <= claim.Probability) == band;
            AddRow(table, $"from {from}", dataSets, InBand, _ => 1);
        }

        foreach (string kind in Kinds)
        {
            AddRow(table, kind, dataSets, claim => claim.Kind == kind, _ => 1);
        }

        AddConfidence(table, "log probability", dataSets);
        double least = table.Rows.Min(row => row.Number("p_value"));
        double limit = WidthReport.Level / table.Rows.Count;

        // Raising a normal density to the power 1 / c^2 makes it c times as wide.
        double sharper = Math.Pow(Ranked.Narrowing, -2);
        AddConfidence(table, "log probability, too sure", [.. trials.Select(trial => Claims(trial, sharper))]);
        double control = table.Rows[^1].Number("p_value");
        study.Save(table);
        study.Check(least > limit, $"the sources pass: least p {least:G2}, against {limit:G2}");
        study.Check(control < limit, $"sources that are too sure fail (p {control:G2})");
    }

    /// <summary>The sum of (true - p) log p has mean 0, and is negative where probabilities are too extreme.</summary>
    private static void AddConfidence(ResultTable table, string label, Claim[][] dataSets) =>
        AddRow(table, label, dataSets, claim => claim.Kind != Unlisted, claim => Math.Log(claim.Probability));

    private static void AddRow(
        ResultTable table,
        string label,
        Claim[][] dataSets,
        Func<Claim, bool> wanted,
        Func<Claim, double> weight
    )
    {
        double Predicted(Claim claim) => weight(claim) * claim.Probability;
        double Observed(Claim claim) => claim.IsTrue ? weight(claim) : 0;
        var test = new MeanTest([.. dataSets.Select(set => set.Where(wanted).Sum(c => Observed(c) - Predicted(c)))], 0);
        Claim[] all = [.. dataSets.SelectMany(set => set.Where(wanted))];
        int count = all.Length;
        table.Add(label, count, all.Sum(Predicted) / count, all.Sum(Observed) / count, test.Z, test.PValue);
    }

    /// <summary>Each case's listed sources, and one claim for all that are too unlikely to be listed.</summary>
    /// <param name="trial">The data set.</param>
    /// <param name="power">The listed probabilities are raised to it, and scaled back to their former sum.</param>
    private static Claim[] Claims(RealisticTrial trial, double power)
    {
        var rowsByCase = trial.Sources.Rows.ToLookup(row => row.Text("id"));
        List<Claim> claims = [];
        foreach (var (id, source) in trial.Truth.Sources())
        {
            double Raised(ResultRow row) => Math.Pow(row.Number("probability"), power);
            bool IsTrue(ResultRow row) => row.Text(row.Text("kind") == "unit" ? "source" : "kind") == source;
            var rows = rowsByCase[id];
            double listed = rows.Sum(row => row.Number("probability"));
            double scale = listed / rows.Sum(Raised);
            claims.AddRange(rows.Select(row => new Claim(row.Text("kind"), scale * Raised(row), IsTrue(row))));
            claims.Add(new Claim(Unlisted, 1 - listed, !rows.Any(IsTrue)));
        }

        return [.. claims];
    }

    private sealed record Claim(string Kind, double Probability, bool IsTrue);
}
