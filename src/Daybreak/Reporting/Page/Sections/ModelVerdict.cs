using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Whether the data fits the model, what was checked, and what the checks cannot see.</summary>
internal sealed class ModelVerdict
{
    /// <summary>Under the right model a drift is standard normal. Any that raises an alarm is beyond this.</summary>
    private const double PlainDrift = 2.5;

    /// <summary>How many of the latest alarms are told in full.</summary>
    private const int Told = 3;

    private readonly ResultSet results;
    private readonly KindReport kind;
    private readonly IReadOnlyList<ResultRow> totals;
    private readonly IReadOnlyList<ResultRow> details;

    /// <summary>The alarms on counts that count against the model today, in order of day.</summary>
    private readonly ResultRow[] recent;

    /// <summary>Those before them.</summary>
    private readonly ResultRow[] earlier;

    /// <summary>The recent days that had to be fitted afresh.</summary>
    private readonly ResultRow[] refits;

    /// <summary>The ids of the unlikely cases that count against the model today.</summary>
    private readonly string[] unlikely;

    /// <summary>The ids of those that once did.</summary>
    private readonly string[] lapsed;

    /// <summary>The parameters for which a prior does the work. No check of the data could show it wrong.</summary>
    private readonly ResultRow[] resting;

    private readonly int predictedDays;

    public ModelVerdict(ResultSet results, KindReport kind)
    {
        this.results = results;
        this.kind = kind;
        resting = PriorTable.Resting(results.Tables);
        totals = results.Rows("checks");
        details = results.Rows(ModelChecks.DetailedTable);
        int[] days = [.. totals.Select(DayOf).Distinct()];
        predictedDays = days.Length;
        int since = days.TakeLast(Verdicts.Recent).FirstOrDefault();
        var counts = details.Where(row => row.IsSet("group")).Concat(totals);
        ResultRow[] alarms = [.. counts.Where(row => row.IsSet("alarm")).OrderBy(DayOf)];
        recent = [.. alarms.Where(row => DayOf(row) >= since)];
        earlier = [.. alarms.Except(recent)];
        refits = [.. results.Rows("diagnostics").TakeLast(Verdicts.Recent).Where(day => day.IsSet("refitted"))];

        // A case stays in the fit for good. So it counts for as long as chance would seldom have given one like it on
        // any of the days so far, or today's posterior cannot explain it.
        ResultRow[] cases = [.. details.Where(row => row.IsSet("id") && row.IsSet("alarm"))];
        bool Stands(ResultRow row) => DayOf(row) >= since || row.Number("p_value") * days.Length < ModelChecks.Level;
        var standing = cases.Where(Stands).Concat(results.Rows(ModelChecks.HindsightTable));
        unlikely = [.. standing.Select(row => row.Text("id")).Distinct()];
        lapsed = [.. cases.Select(row => row.Text("id")).Except(unlikely)];
    }

    public bool Passed => !Misfits && !IsShort && unlikely.Length == 0;

    public string Headline =>
        unlikely.Length switch
        {
            1 => $"Case {unlikely[0]} does not fit the model",
            > 1 => $"{Wording.Count(unlikely.Length, "case")} do not fit the model",
            _ when Misfits => "Recent data does not fit the model",
            _ when kind.WhyUnchecked is not null => "The model is not checked",
            _ when IsShort => "The fit is too short to have been checked",
            _ when resting.Length > 0 =>
                $"Recent data fits the model, but the prior decides {PriorTable.Subjects(resting)}",
            _ when kind.UncheckedPart(results) is { } part => $"Recent data fits the model, but {part} is not checked",
            _ => "Recent data fits the model",
        };

    private bool Misfits => recent.Length > 0 || refits.Length > 0;

    /// <summary>Whether there are too few predictions for a drift to have been tested.</summary>
    private bool IsShort => predictedDays < ModelChecks.Window;

    public Verdict InFull() => new(Passed, Headline, [.. InBrief(), .. Record()]) { IsQualified = resting.Length > 0 };

    /// <summary>What is wrong, what was checked, and what was not.</summary>
    public IEnumerable<string> InBrief() =>
        kind.WhyUnchecked is { } reason
            ? [.. Findings(), reason]
            : [.. Findings(), .. Checked(), $"Cannot see: {kind.BlindSpots(results)}"];

    private static int DayOf(ResultRow row) => Words.Ordinal(row["day"]);

    private IEnumerable<string> Findings()
    {
        if (unlikely.Length > 0)
        {
            string who = unlikely.Length == 1 ? $"Case {unlikely[0]}" : $"Each of the cases {Words.List(unlikely, 10)}";
            yield return $"{who} is very unlikely under the model. {ModelChecks.CaseAdvice}";
        }

        foreach (var alarm in recent.TakeLast(Told))
        {
            yield return Alarm(alarm);
        }

        if (recent.Length > Told)
        {
            yield return $"Other recent alarms: {Verdicts.Dates(recent.SkipLast(Told))}.";
        }

        if (refits.Length > 0)
        {
            yield return $"On {Verdicts.Dates(refits)} the data was so unexpected that the fit had to begin afresh.";
        }

        if (Misfits)
        {
            yield return "Look for errors in the latest data, or a change in reporting or control that the model does "
                + "not have. Until then, treat the forecasts with caution.";
        }

        if (resting.Length > 0)
        {
            string names = Words.List(resting.Select(row => row.Text("parameter")));
            yield return $"The data says little of {PriorTable.Subjects(resting)} ({names}), so the prior is doing the "
                + "work. The rate of spread and the counts of hidden infections are only as good as that prior.";
        }
    }

    private string Alarm(ResultRow check)
    {
        string what = check.Text("target") + (details.Contains(check) ? $" in the group '{check.Text("group")}'" : "");
        string seen = CensoredCounts.InWords(check);
        string expected = Words.Expected(check.Number("expected"));
        double drift = check.Number("drift");
        string run =
            Math.Abs(drift) > PlainDrift
                ? $" The last {ModelChecks.Window} counts have run {(drift > 0 ? "high" : "low")}."
                : "";
        return $"Alarm on {Words.Day(check["day"])} for {what}: {seen} seen, against {expected} expected.{run}";
    }

    private IEnumerable<string> Checked()
    {
        if (IsShort)
        {
            string some = predictedDays switch
            {
                0 => "No day has",
                1 => "Only 1 day has",
                _ => $"Only {predictedDays} days have",
            };
            yield return $"{some} been predicted before being fitted, and the checks need {ModelChecks.Window}. "
                + $"Each update adds to them, and a new analysis can begin earlier with {Mention.From.Name()}.";
        }

        ResultRow[] groups = [.. details.Where(row => row.IsSet("group"))];
        string[] targets = [.. totals.Select(row => row.Text("target")).Distinct()];
        List<string> parts = [];
        if (predictedDays > 0)
        {
            parts.Add($"{kind.CheckedTotals(targets)} on {Wording.Count(predictedDays, "day")}");
        }

        if (groups.Length > 0)
        {
            string names = Words.List(groups.Select(row => row.Text("group")).Distinct(), 8);
            parts.Add($"the count in each group ({names}) on {Wording.Count(groups.DistinctBy(DayOf).Count(), "day")}");
        }

        if (results.Find(ModelChecks.HindsightTable) is not null)
        {
            parts.Add("whether any case is very unlikely");
        }

        if (parts.Count > 0)
        {
            yield return $"Checked: {string.Join("; ", parts)}.";
        }
    }

    /// <summary>How the predictions have fared over the whole analysis.</summary>
    private IEnumerable<string> Record()
    {
        if (totals.Count > 0)
        {
            int inside = totals.Count(row => row.Number("pit") is >= 0.025 and <= 0.975);
            yield return $"{Words.Whole(inside)} of {Wording.Count(totals.Count, "total")} so far "
                + $"({Words.Percent((double)inside / totals.Count)}) fell within the 95% range predicted for them.";
        }

        if (earlier.Length > 0)
        {
            yield return $"Earlier alarms: {Verdicts.Dates(earlier)}.";
        }

        if (lapsed.Length > 0)
        {
            yield return $"Unlikely when first seen, though perhaps by chance: {Words.List(lapsed)}.";
        }
    }
}
