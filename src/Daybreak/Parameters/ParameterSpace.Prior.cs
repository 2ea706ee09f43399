using Daybreak.Formulas;
using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Parameters;

// The joint prior: each coordinate's, given its parents. The densities and the draws of knots allocate nothing.
internal sealed partial class ParameterSpace
{
    /// <summary>How often a draw is made again because its parents left some prior without valid arguments.</summary>
    private const int MostRedraws = 1000;

    /// <summary>The named coordinates whose priors use other parameters, each after those of its parents.</summary>
    private readonly int[] dependent;

    /// <summary>By drift: the coordinates of its knots.</summary>
    private readonly int[][] knotsOfDrift;

    /// <summary>Whether any coordinate, named or knot, <see cref="IsDependent"/>.</summary>
    public bool HasDependentPriors => dependent.Length + knots.Length > 0;

    /// <summary>Every coordinate, each after its parents.</summary>
    public IEnumerable<int> DrawOrder =>
        Enumerable
            .Range(0, NamedDimension)
            .Where(coordinate => !IsDependent(coordinate))
            .Concat(dependent)
            .Concat(Enumerable.Range(NamedDimension, knots.Length));

    /// <summary>Whether a coordinate's density depends on other parameters, as every knot's does.</summary>
    public bool IsDependent(int coordinate) => coordinate >= NamedDimension || priors[coordinate] is DependentPrior;

    /// <summary>The coordinates that a coordinate's prior reads, in ascending order. This is not for inner loops.</summary>
    public int[] ParentsOf(int coordinate)
    {
        IEnumerable<Expr> formulas = (priors[coordinate] as DependentPrior)?.Arguments ?? [];
        int[] previous = [];
        if (coordinate >= NamedDimension)
        {
            var knot = knots[coordinate - NamedDimension];
            var drift = Schedule!.Drifts[knot.Drift];
            formulas = knot.Number == 0 ? [drift.InitialSd] : [drift.StepSd, drift.Persistence];
            previous = knot.Number == 0 ? [] : [knotsOfDrift[knot.Drift][knot.Number - 1]];
        }

        var used = formulas.SelectMany(one => one.Variables()).Select(one => Array.IndexOf(valueIndices, one.Index));
        return [.. used.Where(parent => parent >= 0).Distinct().Order(), .. previous];
    }

    public double LogPrior(ReadOnlySpan<double> position) => LogPrior(position, knots.Length);

    /// <summary>The log density of the named parameters and so many of the first knots. No later one is read.</summary>
    public double LogPrior(ReadOnlySpan<double> position, int knotCount)
    {
        double sum = 0;
        if (dependent.Length + knotCount == 0)
        {
            for (int i = 0; i < NamedDimension; i++)
            {
                sum += priors[i].LogDensity(position[i]);
            }

            return sum;
        }

        var values = NamedValues(position, stackalloc double[NamedCount]);
        for (int i = 0; i < NamedDimension; i++)
        {
            sum += priors[i] is DependentPrior prior
                ? prior.LogDensity(position[i], values)
                : priors[i].LogDensity(position[i]);
        }

        return sum + LogDensityOfKnots(position, knotCount, values);
    }

    /// <summary>The log density of so many of the first knots, given the named parameters.</summary>
    public double LogPriorOfKnots(ReadOnlySpan<double> position, int count) =>
        LogDensityOfKnots(position, count, NamedValues(position, stackalloc double[NamedCount]));

    /// <summary>The log density of one coordinate, given its parents.</summary>
    public double LogPriorOf(ReadOnlySpan<double> position, int coordinate)
    {
        if (!IsDependent(coordinate))
        {
            return priors[coordinate].LogDensity(position[coordinate]);
        }

        var values = NamedValues(position, stackalloc double[NamedCount]);
        if (priors[coordinate] is DependentPrior prior)
        {
            return prior.LogDensity(position[coordinate], values);
        }

        var (mean, sd) = StepTo(knots[coordinate - NamedDimension], position, values);
        return PriorForm.Normal.LogDensity(mean, sd, shift: 0, position[coordinate]);
    }

    /// <summary>A coordinate's prior given its parents' values. Null if they define no distribution.</summary>
    public Prior? PriorGiven(int coordinate, ReadOnlySpan<double> values)
    {
        if (coordinate < NamedDimension)
        {
            return priors[coordinate] is DependentPrior prior ? prior.Given(values) : priors[coordinate];
        }

        var knot = knots[coordinate - NamedDimension];
        double previous = knot.Number == 0 ? 0 : values[valueIndices[knotsOfDrift[knot.Drift][knot.Number - 1]]];
        var (mean, sd) = Schedule!.Drifts[knot.Drift].Step(knot.Number, previous, values);
        return PriorForm.Normal.At(mean, sd, shift: 0);
    }

    /// <summary>
    /// A new position for one coordinate, from its prior given its parents. If they define no distribution it is still
    /// a number, but has no density.
    /// </summary>
    public double DrawGiven(ReadOnlySpan<double> position, int coordinate, Rng rng)
    {
        if (!IsDependent(coordinate))
        {
            return priors[coordinate].Draw(rng);
        }

        var values = NamedValues(position, stackalloc double[NamedCount]);
        return priors[coordinate] is DependentPrior prior
            ? (prior.Given(values) ?? prior.Typical).Draw(rng)
            : DrawKnot(knots[coordinate - NamedDimension], position, values, rng);
    }

    /// <summary>Draws the knots from the <paramref name="first"/> on, each given the one before, in place.</summary>
    public void DrawKnots(Span<double> position, int first, Rng rng) => DrawKnots(position, first, knots.Length, rng);

    /// <summary>Draws the knots from the <paramref name="first"/> up to, and not including, the <paramref name="end"/>.</summary>
    public void DrawKnots(Span<double> position, int first, int end, Rng rng)
    {
        if (first >= end)
        {
            return;
        }

        var values = NamedValues(position, stackalloc double[NamedCount]);
        for (int i = first; i < end; i++)
        {
            position[NamedDimension + i] = DrawKnot(knots[i], position, values, rng);
        }
    }

    /// <summary>A position of this space: the start of another, with fresh knots after the <paramref name="known"/> ones.</summary>
    public double[] Continue(ReadOnlySpan<double> position, int known, Rng rng)
    {
        double[] longer = new double[Dimension];
        position[..(NamedDimension + known)].CopyTo(longer);
        DrawKnots(longer, known, rng);
        return longer;
    }

    /// <summary>Draws a position from the priors.</summary>
    public double[] Draw(Rng rng) => Draw(rng, knots.Length);

    /// <summary>Draws the named parameters and so many of the first knots. The rest are left at 0.</summary>
    public double[] Draw(Rng rng, int knotCount)
    {
        double[] position = new double[Dimension];
        for (int attempt = 0; attempt < MostRedraws; attempt++)
        {
            for (int i = 0; i < NamedDimension; i++)
            {
                position[i] = priors[i] is DependentPrior ? 0 : priors[i].Draw(rng);
            }

            foreach (int i in dependent)
            {
                position[i] = DrawGiven(position, i, rng);
            }

            DrawKnots(position, first: 0, knotCount, rng);
            if (dependent.Length + knotCount == 0 || double.IsFinite(LogPrior(position, knotCount)))
            {
                break;
            }
        }

        return position;
    }

    /// <summary>A parent has fewer ancestors than its child, so that number puts them in order.</summary>
    private int[] DependentCoordinates() =>
        [
            .. Enumerable
                .Range(0, NamedDimension)
                .Where(coordinate => priors[coordinate] is DependentPrior)
                .OrderBy(coordinate => ((DependentPrior)priors[coordinate]).Ancestors.Count),
        ];

    private int[][] KnotCoordinates()
    {
        var coordinates = Enumerable.Range(NamedDimension, knots.Length).ToLookup(i => knots[i - NamedDimension].Drift);
        return [.. Enumerable.Range(0, Schedule?.Drifts.Count ?? 0).Select(drift => coordinates[drift].ToArray())];
    }

    private ReadOnlySpan<double> NamedValues(scoped ReadOnlySpan<double> position, Span<double> values)
    {
        fixedValues.AsSpan(0, values.Length).CopyTo(values);
        for (int i = 0; i < NamedDimension; i++)
        {
            values[valueIndices[i]] = priors[i].ToValue(position[i]);
        }

        return values;
    }

    /// <summary>
    /// For each drift, the first knot's density, and then -Σ (x(k) - persistence × x(k - 1))² / (2 sd²) - n log(sd √(2π))
    /// for its n steps.
    /// </summary>
    private double LogDensityOfKnots(ReadOnlySpan<double> position, int count, ReadOnlySpan<double> values)
    {
        int end = NamedDimension + count;
        double sum = 0;
        for (int index = 0; index < knotsOfDrift.Length; index++)
        {
            int[] path = knotsOfDrift[index];
            if (path.Length == 0 || path[0] >= end)
            {
                continue;
            }

            var drift = Schedule!.Drifts[index];
            sum += NormalPrior.LogDensity(position[path[0]], 0, drift.InitialSd.Evaluate(values));

            double persistence = drift.Persistence.Evaluate(values);
            double squares = 0;
            int steps = 0;
            for (; steps + 1 < path.Length && path[steps + 1] < end; steps++)
            {
                double step = position[path[steps + 1]] - (persistence * position[path[steps]]);
                squares += step * step;
            }

            if (steps > 0)
            {
                double sd = drift.StepSd.Evaluate(values);
                sum -= (squares / (2 * sd * sd)) + (steps * (Math.Log(sd) + Constants.LogSqrt2Pi));
            }
        }

        return double.IsNaN(sum) ? double.NegativeInfinity : sum;
    }

    private double DrawKnot(Knot knot, ReadOnlySpan<double> position, ReadOnlySpan<double> values, Rng rng)
    {
        var (mean, sd) = StepTo(knot, position, values);
        return mean + (sd * rng.Normal());
    }

    private (double Mean, double Sd) StepTo(Knot knot, ReadOnlySpan<double> position, ReadOnlySpan<double> values)
    {
        double previous = knot.Number == 0 ? 0 : position[knotsOfDrift[knot.Drift][knot.Number - 1]];
        return Schedule!.Drifts[knot.Drift].Step(knot.Number, previous, values);
    }
}
