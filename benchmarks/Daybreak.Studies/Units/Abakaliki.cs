using Daybreak.Benchmarks.Harness;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Units;

internal sealed class Abakaliki : IStudy
{
    private const string Until = "100";
    private const int Particles = 300;

    private const string Model = """
        [data]
        units = "units.csv"
        columns = { notified = "removal_day" }
        [transmission]
        infectivity = "R0 / (119 * (1 + wait))"
        [periods]
        latent = "gamma(mean = 11.5, sd = 2)"
        to_notification = "1 + poisson(wait)"
        [parameters]
        R0 = "lognormal(meanlog = 0.5, sdlog = 1)"
        wait = "gamma(mean = 6, sd = 3)"
        """;

    public string Name => "abakaliki";

    public string About => "Smallpox in Abakaliki in 1967, without coordinates, day by day and from scratch.";

    public void Run(Study study)
    {
        string folder = study.Folder();
        File.Copy(Bench.Shared("data/abakaliki_1967_smallpox_n120.csv"), Path.Combine(folder, "units.csv"));
        File.WriteAllText(Path.Combine(folder, "model.toml"), Model);
        var outbreak = Outbreak.Load(Path.Combine(folder, "model.toml"));
        using var analysis = Analysis.InMemory();
        var daily = analysis.Update(outbreak, new UpdateOptions { Until = Until, Particles = Particles, Seed = study.Seed, Threads = study.Workers.Count });
        var scratch = analysis.Mcmc(outbreak, new McmcOptions { Until = Until, Particles = Particles, Seed = study.Seed, Threads = study.Workers.Count });
        var table = new ResultTable("abakaliki", ["variable", "command", .. Estimate.Columns]);
        foreach (string variable in outbreak.Model.Parameters.FreeNames)
        {
            table.Add([variable, "update", .. daily.Estimate(variable).Cells]);
            table.Add([variable, "mcmc", .. scratch.Estimate(variable).Cells]);
            study.Check(Math.Abs(daily.Estimate(variable).Mean - scratch.Estimate(variable).Mean) < 0.25 * scratch.Estimate(variable).Sd, $"the two means of {variable} are within a quarter of a posterior sd");
        }

        study.Save(table);
        ResultRow[] days = [.. daily["summary"].Rows.Where(row => row.Text("variable") == "undetected")];
        study.Save("abakaliki", new Figure("Abakaliki 1967: infections not yet seen, as judged on each day", "Day", "People")
            .Line("mean and 95% interval", days.Select(row => (row.Number("day"), row.Number("mean")))).Band("mean and 95% interval", days.Select(row => (row.Number("day"), row.Number("q2.5"), row.Number("q97.5")))));
    }
}
