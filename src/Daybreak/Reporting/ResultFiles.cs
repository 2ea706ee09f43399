using Daybreak.Inference;
using Daybreak.Reporting.Page;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Reporting;

/// <summary>The files that a set of results is written to.</summary>
internal static class ResultFiles
{
    public const string ReportName = "report.html";

    public static List<(string Name, Action<Stream> Write)> Of(ResultSet results)
    {
        var files = Of(results.Tables);
        if (results.Find("risk") is { } risk && JsonTables.HasPlaces(risk))
        {
            files.Add(("risk.geojson", stream => JsonTables.WritePlaces(stream, risk)));
        }

        files.Add((ReportName, stream => ReportPage.Write(stream, results)));
        return files;
    }

    public static List<(string Name, Action<Stream> Write)> Of(IEnumerable<ResultTable> tables) =>
        [.. tables.Select(table => (table.Name + ".csv", (Action<Stream>)(stream => CsvFile.Write(stream, table))))];

    public static void Write(string folder, ResultSet results, Workers workers) => AtomicFiles.Write(folder, Of(results), workers);
}
