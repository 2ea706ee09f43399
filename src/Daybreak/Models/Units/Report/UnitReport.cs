using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Sampler;
using Daybreak.Reporting.Page;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The sections and wording that the unit model gives to the report.</summary>
internal sealed class UnitReport : KindReport
{
    private const string Vaccinated = "Units vaccinated, on average";

    public override IReadOnlyList<(string Outcome, string Opening)> PolicyAsides =>
        [
            ("unfinished", "The chance that the outbreak outlasts the forecast, which cuts its duration"),
            ("vaccinated", Vaccinated),
        ];

    public override (Brief Brief, PageSection[] Sections) Sections(ResultSet results)
    {
        var units = new UnitsByStatus(results);
        PageSection[] sections =
        [
            UnitCourse.Of(results, units),
            UnitRisk.Of(results, units),
            UnitTraffic.Of(results),
            UnitUnseen.Of(results),
            UnitTransmission.Of(results),
        ];
        return (UnitBrief.Of(results, units), sections);
    }

    public override ResultRow[] ReproductionToday(ResultSet results) => results.Today("reproduction");

    public override string NewCount(string target) =>
        target == EpidemicTable.PositiveTests ? "Positive tests" : "New cases";

    public override string CheckedTotals(IReadOnlyList<string> targets) =>
        $"the number of {Wording.List([.. targets.Select(target => NewCount(target).ToLowerInvariant())])}";

    public override string? UncheckedPart(ResultSet results)
    {
        if (UnitCourse.HasOnlyTests(results))
        {
            return IsEstimated(results, PriorTable.Sensitivity) ? null : "the accuracy of the tests";
        }

        if (UnitUnseen.Exist(results) && !IsEstimated(results, PriorTable.Share))
        {
            return "the share notified";
        }

        return HasOccultInfections(results) ? "the wait for notification" : null;
    }

    public override string BlindSpots(ResultSet results)
    {
        if (UnitCourse.HasOnlyTests(results))
        {
            return "a wrong or changing accuracy of the tests, or units that were tested because they seemed infected. "
                + "Either would bias the number infected.";
        }

        if (UnitUnseen.Exist(results))
        {
            return "a wrong or changing share notified, or a change in the wait for notification. A share that is "
                + "too high hides infections, and faster detection looks like more spread.";
        }

        return HasOccultInfections(results)
            ? "a change in the wait for notification, or cases that are never reported. Faster detection "
                + "looks like more spread, and would make the number undetected and the forecast too high."
            : "cases that are never reported, or wrong days of infection.";
    }

    public override IEnumerable<string> Situation(ResultSet results)
    {
        if (UnitTraffic.InWords(results) is { } stays)
        {
            yield return stays;
        }

        if (results.WhyWithheld(Headline.Estimates) is not null)
        {
            yield break;
        }

        static string Say(ResultRow row) => $"{Words.About(row.Number("q50"))} ({Words.Interval(row, Words.About)})";
        if (results.Today("epidemic").With("variable", EpidemicTable.AllInfections) is [var all])
        {
            yield return $"Infections so far, found or not: {Say(all)}.";
        }

        if (!UnitCourse.HasOnlyTests(results) && results.DerivedHistory(HiddenCounts.NeverNotified) is [.., var never])
        {
            yield return $"Of those, never to be notified: {Say(never)}.";
        }

        if (results.DerivedHistory(HiddenCounts.Imported) is [.., var imported])
        {
            yield return $"Of those, infected on arrival: {Say(imported)}.";
        }
    }

    public override PolicyCard? CardOf(string outcome, ILookup<string, ResultRow> outcomes) =>
        outcome switch
        {
            "cases" => PolicyCard.NewInfections,
            "culled" => new(
                "Units lost",
                "Those culled as a precaution, and those infected."
                    + Aside(Vaccinated, outcomes["vaccinated"], Words.About)
            ),
            "duration" => new(
                "Days until it is over",
                "To the removal of the last infected unit."
                    + Aside(
                        "The chance that it outlasts the forecast, and so is longer than shown",
                        outcomes["unfinished"],
                        Words.Percent
                    )
            ),
            "vaccinated" or "unfinished" => null,
            _ => new(outcome),
        };

    private static bool IsEstimated(ResultSet results, string role) =>
        results.Rows(PriorTable.Name).With("role", role).Length > 0;

    private static bool HasOccultInfections(ResultSet results) => results.DerivedHistory("undetected").Length > 0;

    /// <summary>A sentence with an outcome's mean under each policy that has any. Empty if none has.</summary>
    private static string Aside(string opening, IEnumerable<ResultRow> rows, Func<double, string> say)
    {
        var nonZero = rows.Where(row => row.Number("mean") > 0);
        string[] means = [.. nonZero.Select(row => $"{row.Text("policy")}, {say(row.Number("mean"))}")];
        return means.Length > 0 ? $" {opening}: {string.Join("; ", means)}." : "";
    }
}
