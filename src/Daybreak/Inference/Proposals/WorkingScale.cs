using System.Numerics.Tensors;
using Daybreak.Parameters;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// A scale on which to propose a coordinate. Data that fixes a product of shares leaves a ridge that is straight in
/// their logarithms, but bends without end in their logits, where a particle near a bound is then stranded.
/// </summary>
internal enum WorkingScale
{
    /// <summary>The position itself.</summary>
    Position,

    /// <summary>The log of the share of the way between two bounds.</summary>
    LogShare,

    /// <summary>That share.</summary>
    Share,

    /// <summary>The distance above a lower bound.</summary>
    Amount,
}

/// <summary>
/// Converts between positions and working scales, and chooses the scales. A log slope is log(d working / d position).
/// </summary>
internal static class WorkingScales
{
    /// <summary>
    /// What a Gaussian loses on a uniform, in nats. A bound costs a proposal far less, so logits must win by this much.
    /// </summary>
    private const double LogitHandicap = 0.18;

    /// <summary>Added to each variance, to keep the correlations from being singular.</summary>
    private const double Jitter = 1e-6;

    /// <summary>Draws whose standard deviation is less than this share of their mean differ only by rounding.</summary>
    private const double LeastRelativeDeviation = 1e-9;

    /// <summary>A position on a scale, and the log of the slope there.</summary>
    public static double FromPosition(this WorkingScale scale, double position, out double logSlope)
    {
        if (scale == WorkingScale.Position)
        {
            logSlope = 0;
            return position;
        }

        if (scale == WorkingScale.Amount)
        {
            logSlope = position;
            return Math.Exp(position);
        }

        // The share is s = 1 / (1 + exp(-position)), with log(1 - s) = log s - position. Its slope is s (1 - s), and
        // that of its logarithm is 1 - s.
        double logShare = Math.Min(0, position) - Math.Log(1 + Math.Exp(-Math.Abs(position)));
        if (scale == WorkingScale.LogShare)
        {
            logSlope = logShare - position;
            return logShare;
        }

        logSlope = (2 * logShare) - position;
        return Math.Exp(logShare);
    }

    /// <summary>The inverse of <see cref="FromPosition"/>. Not finite beyond a bound.</summary>
    public static double ToPosition(this WorkingScale scale, double working, out double logSlope)
    {
        switch (scale)
        {
            case WorkingScale.LogShare:
                logSlope = Math.Log(1 - Math.Exp(working));
                return working - logSlope;
            case WorkingScale.Share:
                double logRest = Math.Log(1 - working);
                logSlope = Math.Log(working) + logRest;
                return logSlope - (2 * logRest);
            case WorkingScale.Amount:
                logSlope = Math.Log(working);
                return logSlope;
            default:
                logSlope = 0;
                return working;
        }
    }

    /// <summary>The scale on which a parameter's value is linear.</summary>
    public static WorkingScale OfValue(Prior prior)
    {
        if (double.IsInfinity(prior.Lower))
        {
            return WorkingScale.Position;
        }

        return double.IsInfinity(prior.Upper) ? WorkingScale.Amount : WorkingScale.Share;
    }

    /// <summary>
    /// Starts from logarithms, and changes one coordinate's scale at a time where a Gaussian then fits the draws better
    /// (Box and Cox 1964).
    /// </summary>
    /// <remarks>
    /// Up to a constant, the draws' mean log density under the Gaussian is the sum of each coordinate's
    /// <see cref="Candidate.LogDensity"/>, less half the log determinant of the correlations.
    /// </remarks>
    public static WorkingScale[] Choose(double[][] draws, int[] coordinates, IReadOnlyList<Prior> priors)
    {
        Candidate[][] candidates =
        [
            .. coordinates.Select(c => ScalesFor(priors[c]).Select(scale => new Candidate(scale, draws, c)).ToArray()),
        ];
        Candidate[] chosen = [.. candidates.Select(ofCoordinate => ofCoordinate[0])];
        double Entry(int a, int b) => a == b ? 1 + Jitter : chosen[a].Correlation(chosen[b]);

        var correlations = Matrix<double>.Build.Dense(chosen.Length, chosen.Length, Entry);
        void Adopt(int i, Candidate candidate)
        {
            chosen[i] = candidate;
            for (int other = 0; other < chosen.Length; other++)
            {
                double entry = Entry(i, other);
                correlations[i, other] = entry;
                correlations[other, i] = entry;
            }
        }

        // Adopts a candidate, and returns the terms of the mean log density that depend on it.
        double Try(int i, Candidate candidate)
        {
            Adopt(i, candidate);
            bool isLogit =
                candidate.Scale == WorkingScale.Position && OfValue(priors[coordinates[i]]) == WorkingScale.Share;
            return candidate.LogDensity - (correlations.Cholesky().DeterminantLn / 2) - (isLogit ? LogitHandicap : 0);
        }

        for (int i = 0; i < chosen.Length; i++)
        {
            if (candidates[i].Length > 1)
            {
                var best = candidates[i].MaxBy(candidate => Try(i, candidate))!;
                Adopt(i, best);
            }
        }

        return [.. chosen.Select(candidate => candidate.Scale)];
    }

    /// <summary>The scales that a parameter can have, with any logarithm first.</summary>
    private static WorkingScale[] ScalesFor(Prior prior) =>
        OfValue(prior) switch
        {
            WorkingScale.Share => [WorkingScale.LogShare, WorkingScale.Share, WorkingScale.Position],
            WorkingScale.Amount => [WorkingScale.Position, WorkingScale.Amount],
            _ => [WorkingScale.Position],
        };

    /// <summary>One coordinate's draws on one scale.</summary>
    private sealed class Candidate
    {
        private readonly double[] standardised;

        public Candidate(WorkingScale scale, double[][] draws, int coordinate)
        {
            var values = new double[draws.Length];
            double logSlopes = 0;
            for (int i = 0; i < draws.Length; i++)
            {
                values[i] = scale.FromPosition(draws[i][coordinate], out double logSlope);
                logSlopes += logSlope;
            }

            double mean = ArrayStatistics.Mean(values);
            double deviation = ArrayStatistics.PopulationStandardDeviation(values);
            bool varies = deviation > LeastRelativeDeviation * Math.Abs(mean) && double.IsFinite(deviation);
            standardised = Array.ConvertAll(values, value => varies ? (value - mean) / deviation : 0);
            Scale = scale;
            LogDensity = varies ? (logSlopes / draws.Length) - Math.Log(deviation) : double.MinValue;
        }

        public WorkingScale Scale { get; }

        /// <summary>The mean log density of the positions under a Gaussian on this scale, up to a constant.</summary>
        public double LogDensity { get; }

        public double Correlation(Candidate other) =>
            TensorPrimitives.Dot<double>(standardised, other.standardised) / standardised.Length;
    }
}
