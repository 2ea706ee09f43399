namespace Daybreak.Models.Units.Definition;

/// <summary>
/// What is fixed about the units. Every array is indexed by unit. Units are in order of <see cref="Entered"/>, and then
/// in ordinal order of id. The stays of one site share its id.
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

    /// <summary>
    /// <c>a</c>: the first day on which each unit is exposed, which is never before the model's start. Null if all
    /// are there throughout.
    /// </summary>
    public int[]? Entered { get; init; }

    /// <summary>
    /// Null if every unit has a row of its own. Otherwise, for each of the alike units that one row or number stands
    /// for, the id of that pool. The k-th case from a pool takes its k-th unit, so naming one changes no unit's number.
    /// </summary>
    public IReadOnlyList<string?>? Pools { get; init; }

    /// <summary>The given units, in that order. One may be given twice.</summary>
    public UnitPopulation Select(IReadOnlyList<int> units)
    {
        T[] Of<T>(IReadOnlyList<T> values) => [.. units.Select(unit => values[unit])];
        return this with
        {
            Ids = Of(Ids),
            X = X is null ? null : Of(X),
            Y = Y is null ? null : Of(Y),
            MapPlaces = MapPlaces is var (longitudes, latitudes) ? (Of(longitudes), Of(latitudes)) : null,
            Covariates =
            [
                .. Covariates.Select(covariate =>
                    covariate with
                    {
                        Values = Of(covariate.Values),
                        KnownFrom = covariate.KnownFrom is null ? null : Of(covariate.KnownFrom),
                    }
                ),
            ],
            Groupings = [.. Groupings.Select(grouping => grouping with { Group = Of(grouping.Group) })],
            Entered = Entered is null ? null : Of(Entered),
            Pools = Pools is null ? null : Of(Pools),
        };
    }

    /// <summary>The units that have entered by a day. One from a pool has the pool's id until it is in the data.</summary>
    public UnitPopulation AsOf(int day, Observations known)
    {
        int count = Entered?.Count(entered => entered <= day) ?? Count;
        var present = (count == Count ? this : Select([.. Enumerable.Range(0, count)])).WithDaysAsOf(day);
        if (present.Pools is not { } pools)
        {
            return present;
        }

        HashSet<int> named = [.. known.Records.Select(record => record.Unit), .. known.Tests.Select(test => test.Unit)];
        return present with
        {
            Ids = [.. present.Ids.Select((id, unit) => named.Contains(unit) ? id : pools[unit] ?? id)],
        };
    }

    /// <summary>With a blank for each value in a column of days that is not yet known.</summary>
    public UnitPopulation WithDaysAsOf(int day) =>
        Covariates.Any(covariate => covariate.KnownFrom is not null)
            ? this with
            {
                Covariates = [.. Covariates.Select(covariate => covariate.AsOf(day))],
            }
            : this;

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
internal sealed record Covariate(string Name, double[] Values)
{
    /// <summary>A blank in a column of days. It is later than every day, and exact in single precision.</summary>
    public const double NoDay = 1 << 23;

    /// <summary>Whether the values are the numbers of calendar days, as <c>t</c> is in a formula as read.</summary>
    public bool HoldsDays { get; init; }

    /// <summary>
    /// In a column of days, the model day on which each value is news. No formula can tell it from a blank before that.
    /// It is minus <see cref="Observations.Never"/> for a blank, and for a value that counts from the first.
    /// </summary>
    public int[]? KnownFrom { get; init; }

    public Covariate AsOf(int day) =>
        KnownFrom is null
            ? this
            : this with
            {
                Values = [.. Values.Zip(KnownFrom, (value, known) => known <= day ? value : NoDay)],
                KnownFrom = Array.ConvertAll(KnownFrom, known => known <= day ? known : -Observations.Never),
            };
}

/// <summary>Each unit's group, numbered from 0, or -1 for a unit in none.</summary>
internal sealed record Grouping(string Name, int[] Group);
