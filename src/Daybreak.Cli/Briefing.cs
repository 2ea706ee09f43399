using Daybreak.Input;
using Daybreak.Models.Units.Outputs;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Cli;

/// <summary>The short tables that end a command's output, each with its assumptions under it.</summary>
internal sealed class Briefing(Terminal terminal, ResultSet results)
{
    private const int TopUnits = 5;

    /// <summary>The details of assumptions that have been given, so that each is given once.</summary>
    private readonly HashSet<string> explained = [];

    /// <summary>The rows of a daily table that are for the last day.</summary>
    public static ResultRow[] Today(ResultSet results, string table) =>
        [.. results[table].Rows.Where(row => results.Day.Equals(row["day"]))];

    /// <summary>Where the outbreak is heading, and then today's estimates.</summary>
    public void Estimates()
    {
        Reproduction();
        Forecast();
        Situation();

        // The parameters are given even where the estimate of occult infections is withheld.
        string[] columns = [.. results["summary"].Columns.Skip(1)];
        Table($"Estimates on {Wording.Day(results.Day)}", Today(results, "summary"), columns);
        Qualify(Headline.Estimates);
        Priors();
    }

    /// <summary>The units most likely to be infected and not yet found.</summary>
    public void Risks()
    {
        if (results.Find("risk") is not { } risk)
        {
            return;
        }

        // Where an infection can be over, only one that is not is worth a visit.
        bool canBeOver = risk.Has(RiskTable.Undetected);
        string measure = canBeOver ? RiskTable.Undetected : "p_infected";
        ResultRow[] confirmed = [.. risk.Rows.Where(row => row["status"] is UnitStatus.Confirmed)];
        if (confirmed.Length > 0)
        {
            terminal.Say($"Known cases, confirmed but not notified: {Phrases.Few(confirmed, row => row.Text("id"))}.");
            terminal.Say(
                canBeOver
                    ? "They count among the undetected in the estimates below, until they are no longer infectious."
                    : $"They are {Phrases.Whole(confirmed.Length)} of the undetected in the estimates below."
            );
            terminal.Say();
        }

        var atRisk = risk.Rows.Where(row => row["status"] is UnitStatus.AtRisk && row.Number(measure) > 0);
        ResultRow[] ranked = [.. atRisk.OrderByDescending(row => row.Number(measure))];
        bool alike = Leaders.AreAlike(Array.ConvertAll(ranked, row => row.Number(measure)));
        string[] shown = ["id", RiskTable.Count, "p_infected", measure, "p_notified_7d", "onward_infections"];
        Show(
            Headline.Risk,
            $"Most likely to be infected and not yet found{(alike ? ", among units of much the same risk" : "")}",
            [.. ranked.Take(TopUnits)],
            [.. shown.Intersect(risk.Columns).Where(column => ranked.Any(row => row[column] is not null))]
        );
    }

    /// <summary>What is counted, in the first week and the last. Or else each target's total at the furthest horizon.</summary>
    public void Forecast()
    {
        if (results.Find("forecast") is not { } forecast)
        {
            return;
        }

        string title = $"Forecast from {Wording.Day(results.Day)}";
        if (CountedOutlook.Of(results) is { Rows.Count: > 0 } counted)
        {
            Show(Headline.Forecast, title, counted.Rows, [.. counted.Columns]);
            return;
        }

        var table = new ResultTable("outlook", "target", "on", "q2.5", "q50", "q97.5");
        var totals = forecast.Rows.Where(row => row.Text("location") == "all");
        foreach (var target in totals.GroupBy(row => row.Text("target")))
        {
            double furthest = target.Max(row => row.Number("horizon"));
            ResultRow[] rows = [.. target.Where(row => row.Number("horizon") == furthest)];
            object? At(double level) => rows.FirstOrDefault(row => row.Number("output_type_id") == level)?["value"];
            table.Add(target.Key, rows[0]["target_end_date"], At(0.025), At(0.5), At(0.975));
        }

        Show(Headline.Forecast, title, table.Rows, [.. table.Columns]);
    }

    /// <summary>
    /// Outcomes that only qualify the others are told in a line each, since no policy is best at them.
    /// </summary>
    public void Policies()
    {
        if (results.Find("policies") is not { } policies)
        {
            return;
        }

        var asides = ModelKinds.ReportOf(results).PolicyAsides;
        ResultRow[] ranked = [.. policies.Rows.Where(row => asides.All(aside => aside.Outcome != row.Text("outcome")))];
        string[] shown = ["policy", "outcome", "mean", "mean_se", "q2.5", "q97.5", "p_best"];
        Show(Headline.Policies, "Policies", ranked, [.. policies.Columns.Intersect(shown)]);
        if (results.WhyWithheld(Headline.Policies) is not null)
        {
            return;
        }

        foreach (var (outcome, opening) in asides)
        {
            string[] means =
            [
                .. policies
                    .Rows.Where(row => row.Text("outcome") == outcome && row.Number("mean") > 0)
                    .Select(row => $"{row.Text("policy")}, {Wording.Number(row.Number("mean"))}"),
            ];
            if (means.Length > 0)
            {
                terminal.Say($"{opening}: {string.Join("; ", means)}.");
                terminal.Say();
            }
        }
    }

    private void Situation()
    {
        string[] lines = [.. ModelKinds.ReportOf(results).Situation(results)];
        if (lines.Length > 0)
        {
            terminal.Say(string.Join('\n', lines));
            terminal.Say();
        }
    }

    /// <summary>The parameters that data often cannot tell from the rate of spread, beside their priors.</summary>
    private void Priors()
    {
        if (results.Find(PriorTable.Name) is { } priors)
        {
            string[] columns = [.. priors.Columns.Except(["prior_q50", "q50", "width", "rate_width"])];
            Table("Data or prior", priors.Rows, columns);
            terminal.Say();
        }
    }

    private void Reproduction()
    {
        var today = ModelKinds.ReportOf(results).ReproductionToday(results);
        string title = $"Reproduction number on {Wording.Day(results.Day)}";
        Show(Headline.Reproduction, title, today, ["q2.5", "q50", "q97.5"]);
    }

    /// <summary>A headline's table and its assumptions, or the reason that it is withheld.</summary>
    private void Show(Headline headline, string title, IReadOnlyList<ResultRow> rows, string[] columns)
    {
        if (rows.Count == 0)
        {
            return;
        }

        if (results.WhyWithheld(headline) is null)
        {
            Table(title, rows, columns);
        }
        else
        {
            terminal.Say($"{title}: not given.");
        }

        Qualify(headline);
    }

    private void Table(string title, IReadOnlyList<ResultRow> rows, string[] columns)
    {
        if (rows.Count > 0)
        {
            terminal.Say($"{title}:");
            terminal.Table(rows, columns);
        }
    }

    /// <summary>Ends a headline's paragraph with what it assumes.</summary>
    private void Qualify(Headline headline)
    {
        string[] fresh = [.. results.Details(headline).Except(explained)];
        string[] lines = results.WhyWithheld(headline) is { } reason ? [reason] : [results.Assumed(headline), .. fresh];
        explained.UnionWith(lines);
        foreach (string line in lines.Where(line => line.Length > 0))
        {
            terminal.Say(line);
        }

        terminal.Say();
    }
}
