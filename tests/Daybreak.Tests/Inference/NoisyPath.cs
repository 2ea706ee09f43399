using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Inference.Drifts;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Tests.Inference;

/// <summary>
/// Each day's reading is a level, plus a reverting drift, plus normal noise. Given the step size and persistence, a
/// Kalman filter is exact.
/// </summary>
internal sealed class NoisyPath(double[] readings, double logStepSd = 0.7) : ISequentialModel
{
    public const double Noise = 0.15;

    // Coordinates. The persistence and the log of the step size have normal priors.
    public const int Keep = 0;
    public const int Level = 1;
    public const int LogStep = 2;
    public const int FirstKnot = 3;

    private static readonly NormalPrior KeepPrior = new(0.6, 0.15);

    private static readonly Drift Path = new(
        "path",
        FirstDay: 1,
        Every: 1,
        new Apply(Op.Exp, new Variable("log_step", Scope.Parameter, LogStep))
    )
    {
        Persistence = new Variable("keep", Scope.Parameter, Keep),
    };

    public ParameterSpace Parameters { get; } =
        new ParameterSpace([
            new("keep", KeepPrior),
            new("level", new NormalPrior(0, 1)),
            new("log_step", new NormalPrior(-1, logStepSd)),
        ]).WithKnots(new KnotSchedule([Path], FirstKnot), readings.Length);

    public IReadOnlyList<string> DerivedNames => [];

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values) { }

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => new(position);

    public double[] DrawPrior(int day, Rng rng) =>
        [.. Parameters.Through(day).Draw(rng), .. new double[readings.Length - day]];

    public IBridge Bridge(int day, Cloud cloud, RandomKey key)
    {
        DriftSteps.DrawKnots(cloud, Parameters.Through(day), first: day - 1, key);
        return new TemperedBridge(TargetOn(day));
    }

    public IBridge BridgeFrom(ISequentialModel earlier, int earlierDay, int day, Cloud cloud, RandomKey key)
    {
        DriftSteps.DrawKnots(cloud, Parameters.Through(day), first: earlierDay, key);
        var revision = new Revision(
            ((NoisyPath)earlier).On(earlierDay),
            On(day),
            Parameters.Through(earlierDay),
            cloud
        );
        return new TemperedMethod().Bridge(Parameters.Through(day), revision, summary: null);
    }

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key) =>
        DriftSteps.StartChains(this, day, TargetOn(day), chains, workers, key);

    /// <summary>
    /// The log evidence of all readings, and the mean and deviation of the named parameters and then the last knot, by
    /// a Kalman filter at each point of a grid of the persistence and the step size.
    /// </summary>
    public (double LogEvidence, double[] Means, double[] Deviations) Exact()
    {
        const double Spacing = 0.025;
        var logStepPrior = new NormalPrior(-1, logStepSd);
        double total = 0;
        var sums = new double[4];
        var squares = new double[4];
        for (double keep = -0.3; keep < 1.5; keep += Spacing)
        {
            for (double logStep = -8; logStep < 2; logStep += Spacing)
            {
                var (logLikelihood, level, levelVariance, knot, knotVariance) = Filter(keep, Math.Exp(logStep));
                double weight = Math.Exp(logLikelihood + KeepPrior.LogDensity(keep) + logStepPrior.LogDensity(logStep));
                (double Mean, double Variance)[] moments =
                [
                    (keep, 0),
                    (level, levelVariance),
                    (logStep, 0),
                    (knot, knotVariance),
                ];
                total += weight;
                foreach (var (i, (mean, variance)) in moments.Index())
                {
                    sums[i] += weight * mean;
                    squares[i] += weight * ((mean * mean) + variance);
                }
            }
        }

        double[] means = [.. sums.Select(sum => sum / total)];
        double[] deviations = [.. squares.Zip(means, (square, mean) => Math.Sqrt((square / total) - (mean * mean)))];
        return (Math.Log(total * Spacing * Spacing), means, deviations);
    }

    private static double LogNormal(double error, double variance) =>
        -((error * error / variance) + Math.Log(2 * Math.PI * variance)) / 2;

    /// <summary>The state is the level and the latest knot.</summary>
    private (double LogLikelihood, double, double, double, double) Filter(double keep, double step)
    {
        var (logLikelihood, level, knot) = (0.0, 0.0, 0.0);
        var (ofLevel, between, ofKnot) = (1.0, 0.0, 0.0);
        foreach (double reading in readings)
        {
            (knot, between, ofKnot) = (keep * knot, keep * between, (keep * keep * ofKnot) + (step * step));
            double error = reading - level - knot;
            var (withLevel, withKnot) = (ofLevel + between, between + ofKnot);
            double variance = withLevel + withKnot + (Noise * Noise);
            logLikelihood += LogNormal(error, variance);
            level += withLevel * error / variance;
            knot += withKnot * error / variance;
            ofLevel -= withLevel * withLevel / variance;
            between -= withLevel * withKnot / variance;
            ofKnot -= withKnot * withKnot / variance;
        }

        return (logLikelihood, level, ofLevel, knot, ofKnot);
    }

    private DayPosterior On(int day)
    {
        var likelihood = new Readings(readings[..day]);
        return new(Parameters.Through(day), likelihood, likelihood, Parameters.Dimension);
    }

    private TemperedTarget TargetOn(int day)
    {
        var posterior = On(day);
        return new(posterior.Space, posterior.Likelihood, KernelKind.Adaptive) { Rows = posterior.Rows };
    }

    private sealed class Readings(double[] values) : IBatchLikelihood, IRowModel
    {
        public int Lanes => 8;

        public string Monitored => "today";

        public int RowCount => values.Length;

        public bool Acts(int coordinate) => coordinate == Level;

        public double? PartCost(int coordinate) => null;

        public (int Earlier, int Latest) SharesOf(int row) => row < values.Length - 1 ? (1, 0) : (0, 1);

        public void Evaluate(
            int worker,
            ReadOnlySpan<double[]> positions,
            Span<double> earlier,
            Span<double> latest,
            Span<double> monitored
        )
        {
            double atMode = LogNormal(0, Noise * Noise);
            for (int lane = 0; lane < positions.Length; lane++)
            {
                (earlier[lane], latest[lane]) = (0, 0);
                for (int row = 0; row < values.Length; row++)
                {
                    monitored[lane] = positions[lane][Level] + positions[lane][FirstKnot + row];
                    double score = (values[row] - monitored[lane]) / Noise;
                    earlier[lane] += latest[lane];
                    latest[lane] = atMode - (score * score / 2);
                }
            }
        }

        public void Score(int worker, ReadOnlySpan<double[]> positions, Span<RowScore> scores)
        {
            for (int cell = 0; cell < values.Length * positions.Length; cell++)
            {
                var (row, lane) = Math.DivRem(cell, positions.Length);
                double level = positions[lane][Level] + positions[lane][FirstKnot + row];
                scores[cell] = new RowScore(level, (values[row] - level) / (Noise * Noise), 1 / (Noise * Noise));
            }
        }
    }
}
