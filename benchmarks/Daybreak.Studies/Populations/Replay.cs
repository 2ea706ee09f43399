using Daybreak.Inference;
using Daybreak.Inference.Tempered;
using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Updating;

namespace Daybreak.Studies.Populations;

/// <summary>A cloud carried from day to day as <c>update</c> carries it, with nothing saved.</summary>
internal sealed class Replay
{
    private readonly Method method;
    private readonly RandomKey seed;

    /// <summary>Starts with the first fit.</summary>
    public Replay(IOutbreak outbreak, int particles, Workers workers, RandomKey seed)
    {
        (method, this.seed, Day) = (
            Methods.Choose(outbreak, Methods.Parse("")).Method,
            seed,
            outbreak.FirstDay(int.MaxValue)
        );
        Cloud = Smc.FirstFit(method.Model, Day, particles, workers, null, seed).Cloud;
    }

    /// <summary>
    /// Starts from a copy of a day's cloud, with sampler options such as <c>kernel=block sweeps=1</c>.
    /// </summary>
    public Replay(IOutbreak outbreak, string options, Cloud cloud, int day, RandomKey seed)
    {
        (method, this.seed, Day) = (Methods.Choose(outbreak, Methods.Parse(options)).Method, seed, day);
        Cloud = new Cloud(
            method.Model,
            [.. cloud.Local.Select(particle => particle.Clone())],
            cloud.Workers,
            cloud.LogWeights.ToArray()
        );
    }

    public Cloud Cloud { get; private set; }

    public int Day { get; private set; }

    public List<DayDiagnostics> History { get; } = [];

    public double[] Weights => LogSpace.Normalise(Cloud.LogWeights);

    public Replay To(int day)
    {
        while (Day < day)
        {
            (Cloud, var diagnostics) = Smc.Step(method.Model, Cloud, ++Day, method.Settings, seed);
            History.Add(diagnostics);
        }

        return this;
    }

    public GaussianMoments Moments(int[] coordinates) =>
        GaussianMoments.Of(
            [.. Cloud.Local.Select(particle => Array.ConvertAll(coordinates, c => particle.Position[c]))],
            Weights
        );
}
