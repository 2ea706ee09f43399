namespace Daybreak.Models.Units.Definition;

/// <summary>
/// What is fixed about the units. Every array is indexed by unit, and units are in ordinal order of id.
/// </summary>
internal sealed record UnitPopulation(IReadOnlyList<string> Ids)
{
    /// <summary>The Earth's mean radius in kilometres.</summary>
    public const double EarthRadius = 6371.0088;

    public int Count => Ids.Count;

    /// <summary>Eastings, or longitudes in degrees. Null without coordinates.</summary>
    public double[]? X { get; init; }

    /// <summary>Northings, or latitudes in degrees.</summary>
    public double[]? Y { get; init; }

    /// <summary>Whether the coordinates are degrees, and distances are kilometres along a great circle.</summary>
    public bool Geographic { get; init; }

    /// <summary>
    /// Degrees for a map, beside flat coordinates that give the distances. NaN for a unit whose place is not given.
    /// </summary>
    public (double[] Longitudes, double[] Latitudes)? MapPlaces { get; init; }

    /// <summary>The columns that formulas of one unit read, by <see cref="Formulas.Variable.Index"/>.</summary>
    public IReadOnlyList<Covariate> Covariates { get; init; } = [];

    public IReadOnlyList<Grouping> Groupings { get; init; } = [];

    public double[] CovariatesOf(int unit) => [.. Covariates.Select(covariate => covariate.Values[unit])];

    /// <summary>0 without coordinates.</summary>
    public double Distance(int a, int b)
    {
        if (X is null || Y is null)
        {
            return 0;
        }

        double dx = X[a] - X[b];
        double dy = Y[a] - Y[b];
        if (!Geographic)
        {
            return Math.Sqrt((dx * dx) + (dy * dy));
        }

        double north = double.SinPi(dy / 360);
        double east = double.SinPi(dx / 360);
        double haversine = (north * north) + (double.CosPi(Y[a] / 180) * double.CosPi(Y[b] / 180) * east * east);
        return 2 * EarthRadius * Math.Asin(Math.Min(1, Math.Sqrt(haversine)));
    }

    /// <summary>The columns that a <see cref="Route.Kernel"/> reads for two units.</summary>
    public double[] PairColumns(int a, int b, double weight = 1)
    {
        var columns = new double[Route.FirstGroup + Groupings.Count];
        DescribePair(a, b, weight, columns);
        return columns;
    }

    /// <summary>Writes <see cref="PairColumns"/> into room that the caller has.</summary>
    public void DescribePair(int a, int b, double weight, Span<double> columns)
    {
        columns[Route.Distance] = Distance(a, b);
        columns[Route.Weight] = weight;
        for (int g = 0; g < Groupings.Count; g++)
        {
            int[] group = Groupings[g].Group;
            bool shareGroup = group[a] >= 0 && group[a] == group[b];
            columns[Route.FirstGroup + g] = shareGroup ? 1 : 0;
        }
    }
}

/// <summary>A number for each unit. A category is a covariate of 0 and 1 for each level that a formula names.</summary>
internal sealed record Covariate(string Name, double[] Values);

/// <summary>Each unit's group, numbered from 0, or -1 for a unit in none.</summary>
internal sealed record Grouping(string Name, int[] Group);
