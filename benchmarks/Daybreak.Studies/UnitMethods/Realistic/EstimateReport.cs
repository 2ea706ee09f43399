using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>
/// Tests R and the routes' shares as their tables give them. If the truth is one more draw from the posterior, then
/// z = (truth - mean) / sd has mean 0 and mean square 1, whatever the posterior's shape.
/// </summary>
internal static class EstimateReport
{
    /// <summary>The days before the analysis on which R is tested. Their windows do not overlap.</summary>
    private static readonly int[] Lags = [0, TrueAncestry.Window, 2 * TrueAncestry.Window];

    private static readonly string[] Routes = [PlainModel.Distance, PlainModel.Trade, PlainModel.Spark];

    public static void Write(Study study, string name, RealisticTrial[] trials)
    {
        var table = new ResultTable(
            name,
            "quantity",
            "data_sets",
            "mean_estimate",
            "mean_truth",
            "in_95_percent_interval",
            "mean_z",
            "p_bias",
            "mean_square_z",
            "mean_square_se",
            "p_width",
            "p_width_if_narrow"
        );
        ResultRow Add(string quantity, Func<RealisticTrial, IEnumerable<Estimated>> choose) =>
            AddRow(table, quantity, [.. trials.Select(trial => choose(trial).ToArray()).Where(set => set.Length > 0)]);

        // Bias is tested singly, since errors of opposite sign would cancel. Width is pooled, for power.
        List<double> biases = [];
        foreach (int lag in Lags)
        {
            biases.Add(Add($"R, {lag} days back", trial => Reproduction(trial, [lag])).Number("p_bias"));
        }

        foreach (string route in Routes)
        {
            biases.Add(Add($"share of {route}", trial => Shares(trial, [route])).Number("p_bias"));
        }

        Add("R, pooled", trial => Reproduction(trial, Lags));
        Add("shares, pooled", trial => Shares(trial, Routes));
        var all = Add("all, pooled", trial => Reproduction(trial, Lags).Concat(Shares(trial, Routes)));

        // Daybreak's R does not claim to be these, so they are measured and not checked.
        foreach (int lag in Lags[..2])
        {
            string quantity = $"R, {lag} days back, all sources";
            Add(quantity, trial => Reproduction(trial, [lag], Sequel.AllSources));
            Add($"{quantity} and culls", trial => Reproduction(trial, [lag], Sequel.AllSourcesAndCulls));
        }

        study.Save(table);
        double least = biases.Min(),
            limit = WidthReport.Level / biases.Count;
        study.Check(least > limit, $"R and the routes' shares are unbiased: least p {least:G2}, against {limit:G2}");
        double width = all.Number("p_width"),
            control = all.Number("p_width_if_narrow");
        study.Check(width > WidthReport.Level, $"their mean square z is 1 (p {width:G2})");
        study.Check(control < WidthReport.Level, $"with each sd 15% too small, they fail (p {control:G2})");
    }

    private static ResultRow AddRow(ResultTable table, string quantity, Estimated[][] dataSets)
    {
        MeanTest Test(Func<Estimated, double> read, double expected = 0) =>
            new([.. dataSets.Select(set => set.Average(read))], expected);

        var bias = Test(one => one.Z);
        var width = Test(one => one.Z * one.Z, 1);
        var control = Test(one => Math.Pow(one.Z / Ranked.Narrowing, 2), 1);
        table.Add(
            quantity,
            dataSets.Length,
            Test(one => one.Mean).Mean,
            Test(one => one.Truth).Mean,
            Test(one => one.IsCovered ? 1 : 0).Mean,
            bias.Mean,
            bias.PValue,
            width.Mean,
            width.StandardError,
            width.PValue,
            control.PValue
        );
        return table.Rows[^1];
    }

    /// <summary>An estimate of R is given that its window has a case, so an empty window tests nothing.</summary>
    private static IEnumerable<Estimated> Reproduction(
        RealisticTrial trial,
        int[] lags,
        Sequel sequel = Sequel.PresentCasesOnly
    ) =>
        from row in trial.Reproduction.Rows
        let day = (int)row.Number("day")
        where lags.Contains(trial.Data.Outbreak.Day - day)
        let truth = trial.Truth.Reproduction(day, sequel)
        where !double.IsNaN(truth)
        select new Estimated(row, truth);

    private static IEnumerable<Estimated> Shares(RealisticTrial trial, string[] routes) =>
        from route in routes
        select new Estimated(trial.Routes.Rows.Single(row => row.Text("route") == route), trial.Truth.Share(route));

    private sealed record Estimated(ResultRow Row, double Truth)
    {
        public double Mean => Row.Number("mean");

        /// <summary>0 for a certain estimate that is right, and infinite for one that is wrong.</summary>
        public double Z => Truth == Mean ? 0 : (Truth - Mean) / Row.Number("sd");

        public bool IsCovered => Row.Number("q2.5") <= Truth && Truth <= Row.Number("q97.5");
    }
}
