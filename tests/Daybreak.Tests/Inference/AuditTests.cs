using Daybreak.Inference;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Inference;

/// <summary>
/// A standard normal prior, and an observation of 0 with variance 1 on each day. On day t the posterior is normal with
/// variance 1 / (t + 1). The fast likelihood has a fault from day 3.
/// </summary>
public class AuditTests
{
    private const int Particles = 2000,
        FaultyDay = 3;

    private static readonly Dictionary<string, Func<double, double>> Faults = new()
    {
        ["a slope"] = x => x,
        ["a bump that draws particles in"] = x => Math.Abs(x - 0.5) < 0.2 ? 3 : 0,
        ["a wall that keeps them out"] = x => x > 0.3 ? double.NegativeInfinity : 0,
        ["a cliff that keeps them out"] = x => x > 0.3 ? -50 : 0,
    };

    public static TheoryData<string> Kinds => [.. Faults.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_day_with_a_fault_is_redone_and_comes_out_right(string fault)
    {
        var model = new Means(Faults[fault]);
        var key = RandomKey.FromSeed(1);
        var (cloud, first) = Smc.FirstFit(model, FaultyDay - 1, Particles, new Workers(1), null, key);
        Assert.InRange(first.AuditError.Value, 0, 1e-9);
        Assert.Null(first.RejectedAuditError);

        (cloud, var step) = Smc.Step(model, cloud, FaultyDay, new SamplerSettings(), key);
        Assert.True(step.RejectedAuditError > Audit.Tolerance);
        AssertExact(
            model,
            cloud.Fetch(Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), Particles, key.Stream()))
        );
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Chains_with_a_fault_are_run_again(string fault)
    {
        var model = new Means(Faults[fault]);
        var settings = new McmcSettings { Draws = Particles, EffectiveSize = Particles / 2 };
        var fit = Mcmc.Run(model, FaultyDay, settings, new Workers(1), RandomKey.FromSeed(1));
        Assert.True(fit.Diagnostics.RejectedAuditError > Audit.Tolerance);
        AssertExact(model, fit.Particles);
    }

    /// <summary>Four standard errors, for draws worth a third of their number.</summary>
    private static void AssertExact(Means model, IEnumerable<Particle> draws)
    {
        double[] values = [.. draws.Select(draw => model.Parameters.ToValues(draw.Position)[0])];
        double sd = 1 / Math.Sqrt(FaultyDay + 1),
            error = sd / Math.Sqrt(Particles / 3.0);
        Assert.Equal(0, values.Mean(), 4 * error);
        Assert.Equal(sd, values.StandardDeviation(), 4 * error / Math.Sqrt(2));
    }

    private sealed class Means(Func<double, double> fault) : ISequentialModel
    {
        public ParameterSpace Parameters { get; } = new([new Parameter("x", new NormalPrior(0, 1))]);

        public IReadOnlyList<string> DerivedNames => [];

        public ISequentialModel Safer => fault is null ? null : new Means(null);

        public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values) { }

        public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => new(position);

        public IBridge Bridge(int day, Cloud cloud, RandomKey key) => new TemperedMethod().Bridge(Parameters, On(day));

        public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key) =>
            TemperedMethod.StartChains(this, On(day), chains, workers, key);

        private Likelihood On(int day) => new(Parameters, day, day < FaultyDay || fault is null ? _ => 0 : fault);
    }

    private sealed class Likelihood(ParameterSpace parameters, int day, Func<double, double> fault) : IBatchLikelihood
    {
        public int Lanes => 1;

        public string Monitored => "x again";

        public Func<double[], double> Plain => position => -day * Math.Pow(parameters.ToValues(position)[0], 2) / 2;

        public bool Acts(int coordinate) => true;

        public double? PartCost(int coordinate) => null;

        public void Evaluate(
            int worker,
            ReadOnlySpan<double[]> positions,
            Span<double> earlier,
            Span<double> latest,
            Span<double> monitored
        )
        {
            for (int i = 0; i < positions.Length; i++)
            {
                double x = parameters.ToValues(positions[i])[0];
                (earlier[i], latest[i], monitored[i]) = (-(day - 1) * x * x / 2, (-x * x / 2) + fault(x), x);
            }
        }
    }
}
