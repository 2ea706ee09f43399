using Daybreak.Numerics;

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
        for (int i = 0; i < priors.Length; i++)
        {
            sum += priors[i].LogDensity(position[i]);
        }

        return sum;
    }

    /// <summary>Draws a position from the priors.</summary>
    public double[] Draw(Rng rng) => [.. priors.Select(prior => prior.Draw(rng))];
}
