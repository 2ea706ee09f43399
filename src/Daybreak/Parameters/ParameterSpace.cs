namespace Daybreak.Parameters;

/// <summary>A named parameter: free under its prior, or fixed at <paramref name="Value"/> when it has none.</summary>
internal sealed record Parameter(string Name, Prior? Prior, double Value = double.NaN)
{
    /// <summary>The text that gave the value or the prior, such as <c>exp(-1)</c>. Null if there was none.</summary>
    public string? Written { get; init; }

    /// <summary>Whether it is a knot of a drift, whose <see cref="Prior"/> is only a placeholder.</summary>
    public bool IsKnot { get; init; }

    /// <summary>Its value, or its prior's median with any parents at theirs.</summary>
    public double Median => Prior?.Quantile(0.5) ?? Value;
}

/// <summary>
/// A model's parameters. Formulas read <i>values</i>, one for every parameter. Samplers move a <i>position</i>, with
/// one unconstrained coordinate for each free parameter.
/// </summary>
internal sealed partial class ParameterSpace
{
    /// <summary>Stands among the <see cref="Priors"/> for a knot's. Only its bounds hold: a knot may be any number.</summary>
    private static readonly NormalPrior Unbounded = new(0, 1);

    private readonly Prior[] priors;
    private readonly int[] valueIndices;
    private readonly double[] fixedValues;
    private readonly Knot[] knots;

    /// <param name="parameters">In ordinal order of name, so that the order in a model file changes nothing.</param>
    public ParameterSpace(IReadOnlyList<Parameter> parameters)
        : this(parameters, schedule: null, knots: []) { }

    private ParameterSpace(IReadOnlyList<Parameter> parameters, KnotSchedule? schedule, Knot[] knots)
    {
        Schedule = schedule;
        this.knots = knots;
        All = parameters;
        valueIndices = [.. Enumerable.Range(0, parameters.Count).Where(index => parameters[index].Prior is not null)];
        priors = [.. valueIndices.Select(index => parameters[index].Prior!)];
        fixedValues = [.. parameters.Select(parameter => parameter.Value)];
        FreeNames = [.. valueIndices.Select(index => parameters[index].Name)];
        dependent = DependentCoordinates();
        knotsOfDrift = KnotCoordinates();
    }

    /// <summary>Free and fixed alike, in the order of the values.</summary>
    public IReadOnlyList<Parameter> All { get; }

    /// <summary>The name of each coordinate of a position.</summary>
    public IReadOnlyList<string> FreeNames { get; }

    /// <summary>
    /// The prior of each coordinate of a position. Where <see cref="IsDependent"/>, only its bounds and transform hold.
    /// </summary>
    public IReadOnlyList<Prior> Priors => priors;

    /// <summary>For each coordinate of a position, its index among the values.</summary>
    public IReadOnlyList<int> ValueIndices => valueIndices;

    public int Dimension => priors.Length;

    /// <summary>Null for a model with no drift.</summary>
    public KnotSchedule? Schedule { get; }

    /// <summary>The last of the values, and of the coordinates. A knot's coordinate is its value.</summary>
    public IReadOnlyList<Knot> Knots => knots;

    /// <summary>How many coordinates come before the knots.</summary>
    public int NamedDimension => priors.Length - knots.Length;

    /// <summary>How many values come before the knots.</summary>
    public int NamedCount => fixedValues.Length - knots.Length;

    /// <summary>The same named parameters, with the knots that act by a calendar day.</summary>
    public ParameterSpace WithKnots(KnotSchedule? schedule, int day)
    {
        if (schedule is null || (schedule == Schedule && schedule.CountBy(day) == knots.Length))
        {
            return this;
        }

        var acting = schedule.Through(day);
        var added = acting.Select(knot => new Parameter(schedule.NameOf(knot), Unbounded) { IsKnot = true });
        return new([.. All.Take(schedule.NamedCount), .. added], schedule, acting);
    }

    /// <summary>As <see cref="WithKnots"/>, for the drifts that it has.</summary>
    public ParameterSpace Through(int day) => WithKnots(Schedule, day);

    /// <summary>As <see cref="Through"/>, for a model day.</summary>
    public ParameterSpace ThroughModelDay(int day) => Schedule is null ? this : Through(Schedule.CalendarDayOf(day));

    /// <summary>How many of the <see cref="Knots"/> have acted by a model day.</summary>
    public int KnotsActing(int day) => Math.Min(knots.Length, Schedule?.CountBy(Schedule.CalendarDayOf(day)) ?? 0);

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
}
