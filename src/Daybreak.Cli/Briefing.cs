using Daybreak.Results;
using Daybreak.Units;

namespace Daybreak.Cli;

/// <summary>The short tables that end a command's output. One whose result is missing is left out.</summary>
internal sealed class Briefing(Terminal terminal, ResultSet results)
{
    private const int TopUnits = 5;

    public static ResultRow[] Today(ResultSet results, string table) => [.. results[table].Rows.Where(row => results.Day.Equals(row["day"]))];

    public void Estimates() => Show($"Estimates on {Wording.Day(results.Day)}", Today(results, "summary"), [.. results["summary"].Columns.Skip(1)]);

    public void Risks()
    {
        if (results.Find("risk") is { } risk)
        {
            ResultRow[] unknown = [.. risk.Rows.Where(row => row.Text("status") is not ("notified" or "removed" or "culled") && row.Number("p_infected") is > 0 and < 1).OrderByDescending(row => row.Number("p_infected")).Take(TopUnits)];
            Show("Most likely to be infected and not yet found", unknown, [.. risk.Columns.Intersect(["id", "p_infected", "p_notified_7d", "onward_infections"])]);
        }
    }

    /// <summary>Each target's total at the furthest horizon.</summary>
    public void Forecast()
    {
        var table = new ResultTable("outlook", "target", "on", "q2.5", "q50", "q97.5");
        foreach (var target in results.Find("forecast")?.Rows.Where(row => row.Text("location") == "all").GroupBy(row => row.Text("target")) ?? [])
        {
            double furthest = target.Max(row => row.Number("horizon"));
            ResultRow[] rows = [.. target.Where(row => row.Number("horizon") == furthest)];
            object? At(double level) => rows.FirstOrDefault(row => row.Number("output_type_id") == level)?["value"];
            table.Add(target.Key, rows[0]["target_end_date"], At(0.025), At(0.5), At(0.975));
        }

        Show($"Forecast from {Wording.Day(results.Day)}", table.Rows, [.. table.Columns]);
    }

    /// <summary>Outcomes that only qualify the others are told in a line each, since no policy is best at them.</summary>
    public void Policies()
    {
        if (results.Find("policies") is not { } policies)
        {
            return;
        }

        (string Outcome, string Opening)[] asides = results.Kind == UnitOutbreak.KindName
            ? [("unfinished", "The chance that the outbreak outlasts the forecast, which cuts its duration"), ("vaccinated", "Units vaccinated, on average")]
            : [];
        ResultRow[] ranked = [.. policies.Rows.Where(row => asides.All(aside => aside.Outcome != row.Text("outcome")))];
        Show("Policies", ranked, [.. policies.Columns.Intersect(["policy", "outcome", "mean", "mean_se", "q2.5", "q97.5", "p_best"])]);
        foreach (var (outcome, opening) in asides)
        {
            string[] means = [.. policies.Rows.Where(row => row.Text("outcome") == outcome && row.Number("mean") > 0).Select(row => $"{row.Text("policy")}, {Wording.Number(row.Number("mean"))}")];
            if (means.Length > 0)
            {
                terminal.Say($"{opening}: {string.Join("; ", means)}.");
                terminal.Say();
            }
        }
    }

    private void Show(string title, IReadOnlyList<ResultRow> rows, string[] columns)
    {
        if (rows.Count > 0)
        {
            terminal.Say($"{title}:");
            terminal.Table(rows, columns);
            terminal.Say();
        }
    }
}
