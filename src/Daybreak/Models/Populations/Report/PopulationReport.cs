using Daybreak.Reporting.Page;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Report;

/// <summary>The sections and wording that the population model gives to the report.</summary>
internal sealed class PopulationReport : KindReport
{
    public override (Brief Brief, PageSection[] Sections) Sections(ResultSet results) =>
        (PopulationBrief.Of(results), [PopulationCourse.Of(results), PopulationFit.Of(results)]);

    public override ResultRow[] ReproductionToday(ResultSet results) =>
        [.. results.DerivedHistory("R_effective").Where(row => results.Age(row) == 0)];

    public override string NewCount(string target) => $"The new count for {target}";

    public override string CheckedTotals(IReadOnlyList<string> targets) => $"the total of {Words.List(targets)}";

    public override string BlindSpots(ResultSet results) =>
        "a wrong share of infections reported, or a slow change in it. Either goes into the estimates of infections.";

    public override PolicyCard? CardOf(string outcome, ILookup<string, ResultRow> outcomes) =>
        outcome switch
        {
            "infections" => PolicyCard.NewInfections,
            "peak_infections" => new("Infections on the worst day"),
            _ => new(outcome),
        };
}
