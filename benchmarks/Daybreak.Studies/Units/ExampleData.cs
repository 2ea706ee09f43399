using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using Truth = System.Collections.Generic.Dictionary<string, double>;

namespace Daybreak.Studies.Units;

internal sealed class ExampleData : IStudy
{
    public string Name => "examples";

    public string About => "Simulates the data of the unit model's examples again, in place.";

    public void Run(Study study)
    {
        Scenario Farms(
            string name,
            int count,
            double side,
            Func<ResultTable, ResultTable> begin,
            double stocking = 1
        ) =>
            new(
                Path.Combine(Bench.Root, "examples", name),
                begin(Farmland.Draw(count, side, side, study.Key.With(name), (_, _) => stocking))
            );
        Make(
            study,
            Farms("farms", 1500, 50e3, units => Dated(units, new DateOnly(2026, 2, 9))),
            35,
            90..110,
            new()
            {
                ["beta"] = 5e-4,
                ["scale"] = 2000,
                ["cattle_weight"] = 5,
                ["kappa"] = 0.4,
            }
        );
        Make(
            study,
            Farms("keeling", 800, 29e3, units => units),
            45,
            45..60,
            new()
            {
                ["Ts"] = 2e-7,
                ["Tc"] = 5e-7,
                ["Sc"] = 6,
            }
        );
        Make(
            study,
            Farms("jewell", 600, 27e3, units => units),
            35,
            45..60,
            new()
            {
                ["beta0"] = 1.2e-4,
                ["beta1"] = 1.5,
                ["beta2"] = 2.3,
                ["chi"] = 0.32,
                ["delta"] = 1000,
                ["kappa"] = 0.5,
                ["rate"] = 0.55,
            }
        );
        Make(
            study,
            Farms("deardon", 1500, 40e3, units => Country.Seeded(units, 12, _ => true), stocking: 3),
            35,
            45..60,
            new(Country.Truth),
            new Policy("rings") { Cull = new Ring(1000, Delay: 2) }
        );
        Make(
            study,
            Village(study.Key.With("village")),
            42,
            45..60,
            new()
            {
                ["home"] = 0.08,
                ["school"] = 0.012,
                ["visit"] = 0.4,
                ["anyone"] = 1e-4,
                ["adult"] = 0.5,
            }
        );
    }

    private static void Make(Study study, Scenario scenario, int days, Range cases, Truth truth, Policy? policy = null)
    {
        int first = scenario.Source.Model.Start
            ?? scenario.Source.Model.Observed.Records.Select(record => record.Removed).DefaultIfEmpty(0).Min();
        int Notified(Observations data) => data.Records.Count(record => record.Notified < Observations.Never);
        var outbreak = scenario.Find(
            truth,
            first + days,
            study.Key,
            data => Notified(data) >= cases.Start.Value && Notified(data) < cases.End.Value,
            policy
        );
        scenario.Save(outbreak);
        Console.WriteLine(
            $"{scenario.Source.UnitTable.Name}: {Notified(outbreak.Observed)} notified, "
                + $"{outbreak.Observed.Records.Count(record => record.Culled)} culled, "
                + $"{outbreak.Infections.Count(one => one.UndetectedOn(outbreak.LastDay))} undetected"
        );
    }

    /// <summary>A simulation begins on the day of the data's first event, and is in dates if that is.</summary>
    private static ResultTable Dated(ResultTable units, DateOnly day)
    {
        var table = new ResultTable(units.Name, [.. units.Columns, "removed"]);
        foreach (var row in units.Rows)
        {
            table.Add([.. row.Cells, table.Rows.Count == 0 ? day : null]);
        }

        return table;
    }

    /// <summary>
    /// 80 households of two adults and up to four children, eight classes, and visits between people on given days.
    /// </summary>
    private static Scenario Village(RandomKey key)
    {
        var (rng, first) = (key.Stream(), new DateOnly(2026, 2, 1));
        ResultTable people = new("units", "id", "household", "group", "class"),
            visits = new("visits", "from", "to", "day");
        foreach (
            var (home, member) in from home in Enumerable.Range(1, 80)
            from member in Enumerable.Range(0, 2 + rng.Next(5))
            select (home, member)
        )
        {
            people.Add(
                $"P{people.Rows.Count + 1:D3}",
                $"H{home:D3}",
                member < 2 ? "adult" : "child",
                member < 2 || rng.Next(4) == 0 ? null : $"class {1 + rng.Next(8)}"
            );
        }

        for (int visit = 0; visit < 900; visit++)
        {
            int from = rng.Next(people.Rows.Count),
                to = (from + 1 + rng.Next(people.Rows.Count - 1)) % people.Rows.Count;
            visits.Add(people.Rows[from]["id"], people.Rows[to]["id"], first.AddDays(visit / 20));
        }

        return new Scenario(Path.Combine(Bench.Root, "examples", "village"), Dated(people, first), visits);
    }
}
