using System.Globalization;
using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Likelihood.Plain;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Populations;

/// <summary>
/// An epidemic that neither grows nor shrinks, with 1,000 infections a day among so many people that none is missed.
/// What its one stream should see is then known in closed form.
/// </summary>
internal sealed class Steady : IDisposable
{
    public const double Infections = 1000;
    public const double People = 1e10;

    /// <param name="stream">The keys of the stream <c>seen</c>, and any further sections.</param>
    /// <param name="table">Its rows, parted by bars.</param>
    /// <param name="settings">Further keys of its table.</param>
    public Steady(string stream, string table, string settings = "")
    {
        Desk.Write("seen.csv", table.Replace('|', '\n') + "\n")
            .Write(
                "model.toml",
                $$"""
                model = "population"
                [data]
                population = 10000000000
                [transmission]
                growth_rate = 0
                latent_period = 2
                infectious_period = 2
                initial_infectious = 2000
                [streams.seen]
                data = { file = "seen.csv"{{settings}} }
                {{stream}}
                """
            );
    }

    public Desk Desk { get; } = new();

    public static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);

    public PopulationOutbreak On(int today) => (PopulationOutbreak)Outbreak.Load(Desk["model.toml"]).Model.AsOf(today);

    /// <summary>A cloud of one particle, at the origin.</summary>
    public Posterior Posterior(int today) =>
        new(today, [new Particle(new double[On(today).Parameters.Dimension])], new Workers(1), RandomKey.FromSeed(1));

    /// <summary>Requires the vector and the plain log-likelihood to be as given.</summary>
    public void AssertLogLikelihood(double expected, int today, double tolerance = 1e-3)
    {
        var outbreak = On(today);
        double fast = outbreak.LogLikelihood([], today);
        double plain = new PlainPopulationLikelihood(outbreak.File.Model, today, _ => true).LogLikelihood([]);
        Assert.Equal(expected, fast, tolerance);
        Assert.Equal(plain, fast, 1e-7);
    }

    /// <summary>The futures behind one row of the forecast.</summary>
    public double[] Futures(int today, string target, int horizon, ForecastRequest request = null) =>
        On(today)
            .Forecast(Posterior(today), request ?? new())[0]
            .Draws.Single(draws => draws.Target == target && draws.Horizon == horizon)
            .Values;

    public void Dispose() => Desk.Dispose();
}
