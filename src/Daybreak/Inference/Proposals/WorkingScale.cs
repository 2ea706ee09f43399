using System.Numerics.Tensors;
using Daybreak.Parameters;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// A scale on which to propose a coordinate. Data that fixes a product of shares leaves a ridge that is straight in their
/// logarithms, but bends without end in their logits, where a particle near a bound is then stranded.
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

internal static class WorkingScales
{
    /// <summary>What a Gaussian loses on a uniform, in nats. A bound costs a proposal far less, so logits must win by this much.</summary>
    private const double LogitHandicap = 0.18;

    /// <summary>A position on a scale, and the log of the slope there.</summary>
    public static double FromPosition(this WorkingScale scale, double position, out double logSlope)
    {
        if (scale is WorkingScale.Position or WorkingScale.Amount)
        {
            logSlope = scale == WorkingScale.Amount ? position : 0;
            return scale == WorkingScale.Amount ? Math.Exp(position) : position;
        }

        double logShare = Math.Min(0, position) - Math.Log(1 + Math.Exp(-Math.Abs(position)));
        logSlope = (scale == WorkingScale.Share ? 2 * logShare : logShare) - position;
        return scale == WorkingScale.Share ? Math.Exp(logShare) : logShare;
    }

    /// <summary>The inverse of <see cref="FromPosition"/>. Not finite beyond a bound.</summary>
    public static double ToPosition(this WorkingScale scale, double working, out double logSlope)
    {
        double logRest;
        switch (scale)
        {
            case WorkingScale.LogShare:
                logSlope = Math.Log(1 - Math.Exp(working));
                return working - logSlope;
            case WorkingScale.Share:
                logRest = Math.Log(1 - working);
                logSlope = Math.Log(working) + logRest;
                return logSlope - (2 * logRest);
            case WorkingScale.Amount:
                return logSlope = Math.Log(working);
            default:
                logSlope = 0;
                return working;
        }
    }

    /// <summary>The scale on which a parameter's value is linear.</summary>
    public static WorkingScale OfValue(Prior prior) =>
        double.IsInfinity(prior.Lower) ? WorkingScale.Position
        : double.IsInfinity(prior.Upper) ? WorkingScale.Amount
        : WorkingScale.Share;

    /// <summary>Starts from logarithms, and changes one coordinate's scale at a time where a Gaussian then fits the draws better (Box and Cox 1964).</summary>
    public static WorkingScale[] Choose(double[][] draws, int[] coordinates, IReadOnlyList<Prior> priors)
    {
        Candidate[][] candidates =
        [
            .. coordinates.Select(c => Options(priors[c]).Select(scale => new Candidate(scale, draws, c)).ToArray()),
        ];
        Candidate[] chosen = [.. candidates.Select(options => options[0])];
        var correlation = Matrix<double>.Build.Dense(chosen.Length, chosen.Length, (a, b) =>
            a == b ? 1 + 1e-6 : chosen[a].Correlation(chosen[b])
        );
        for (int i = 0; i < chosen.Length; i++)
        {
            double Fit(Candidate candidate)
            {
                chosen[i] = candidate;
                for (int other = 0; other < chosen.Length; other++)
                {
                    correlation[i, other] = correlation[other, i] =
                        other == i ? 1 + 1e-6 : candidate.Correlation(chosen[other]);
                }

                return candidate.Gain
                    - (correlation.Cholesky().DeterminantLn / 2)
                    - (candidate.Scale == WorkingScale.Position && candidates[i].Length == 3 ? LogitHandicap : 0);
            }

            if (candidates[i].Length > 1)
            {
                Fit(candidates[i].MaxBy(Fit)!);
            }
        }

        return [.. chosen.Select(candidate => candidate.Scale)];
    }

    private static WorkingScale[] Options(Prior prior) =>
        OfValue(prior) switch
        {
            WorkingScale.Share => [WorkingScale.LogShare, WorkingScale.Share, WorkingScale.Position],
            WorkingScale.Amount => [WorkingScale.Position, WorkingScale.Amount],
            _ => [WorkingScale.Position],
        };

    private sealed class Candidate
    {
        private readonly double[] standardised;

        public Candidate(WorkingScale scale, double[][] draws, int coordinate)
        {
            double logSlopes = 0;
            standardised = new double[draws.Length];
            for (int i = 0; i < draws.Length; i++)
            {
                standardised[i] = scale.FromPosition(draws[i][coordinate], out double logSlope);
                logSlopes += logSlope;
            }

            double mean = ArrayStatistics.Mean(standardised),
                deviation = ArrayStatistics.PopulationStandardDeviation(standardised);
            bool varies = deviation > 1e-9 * Math.Abs(mean) && double.IsFinite(deviation);
            standardised = Array.ConvertAll(standardised, value => varies ? (value - mean) / deviation : 0);
            (Scale, Gain) = (scale, varies ? (logSlopes / draws.Length) - Math.Log(deviation) : double.MinValue);
        }

        public WorkingScale Scale { get; }

        /// <summary>The mean log density of the positions under a Gaussian on this scale, up to a constant.</summary>
        public double Gain { get; }

        public double Correlation(Candidate other) =>
            TensorPrimitives.Dot<double>(standardised, other.standardised) / standardised.Length;
    }
}
