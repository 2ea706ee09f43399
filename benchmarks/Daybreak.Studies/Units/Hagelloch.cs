using System.Globalization;
using Daybreak.Benchmarks.Harness;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Units;

internal sealed class Hagelloch : IStudy
{
    private const int DaysAfterRash = 3,
        Particles = 400;

    public string Name => "hagelloch";

    public string About =>
        "Measles in Hagelloch in 1861, day by day, with its likely sources beside those that Oesterle inferred.";

    public void Run(Study study)
    {
        string[][] lines =
        [
            .. File.ReadLines(Bench.OutsideData("data/hagelloch_1861_measles.csv"))
                .Select(line => line.Replace("\"", "", StringComparison.Ordinal).Split(',')),
        ];
        var children = lines
            .Skip(1)
            .Select(cells => lines[0].Zip(cells).ToDictionary())
            .ToDictionary(child => child["PN"]);
        string folder = study.Folder();
        File.Copy(
            Path.Combine(Bench.Root, "benchmarks", "Daybreak.Studies", "Units", "hagelloch.toml"),
            Path.Combine(folder, "model.toml")
        );
        File.WriteAllLines(
            Path.Combine(folder, "units.csv"),
            children
                .Values.Select(child =>
                    $"{child["PN"]},{child["x.loc"]},{child["y.loc"]},{child["HN"]},{child["CL"]},"
                    + $"{child["CL"].Replace("preschool", "", StringComparison.Ordinal)},"
                    + $"{child["PRO"]},{Removed(child):O}"
                )
                .Prepend("id,x,y,house,stage,class,notified,removed")
        );
        using var analysis = Analysis.InMemory();
        var results = analysis.Update(
            Outbreak.Load(Path.Combine(folder, "model.toml")),
            new UpdateOptions
            {
                Particles = Particles,
                Seed = study.Seed,
                Threads = study.Workers.Count,
            }
        );
        study.Save(
            Copy(
                "hagelloch-parameters",
                "variable",
                results["summary"]
                    .Rows.Where(row => results.Day.Equals(row["day"]) && row.Text("variable") != "undetected")
            )
        );
        study.Save(Copy("hagelloch-routes", "route", results["routes"].Rows));
        Console.WriteLine($"{results["diagnostics"].Rows.Count} days fitted. {string.Join(' ', results.Notes)}");

        var sources = results["sources"].Rows.Where(row => row.Text("kind") == "unit").ToLookup(row => row.Text("id"));
        string Relation(Dictionary<string, string> child, Dictionary<string, string> source) =>
            child["HN"] == source["HN"] ? "housemate"
            : child["CL"] == source["CL"] && child["CL"] != "preschool" ? "classmate"
            : "neither";
        var traced = children.Values.Where(child => children.ContainsKey(child["IFTO"])).ToArray();
        var table = new ResultTable(
            "hagelloch-sources",
            "oesterles_source_is",
            "children",
            "ranked_first",
            "in_first_three",
            "mean_probability",
            "by_timing_alone"
        );
        foreach (
            var (relation, group) in traced
                .GroupBy(child => Relation(child, children[child["IFTO"]]))
                .OrderBy(group => group.Key, StringComparer.Ordinal)
                .Select(group => (group.Key, group.ToArray()))
                .Append(("any", traced))
        )
        {
            int Within(int places) =>
                group.Count(child => sources[child["PN"]].Take(places).Any(row => row.Text("source") == child["IFTO"]));
            double probability = group.Average(child =>
                sources[child["PN"]]
                    .Where(row => row.Text("source") == child["IFTO"])
                    .Sum(row => row.Number("probability"))
            );
            table.Add(
                relation,
                group.Length,
                Within(1),
                Within(3),
                probability,
                group.Average(child => ByTiming(child, children))
            );
        }

        study.Save(table);
        ResultRow[] days =
        [
            .. results["reproduction"].Rows.Where(row => (DateOnly)row["day"]! < new DateOnly(1861, 12, 10)),
        ];
        static double Day(ResultRow row) => ((DateOnly)row["day"]!).DayNumber - new DateOnly(1861, 10, 30).DayNumber;
        study.Save(
            "hagelloch",
            new Figure(
                "Hagelloch 1861: the reproduction number",
                "Day of infection, from the first symptoms on 30 October",
                "R"
            )
                .Line("median and 95% interval", days.Select(row => (Day(row), row.Number("q50"))))
                .Band(
                    "median and 95% interval",
                    days.Select(row => (Day(row), row.Number("q2.5"), row.Number("q97.5")))
                )
        );
    }

    /// <summary>A name and an estimate from each row.</summary>
    private static ResultTable Copy(string name, string label, IEnumerable<ResultRow> rows)
    {
        var table = new ResultTable(name, label, "q50", "q2.5", "q97.5");
        foreach (var row in rows)
        {
            table.Add([.. table.Columns.Select(column => row[column])]);
        }

        return table;
    }

    private static DateOnly Date(string text) => DateOnly.Parse(text, CultureInfo.InvariantCulture);

    private static DateOnly Removed(Dictionary<string, string> child) =>
        Date(child["ERU"]).AddDays(DaysAfterRash) is var recovered
        && child["DEAD"] != ""
        && Date(child["DEAD"]) < recovered
            ? Date(child["DEAD"])
            : recovered;

    /// <summary>
    /// The chance of naming Oesterle's source by a random pick among the children whose symptoms began 7 to 14 days
    /// earlier.
    /// </summary>
    private static double ByTiming(
        Dictionary<string, string> child,
        Dictionary<string, Dictionary<string, string>> children
    ) =>
        children
            .Values.Where(other => Date(child["PRO"]).DayNumber - Date(other["PRO"]).DayNumber is >= 7 and <= 14)
            .Select(other => other["PN"] == child["IFTO"] ? 1.0 : 0)
            .DefaultIfEmpty(0)
            .Average();
}
