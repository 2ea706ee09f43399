using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Sampler;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The infections that are never notified.</summary>
internal static class UnitUnseen
{
    /// <summary>Whether the model lets some infections go unnotified for good.</summary>
    public static bool Exist(ResultSet results) => results.DerivedHistory(HiddenCounts.NeverNotified).Length > 0;

    /// <summary>Empty where every infection is notified in the end.</summary>
    public static PageSection Of(ResultSet results) =>
        new(
            "Unseen",
            $"How many infections {(UnitCourse.HasOnlyTests(results) ? "have the tests missed" : "are never notified")}?",
            Exist(results) ? PageSection.Row(AllAndKnown(results), Estimates(results)) : default
        );

    private static Html AllAndKnown(ResultSet results)
    {
        var past = results.Rows("epidemic");
        var chart = new Chart("All infections, and those known")
        {
            X = Axis.Days(results),
            Y = new("Units so far") { FromZero = true },
            Note = "The gap holds the infections that are yet to be found, and those that never will be.",
        };
        return chart
            .Ribbon("Infections, estimated", Ink.Estimated, past.With("variable", EpidemicTable.AllInfections), "day")
            .Line("Known cases", Ink.Observed, past.With("variable", EpidemicTable.KnownCases), "day", "mean")
            .Draw();
    }

    /// <summary>Empty where nothing is notified, since it would repeat the other chart, and on a first day.</summary>
    private static Html Estimates(ResultSet results)
    {
        var history = results.DerivedHistory(HiddenCounts.NeverNotified);
        if (UnitCourse.HasOnlyTests(results) || history.Length < 2)
        {
            return default;
        }

        var chart = new Chart("Never notified")
        {
            X = Axis.Days(results),
            Y = new("Units so far") { FromZero = true },
            Note =
                "The infections so far that would never be notified, however long they stayed. "
                + $"Each day's estimate uses the data up to that day. {results.Caveat(Headline.Estimates)}",
        };
        return chart.Ribbon("Estimate", Ink.Estimated, history, "day").Draw();
    }
}
