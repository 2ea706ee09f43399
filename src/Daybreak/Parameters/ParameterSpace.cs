using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Parameters;

/// <summary>A named parameter: free under its prior, or fixed at <paramref name="Value"/> when it has none.</summary>
internal sealed record Parameter(string Name, Prior? Prior, double Value = double.NaN)
{
    /// <summary>The text that gave the value or the prior, such as <c>exp(-1)</c>. Null if there was none.</summary>
    public string? Written { get; init; }
}

/// <summary>
/// A model's parameters. Formulas read <i>values</i>, one for every parameter. Samplers move a <i>position</i>, with
/// one unconstrained coordinate for each free parameter.
/// </summary>
internal sealed class ParameterSpace
{
    /// <summary>Stands among the <see cref="Priors"/> for a knot's. Only its bounds hold: a knot may be any number.</summary>
    private static readonly NormalPrior Unbounded = new(0, 1);

    private readonly Prior[] priors;
    private readonly int[] valueIndices;
    private readonly double[] fixedValues;

    /// <param name="parameters">In ordinal order of name, so that the order in a model file changes nothing.</param>
    public ParameterSpace(IReadOnlyList<Parameter> parameters)
    {
        All = parameters;
        valueIndices = [.. Enumerable.Range(0, parameters.Count).Where(index => parameters[index].Prior is not null)];
        priors = [.. valueIndices.Select(index => parameters[index].Prior!)];
        fixedValues = [.. parameters.Select(parameter => parameter.Value)];
        FreeNames = [.. valueIndices.Select(index => parameters[index].Name)];
    }

    /// <summary>Free and fixed alike, in the order of the values.</summary>
    public IReadOnlyList<Parameter> All { get; }

    /// <summary>The name of each coordinate of a position.</summary>
    public IReadOnlyList<string> FreeNames { get; }

    /// <summary>The prior of each coordinate of a position.</summary>
    public IReadOnlyList<Prior> Priors => priors;

    /// <summary>For each coordinate of a position, its index among the values.</summary>
    public IReadOnlyList<int> ValueIndices => valueIndices;

    public int Dimension => priors.Length;

    /// <summary>Null for a model with no drift.</summary>
    public KnotSchedule? Schedule { get; private init; }

    /// <summary>The last of the values, and of the coordinates. A knot's coordinate is its value.</summary>
    public IReadOnlyList<Knot> Knots { get; private init; } = [];

    /// <summary>How many coordinates come before the knots.</summary>
    public int NamedDimension => Dimension - Knots.Count;

    /// <summary>The same named parameters, with the knots that act by a calendar day.</summary>
    public ParameterSpace WithKnots(KnotSchedule? schedule, int day)
    {
        if (schedule is null)
        {
            return this;
        }

        var knots = schedule.Through(day);
        var added = knots.Select(knot => new Parameter(schedule.NameOf(knot), Unbounded));
        return new([.. All.Take(schedule.NamedCount), .. added]) { Schedule = schedule, Knots = knots };
    }

    /// <summary>As <see cref="WithKnots"/>, for the drifts that it has.</summary>
    public ParameterSpace Through(int day) => WithKnots(Schedule, day);

    /// <summary>The coordinate of a knot, which must be among <see cref="Knots"/>.</summary>
    public int CoordinateOf(Knot knot) => Schedule!.ValueIndexOf(knot) - Schedule.NamedCount + NamedDimension;

    public void ToValues(ReadOnlySpan<double> position, Span<double> values)
    {
        fixedValues.CopyTo(values);
        for (int i = 0; i < priors.Length; i++)
        {
            values[valueIndices[i]] = priors[i].ToValue(position[i]);
        }
    }

    public double[] ToValues(ReadOnlySpan<double> position)
    {
        var values = new double[All.Count];
        ToValues(position, values);
        return values;
    }

    public double LogPrior(ReadOnlySpan<double> position)
    {
        double sum = 0;
        for (int i = 0; i < NamedDimension; i++)
        {
            sum += priors[i].LogDensity(position[i]);
        }

        return Knots.Count == 0 ? sum : sum + LogPriorOfKnots(position, Knots.Count);
    }

    /// <summary>The log density of so many of the first knots, given the named parameters.</summary>
    public double LogPriorOfKnots(ReadOnlySpan<double> position, int count)
    {
        double[] values = ToValues(position);
        double sum = 0;
        for (int i = 0; i < count; i++)
        {
            var (mean, sd) = StepTo(Knots[i], position, values);
            double score = (position[NamedDimension + i] - mean) / sd;
            sum -= (score * score / 2) + Math.Log(sd) + Constants.LogSqrt2Pi;
        }

        return double.IsNaN(sum) ? double.NegativeInfinity : sum;
    }

    /// <summary>Draws the knots from the <paramref name="first"/> on, each given the one before, in place.</summary>
    public void DrawKnots(Span<double> position, int first, Rng rng)
    {
        double[] values = ToValues(position);
        for (int i = first; i < Knots.Count; i++)
        {
            var (mean, sd) = StepTo(Knots[i], position, values);
            position[NamedDimension + i] = mean + (sd * rng.Normal());
        }
    }

    /// <summary>Draws a position from the priors.</summary>
    public double[] Draw(Rng rng)
    {
        double[] position =
        [
            .. priors.Take(NamedDimension).Select(prior => prior.Draw(rng)),
            .. new double[Knots.Count],
        ];
        DrawKnots(position, first: 0, rng);
        return position;
    }

    private (double Mean, double Sd) StepTo(Knot knot, ReadOnlySpan<double> position, ReadOnlySpan<double> values)
    {
        double previous = knot.Number == 0 ? 0 : position[CoordinateOf(knot with { Number = knot.Number - 1 })];
        return Schedule!.Drifts[knot.Drift].Step(knot.Number, previous, values);
    }
}
