using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Outputs;
using Daybreak.Numerics;
using Daybreak.Reporting;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using Truth = System.Collections.Generic.Dictionary<string, double>;

namespace Daybreak.Studies.Units;

/// <summary>The examples whose units come and go. Their tables are as they would stand on the last day.</summary>
internal sealed class StayExampleData : IStudy
{
    public string Name => "stay-examples";

    public string About => "Simulates the data of the examples poultry and ward again, in place.";

    public void Run(Study study)
    {
        Poultry(study.Key.With("poultry"));
        Ward(study.Key.With("ward"));
    }

    private static void Write(string folder, params IEnumerable<ResultTable> tables)
    {
        foreach (var table in tables)
        {
            using var file = File.Create(Path.Combine(folder, table.Name + ".csv"));
            CsvFile.Write(file, table);
        }
    }

    /// <summary>Chickens stay about six weeks and ducks ten, with two weeks between flocks.</summary>
    private static void Poultry(RandomKey key)
    {
        const int Days = 45;
        var (rng, start) = (key.Stream(), new DateOnly(2026, 1, 5));
        var land = Farmland.Draw(400, 30e3, 30e3, key.With("land"));
        ResultTable farms = new("units", "id", "x", "y", "species"),
            stays = new("stays", "id", "entered", "left", "planned");
        List<(object? Farm, int Entered, int Left)> flocks = [];
        foreach (var farm in land.Rows)
        {
            bool ducks = rng.Next(4) == 0;
            bool plans = rng.Next(25) == 0;
            int usual = ducks ? 70 : 42;
            farms.Add(farm["id"], farm["x"], farm["y"], ducks ? "duck" : "chicken");
            for (int entered = -30 - rng.Next(usual + 14); entered <= Days + (plans ? 30 : 0); )
            {
                int left = entered + usual - 3 + rng.Next(7);
                bool planned = plans && left > Days;
                DateOnly? written = left <= Days || planned ? start.AddDays(left) : null;
                stays.Add(farm["id"], start.AddDays(entered), written, planned ? "yes" : null);
                flocks.Add((farm["id"], entered, left));
                entered = left + 10 + rng.Next(9);
            }
        }

        // Each flock that leaves sends birds to one farm the next day, and crews go between stocked farms daily.
        var movements = new ResultTable("movements", "from", "to", "day");
        for (int day = 0; day <= Days; day++)
        {
            object?[] stocked = [.. flocks.Where(one => one.Entered <= day && day < one.Left).Select(one => one.Farm)];
            var crews = Enumerable.Range(0, 12).Select(_ => stocked[rng.Next(stocked.Length)]);
            foreach (object? from in flocks.Where(one => one.Left == day - 1).Select(one => one.Farm).Union(crews))
            {
                object?[] others = [.. stocked.Except([from])];
                movements.Add(from, others[rng.Next(others.Length)], start.AddDays(day));
            }
        }

        ResultTable cases = new("cases", "id", "infected", "notified", "removed"),
            culls = new("culls", "id", "removed", "planned");
        cases.Add(flocks.First(one => one.Entered < 0 && one.Left > 30).Farm, start, null, null);
        string folder = Path.Combine(Bench.Root, "examples", "poultry");
        var scenario = new Scenario(folder, farms, stays, movements, cases, culls);
        var truth = new Truth
        {
            ["beta"] = 0.03,
            ["scale"] = 1500,
            ["duck"] = 2,
            ["carried"] = 0.5,
        };
        int last = scenario.Source.Model.Start!.Value + Days;
        bool IsUnderWay(Observations data) =>
            data.Records.Count(record => record.Notified <= last) is >= 55 and < 80
            && data.Records.Count(record => record.Notified == last) >= 2;

        var rings = new Policy("rings") { Cull = new Ring(500, Delay: 3, Capacity: 2) };
        var outbreak = scenario.Find(truth, last, key, IsUnderWay, rings);
        var tables = new SimulatedFiles(scenario.Source).Of(scenario.Setup, outbreak).Tables;
        var events = tables.Single(table => table.Name == "cases");
        cases = new("cases", [.. events.Columns]);
        foreach (var row in events.Rows)
        {
            if (row["infected"] is null && row["notified"] is null)
            {
                culls.Add(row["id"], row["removed"], null);
            }
            else
            {
                cases.Add([.. row.Cells]);
            }
        }

        foreach (var (index, id) in NextToBeCulled(scenario, outbreak).Take(5).Index())
        {
            culls.Add(id, index < 3 ? start.AddDays(Days + 1 + index) : null, "yes");
        }

        Write(folder, cases, culls, tables[^1]);
    }

    /// <summary>The stocked farms that are not cases, from the nearest to a case of the last three days.</summary>
    private static IEnumerable<string> NextToBeCulled(Scenario scenario, SimulatedOutbreak outbreak)
    {
        var (units, records) = (scenario.Source.Model.Units, outbreak.Observed.Records);
        var recent = records.Where(one => one.Notified > outbreak.LastDay - 3 && one.Notified <= outbreak.LastDay);
        return Enumerable
            .Range(0, units.Count)
            .Except(records.Select(record => record.Unit))
            .Where(unit => units.Entered![unit] < outbreak.LastDay)
            .OrderBy(unit => recent.Min(record => units.Distance(record.Unit, unit)))
            .Select(unit => units.Ids[unit]);
    }

    /// <summary>
    /// A bed is filled within two days of a discharge. A stay is two days and a geometric time, nine in all.
    /// </summary>
    private static void Ward(RandomKey key)
    {
        const int Days = 84;
        var (rng, start) = (key.Stream(), new DateOnly(2026, 3, 2));
        List<(int Admitted, int Discharged)> stays = [];
        for (int bed = 0; bed < 24; bed++)
        {
            for (int day = 0; day <= Days; day = stays[^1].Discharged + rng.Next(3))
            {
                stays.Add((day, day + 2 + (int)(7.5 * rng.Exponential())));
            }
        }

        ResultTable patients = new("units", "id", "admitted", "discharged"),
            swabs = new("tests", "id", "day", "result");
        foreach (var (admitted, discharged) in stays.Order())
        {
            string id = $"P{patients.Rows.Count + 1:D3}";
            patients.Add(id, start.AddDays(admitted), discharged <= Days ? start.AddDays(discharged) : null);
            for (int day = admitted; day <= Math.Min(discharged, Days); day++)
            {
                if (day == admitted || day == discharged || day % 7 is 0 or 3)
                {
                    swabs.Add(id, start.AddDays(day), "negative");
                }
            }
        }

        string folder = Path.Combine(Bench.Root, "examples", "ward");
        var scenario = new Scenario(folder, patients, swabs);
        var truth = new Truth
        {
            ["beta"] = 0.006,
            ["importation"] = 0.1,
            ["sensitivity"] = 0.8,
        };
        var outbreak = scenario.Find(truth, scenario.Source.Model.Start!.Value + Days, key, _ => true);
        var tables = new SimulatedFiles(scenario.Source).Of(scenario.Setup, outbreak).Tables;
        swabs = new("tests", "id", "day", "result");
        foreach (var row in tables.Single(table => table.Name == "tests").Rows)
        {
            swabs.Add(row["id"], row["day"], row["result"]);
        }

        Write(folder, swabs, tables[^1]);
    }
}
