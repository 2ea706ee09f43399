using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Updating;

namespace Daybreak.Tests.Populations;

/// <summary>The stopping rule of Birrell et al.'s equation 12.</summary>
public sealed class FinalAttackRateTests : IDisposable
{
    private const int Today = 12;

    private readonly Town town = new();

    [Theory]
    [InlineData("all", Today)]
    [InlineData("attack-rate", Today)]
    [InlineData("final-attack-rate", Today + FinalAttackRate.DaysAhead)]
    public void The_moves_monitor_the_simulated_attack_rate_of_the_right_day(string monitor, int day)
    {
        town.Edit("[streams.confirmed]", "[contacts.holiday]\nfrom = 40\nmultiplier = 0.8\n[streams.confirmed]");
        var outbreak = PopulationOutbreak.Read(ModelFile.Load(town.Desk["model.toml"])).AsOf(Today);
        var model = Methods.Choose(outbreak, Methods.Parse($"monitor={monitor}")).Method.Model;
        var key = RandomKey.FromSeed(1);
        var rng = key.Stream();
        Particle[] draws = [.. Enumerable.Range(0, 50).Select(_ => new Particle(model.Parameters.Draw(rng)))];
        var cloud = new Cloud(model, draws, new Workers(1));
        var bridge = model.Bridge(Today, cloud, key);
        var particle = cloud.Local[0];
        void AssertMonitored()
        {
            var monitored = new double[1];
            bridge.Moves.Monitor(particle, monitored);
            Assert.Equal(SimulatedRate(model, particle, day), monitored[0], 1e-9);
        }

        bridge.Advance(cloud, key);
        AssertMonitored();

        double[] before = [.. particle.Position];
        bridge.Moves.Tune(cloud, key);
        for (int sweep = 0; sweep < 20; sweep++)
        {
            bridge.Moves.Sweep([particle], [rng], worker: 0, new MoveTally(bridge.Moves.Kinds.Count));
        }

        Assert.NotEqual(before, particle.Position);
        AssertMonitored();
    }

    [Fact]
    public void A_posterior_depends_neither_on_later_rows_nor_on_threads()
    {
        var withLaterRows = Draws(threads: 1);
        var rowsSoFar = town.Counts.Where(row => row.Day <= Today).Select(row => $"{row.Day},{row.Group},{row.Count}");
        town.Desk.Write("confirmed.csv", string.Join('\n', rowsSoFar.Prepend("day,age_group,count")));
        Assert.Equal(withLaterRows, Draws(threads: 2));
    }

    public void Dispose() => town.Dispose();

    private double SimulatedRate(ISequentialModel model, Particle particle, int day)
    {
        var space = model.Parameters;
        var values = space
            .FreeNames.Index()
            .ToDictionary(one => one.Item, one => space.Priors[one.Index].ToValue(particle.Position[one.Index]));
        var truth = town.Load().Simulate(values, $"{day}").Single(table => table.Name == "true-trajectory");
        return truth
            .Rows.Last(row => row.Text("variable") == "attack_rate" && row.Text("group") == "all")
            .Number("value");
    }

    private double[] Draws(int threads)
    {
        using var analysis = Analysis.InMemory();
        var options = new UpdateOptions
        {
            Until = $"{Today}",
            Particles = 200,
            Threads = threads,
            Forecast = new() { Days = 0 },
            Sampler = new Dictionary<string, string> { ["monitor"] = "final-attack-rate" },
        };
        var results = analysis.Update(town.Load(), options);
        Assert.Contains(results["diagnostics"].Rows.Skip(1), day => day.Number("sweeps") > 0);
        return [.. results["draws"].Rows.Select(row => row.Number("psi"))];
    }
}
