using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.UnitMethods;

/// <summary>Tests whether posteriors are as wide as they should be, and that narrower ones would have failed.</summary>
internal static class WidthReport
{
    /// <summary>The chance that a right sampler fails one check.</summary>
    public const double Level = 0.01;

    /// <summary>Writes the tables <paramref name="name"/>, by variable, and the same plus <c>-pooled</c>.</summary>
    public static void Write(Study study, string name, IReadOnlyList<Trial> trials)
    {
        ByVariable(study, name, trials);
        Pooled(study, $"{name}-pooled", trials);
    }

    private static void ByVariable(Study study, string name, IReadOnlyList<Trial> trials)
    {
        var table = new ResultTable(
            name,
            "variable",
            "data_sets",
            "ranks_by_tenth",
            "p_tenths",
            "in_90_percent_interval",
            "dispersion",
            "p_narrow",
            "posterior_sd_over_spread"
        );
        foreach (var sets in trials.SelectMany(trial => trial.Variables).GroupBy(one => one.Name))
        {
            var test = new RankTest([.. sets.Select(one => one.Rank)]);
            table.Add(
                sets.Key,
                trials.Count,
                string.Join(' ', test.ByTenth),
                test.PValue,
                test.Coverage,
                test.Dispersion,
                test.NarrowPValue,
                Ranked.SdOverSpread(sets)
            );
        }

        study.Save(table);
        double least = table.Rows.Min(row => Math.Min(row.Number("p_tenths"), row.Number("p_narrow")));
        double limit = Level / (2 * table.Rows.Count);
        study.Check(least > limit, $"no variable fails at {Level:P0} overall: least p {least:G2}, against {limit:G2}");
    }

    private static void Pooled(Study study, string name, IReadOnlyList<Trial> trials)
    {
        var table = new ResultTable(
            name,
            "variables",
            "data_sets",
            "in_90_percent_interval",
            "coverage_se",
            "dispersion",
            "dispersion_se",
            "p_dispersion",
            "least_p_tenths"
        );
        MeanTest Add(string label, Func<Trial, IEnumerable<Ranked>> choose)
        {
            var pool = new PooledRanks([.. trials.Select(choose)]);
            double tenths = trials
                .SelectMany(choose)
                .GroupBy(one => one.Name)
                .Min(sets => new RankTest([.. sets.Select(one => one.Rank)]).PValue);
            table.Add(
                label,
                trials.Count,
                pool.Coverage.Mean,
                pool.Coverage.StandardError,
                pool.Dispersion.Mean,
                pool.Dispersion.StandardError,
                pool.Dispersion.PValue,
                tenths
            );
            return pool.Dispersion;
        }

        var parameters = Add("parameters", trial => trial.Parameters);
        var others = Add("others", trial => trial.Others);
        var control = Add("parameters, 15% too narrow", trial => trial.Parameters.Select(one => one.Narrowed()));
        study.Save(table);
        study.Check(parameters.PValue > Level, $"the parameters' dispersion is 1 (p {parameters.PValue:G2})");
        study.Check(others.PValue > Level, $"the other variables' dispersion is 1 (p {others.PValue:G2})");
        study.Check(control.PValue < Level && control.Mean > 1, $"the narrow control fails (p {control.PValue:G2})");
    }
}
