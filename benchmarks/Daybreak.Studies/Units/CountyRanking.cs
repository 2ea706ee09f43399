using System.Globalization;
using Daybreak.Benchmarks.Harness;
using Daybreak.Models.Units;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Units;

internal sealed class CountyRanking : IStudy
{
    private const int Day = 43,
        Longest = 1000;

    public string Name => "county-ranking";

    public string About =>
        "How many of the county's hidden infections risk.csv finds, beside ranking by distance to a recent case.";

    public void Run(Study study)
    {
        var outbreak = Outbreak.Load(Bench.Case("county/model.toml"));
        var model = ((UnitOutbreak)outbreak.Model.AsOf(Day)).Model;
        var infected = File.ReadLines(Bench.Case("county/true-infection-days.csv"))
            .Skip(1)
            .Select(line => line.Split(','))
            .Where(cells => int.Parse(cells[1], CultureInfo.InvariantCulture) <= Day)
            .Select(cells => cells[0])
            .ToHashSet();
        using var analysis = Analysis.InMemory();
        var results = analysis.Update(
            outbreak,
            new UpdateOptions
            {
                From = $"{Day - 1}",
                Until = $"{Day}",
                Seed = study.Seed,
                Threads = study.Workers.Count,
            }
        );
        ResultRow[] open = [.. results["risk"].Rows.Where(row => row.Text("status") == "at risk")];
        (string Name, string[] Ids)[] rankings =
        [
            ("p_infected", [.. open.Select(row => row.Text("id"))]),
            .. ((int[])[3, 7, 14]).Select(days => ($"nearest case of the last {days} days", ByDistance(model, days))),
        ];
        int[] sizes = [50, 100, 200, 500, Longest];
        var table = new ResultTable("county-ranking", ["ranking", .. sizes.Select(size => $"top_{size}"), "all"]);
        var figure = new Figure("Hidden infections found on day 43", "Farms visited", "Infected farms among them");
        foreach (var (name, ids) in rankings)
        {
            table.Add([
                name,
                .. sizes.Append(ids.Length).Select(size => (object)ids.Take(size).Count(infected.Contains)),
            ]);
            figure.Line(
                name.Replace("nearest case of the", "distance,", StringComparison.Ordinal),
                Enumerable
                    .Range(0, (Longest / 10) + 1)
                    .Select(tens => (10.0 * tens, (double)ids.Take(10 * tens).Count(infected.Contains)))
            );
        }

        table.Add([
            "expected by p_infected",
            .. sizes.Append(open.Length).Select(size => (object)open.Take(size).Sum(row => row.Number("p_infected"))),
        ]);
        study.Save(table);
        study.Save("county-ranking", figure);
    }

    private static string[] ByDistance(UnitModel model, int days)
    {
        int[] recent =
        [
            .. model
                .Observed.Records.Where(record => Day - record.Notified is >= 0 and var ago && ago < days)
                .Select(record => record.Unit),
        ];
        return
        [
            .. Enumerable
                .Range(0, model.Units.Count)
                .Except(model.Observed.Records.Select(record => record.Unit))
                .OrderBy(unit => recent.Min(other => model.Units.Distance(unit, other)))
                .Select(unit => model.Units.Ids[unit]),
        ];
    }
}
