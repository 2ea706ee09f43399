using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Tests.Inference;

/// <summary>
/// A cloud that is carried from the prior, and compared with exact answers within its Monte Carlo error.
/// </summary>
internal sealed class CarriedCloud
{
    private static readonly RandomKey Seed = RandomKey.FromSeed(1);

    private ISequentialModel model;
    private int day;

    public CarriedCloud(ISequentialModel model, int particles, int threads = 1)
    {
        this.model = model;
        var rng = Seed.With("prior").Stream();
        Particle[] draws = [.. Enumerable.Range(0, particles).Select(_ => new Particle(model.DrawPrior(0, rng)))];
        Cloud = new Cloud(model, draws, new Workers(threads));
    }

    public Cloud Cloud { get; private set; }

    public List<DayDiagnostics> Days { get; } = [];

    /// <summary>Each mean and deviation is within four standard errors, for so many independent draws.</summary>
    public static void AssertMoments(Cloud cloud, double size, int[] coordinates, double[] means, double[] deviations)
    {
        double[] weights = LogSpace.Normalise(cloud.LogWeights);
        foreach (var (i, coordinate) in coordinates.Index())
        {
            double Moment(int power) =>
                cloud
                    .Local.Zip(weights)
                    .Sum(one =>
                        one.Second * Math.Pow((one.First.Position[coordinate] - means[i]) / deviations[i], power)
                    );

            Assert.Equal(0, Moment(1), 4 / Math.Sqrt(size));
            Assert.Equal(1, Moment(2), 4 * Math.Sqrt((Moment(4) - 1) / size));
        }
    }

    public CarriedCloud To(int last)
    {
        while (day < last)
        {
            (Cloud, var diagnostics) = Smc.Step(model, Cloud, ++day, new SamplerSettings(), Seed);
            Days.Add(diagnostics);
        }

        return this;
    }

    /// <summary>Goes on with another model from the same positions, as a run does that is resumed.</summary>
    public CarriedCloud With(ISequentialModel next)
    {
        double[] Padded(double[] position) => [.. position, .. new double[next.Parameters.Dimension - position.Length]];
        Particle[] particles = [.. Cloud.Local.Select(particle => new Particle(Padded(particle.Position)))];
        Cloud = new Cloud(next, particles, Cloud.Workers, Cloud.LogWeights.ToArray());
        model = next;
        return this;
    }

    public CarriedCloud Revise(ISequentialModel next, int last)
    {
        var earlier = model;
        With(next);
        (Cloud, var diagnostics) = Smc.StepFrom(next, earlier, day, Cloud, last, new SamplerSettings(), Seed).Value;
        Days.Add(diagnostics);
        day = last;
        return this;
    }

    public void AssertExact(int[] coordinates, (double LogEvidence, double[] Means, double[] Deviations) exact)
    {
        Assert.DoesNotContain(Days, one => one.Capped || one.Refitted || one.RejectedAuditError is not null);

        // Each halving of the effective size adds a variance of about 1 / N, or 2 / N with imperfect moves.
        double variance = 2.0 * (1 + Days.Sum(one => one.Resamplings)) / Cloud.Count;
        Assert.Equal(exact.LogEvidence, Days.Sum(one => one.LogPredictive.Value), 4 * Math.Sqrt(variance));
        AssertMoments(Cloud, Cloud.EffectiveSize / 2, coordinates, exact.Means, exact.Deviations);
    }
}
