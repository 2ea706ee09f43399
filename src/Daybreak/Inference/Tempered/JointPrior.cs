using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Parameters;
using MathNet.Numerics;

namespace Daybreak.Inference.Tempered;

/// <summary>A drift's formulas at one position.</summary>
internal readonly record struct DriftLaw(double InitialSd, double StepSd, double Persistence);

/// <summary>
/// The log prior of a space at the speed that moves need: each drift's formulas are evaluated once, and
/// not for every knot. A position may be longer than the space, and the rest of it is not read.
/// </summary>
internal sealed class JointPrior
{
    private readonly ParameterSpace named;
    private readonly Drift[] drifts;

    public JointPrior(ParameterSpace space)
    {
        named = space.Through(int.MinValue);
        var byDrift = Enumerable.Range(0, space.Knots.Count).GroupBy(knot => space.Knots[knot].Drift).ToArray();
        drifts = [.. byDrift.Select(knots => space.Schedule!.Drifts[knots.Key])];
        Paths = [.. byDrift.Select(knots => knots.ToArray())];
        KnotCount = space.Knots.Count;
    }

    /// <summary>The coordinate of the first knot.</summary>
    public int FirstKnot => named.Dimension;

    public int KnotCount { get; }

    /// <summary>For each drift that has begun, the indices of its knots among all knots, in order.</summary>
    public int[][] Paths { get; }

    /// <summary>Whether the density of a space is more than the product of its coordinates' own priors.</summary>
    public static bool IsNeeded(ParameterSpace space) => space.HasDependentPriors;

    /// <summary>
    /// Whether a named coordinate's posterior may differ from its own prior even if no data reads it. Where any named
    /// prior uses another parameter, all are taken to be so.
    /// </summary>
    public bool Involves(int coordinate) =>
        IsNeeded(named)
        || drifts
            .SelectMany(drift => drift.Formulas)
            .Any(formula => formula.Uses(Scope.Parameter, named.ValueIndices[coordinate]));

    /// <summary>Writes the law of each of the <see cref="Paths"/>.</summary>
    public void Laws(ReadOnlySpan<double> position, Span<DriftLaw> laws)
    {
        Span<double> values = stackalloc double[named.All.Count];
        named.ToValues(position, values);
        for (int path = 0; path < drifts.Length; path++)
        {
            var drift = drifts[path];
            laws[path] = new DriftLaw(
                drift.InitialSd.Evaluate(values),
                drift.StepSd.Evaluate(values),
                drift.Persistence.Evaluate(values)
            );
        }
    }

    [MethodImpl(Simd.Hot)]
    public double LogDensity(ReadOnlySpan<double> position)
    {
        Span<DriftLaw> laws = stackalloc DriftLaw[drifts.Length];
        Laws(position, laws);
        var knots = position[FirstKnot..];
        double sum = named.LogPrior(position[..FirstKnot]) - (KnotCount * Constants.LogSqrt2Pi);
        for (int index = 0; index < Paths.Length; index++)
        {
            int[] path = Paths[index];
            var (initialSd, stepSd, persistence) = laws[index];
            double first = knots[path[0]] / initialSd;
            sum -= (first * first / 2) + Math.Log(initialSd);
            double squares = 0;
            for (int k = 1; k < path.Length; k++)
            {
                double step = knots[path[k]] - (persistence * knots[path[k - 1]]);
                squares += step * step;
            }

            sum -= path.Length == 1 ? 0 : (squares / (2 * stepSd * stepSd)) + ((path.Length - 1) * Math.Log(stepSd));
        }

        return double.IsNaN(sum) ? double.NegativeInfinity : sum;
    }
}
