using Daybreak.Models.Populations;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Places;

/// <summary>The little of one place's results that the top folder needs, so that many places fit in memory.</summary>
internal static class PlaceDigest
{
    /// <summary>One row: the day, the verdict and the reproduction number.</summary>
    public const string Status = "status";

    /// <summary>Each stream's latest counts, for all groups together.</summary>
    public const string Recent = "recent";

    private const int RecentDays = 84;

    public static PlaceResult Of(ResultSet results, Outbreak outbreak)
    {
        var verdict = new ModelVerdict(results, ModelKinds.ReportOf(results));
        var r = results["trajectory"].Rows.LastOrDefault(row => row.Text("variable") == "R_effective");
        var status = new ResultTable(Status, "day", "passed", "verdict", "R", "R_q2.5", "R_q97.5");
        status.Add(results.Day, verdict.Passed, verdict.Headline, r?["q50"], r?["q2.5"], r?["q97.5"]);

        var summary = new ResultTable("summary", results["summary"].Columns);
        foreach (var row in results["summary"].Rows.Where(row => results.Day.Equals(row["day"])))
        {
            summary.Add([.. row.Cells]);
        }

        ResultTable?[] tables = [status, summary, Counts(outbreak, results.Day), results.Find("forecast")];
        return new([.. tables.OfType<ResultTable>()], results.Notes);
    }

    private static ResultTable Counts(Outbreak outbreak, object day)
    {
        var file = ((PopulationOutbreak)outbreak.Model).File;
        int today = file.Days.Parse(ResultRow.Format(day), Mention.Until);
        var table = new ResultTable(Recent, "target", "last_day", "days", "count");
        var recent = file.Model.Rows.Where(row =>
            file.Model.Streams[row.Stream].IsCount && row.Days.Last <= today && row.Days.Last > today - RecentDays
        );
        foreach (
            var alike in recent.GroupBy(row => (row.Stream, row.Days)).Where(rows => !rows.Any(row => row.IsCensored))
        )
        {
            var (stream, days) = alike.Key;
            double count = alike.Sum(row => (double)row.Count);
            table.Add(file.Model.Streams[stream].Name, file.Days.Label(days.Last), days.Length, count);
        }

        return table;
    }
}
