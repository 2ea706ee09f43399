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
            UnitTransmission.Of(results),
        ];
        return (UnitBrief.Of(results, units), sections);
    }

    public override ResultRow[] ReproductionToday(ResultSet results) => results.Today("reproduction");

    public override string NewCount(string target) => "New cases";

    public override string CheckedTotals(IReadOnlyList<string> targets) => "the number of new cases";

    public override string? UncheckedPart(ResultSet results) =>
        HasOccultInfections(results) ? "the wait for notification" : null;

    public override string BlindSpots(ResultSet results) =>
        HasOccultInfections(results)
            ? "a change in the wait for notification, or cases that are never reported. Faster detection "
                + "looks like more spread, and would make the number undetected and the forecast too high."
            : "cases that are never reported, or wrong days of infection.";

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

    private static bool HasOccultInfections(ResultSet results) => results.DerivedHistory("undetected").Length > 0;

    /// <summary>A sentence with an outcome's mean under each policy that has any. Empty if none has.</summary>
    private static string Aside(string opening, IEnumerable<ResultRow> rows, Func<double, string> say)
    {
        var nonZero = rows.Where(row => row.Number("mean") > 0);
        string[] means = [.. nonZero.Select(row => $"{row.Text("policy")}, {say(row.Number("mean"))}")];
        return means.Length > 0 ? $" {opening}: {string.Join("; ", means)}." : "";
    }
}
