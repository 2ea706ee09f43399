namespace Daybreak.Results;

/// <summary>Everything that one command found, as tables.</summary>
public sealed class ResultSet
{
    internal ResultSet(string kind, object day, IEnumerable<ResultTable> tables)
    {
        Kind = kind;
        Day = day;
        Tables = [.. tables];
    }

    /// <summary>The kind of model: <c>units</c>, <c>population</c> or <c>custom</c>.</summary>
    public string Kind { get; }

    /// <summary>
    /// The day that the results describe: a <see cref="DateOnly"/> or an <see cref="int"/>, whichever the data uses.
    /// </summary>
    public object Day { get; }

    /// <summary>A table for each result file.</summary>
    public IReadOnlyList<ResultTable> Tables { get; }

    /// <summary>What the user should know: warnings about the files, corrections, refits and alarms.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    /// <summary>What to call the analysis, on the report page.</summary>
    internal string Title { get; init; } = "";

    internal int Particles { get; init; }

    /// <summary>The targets of the forecast that make its headline.</summary>
    internal IReadOnlyList<CountedTarget> Counted { get; init; } = [];

    /// <summary>For their priors.</summary>
    internal Daybreak.Parameters.ParameterSpace Parameters { get; init; } = new([]);

    /// <summary>The table of a name, such as <c>summary</c> or <c>risk</c>.</summary>
    /// <param name="name">The name of its file, without <c>.csv</c>.</param>
    public ResultTable this[string name] =>
        Find(name)
        ?? throw new ArgumentException(
            $"There is no table {name}. There are {string.Join(", ", Tables.Select(table => table.Name))}.",
            nameof(name)
        );

    /// <summary>The day's posterior of a free parameter or derived quantity.</summary>
    /// <param name="variable">Its name.</param>
    public Estimate Estimate(string variable)
    {
        var row = this["summary"].Rows.LastOrDefault(row => row.Text("variable") == variable && Day.Equals(row["day"]));
        if (row is null)
        {
            throw new ArgumentException(
                $"There is no free parameter or derived quantity {variable}.",
                nameof(variable)
            );
        }

        return new(row.Number("mean"), row.Number("sd"), row.Number("q2.5"), row.Number("q50"), row.Number("q97.5"));
    }

    internal ResultTable? Find(string name) => Tables.FirstOrDefault(table => table.Name == name);
}
