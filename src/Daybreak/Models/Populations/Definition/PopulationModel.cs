using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Definition;

/// <summary>
/// A deterministic, age-structured epidemic seen through surveillance streams (Birrell et al. 2019). Day 1 is its first
/// day. Its formulas read the parameters and the columns of <see cref="AgeGroups.Columns"/>.
/// </summary>
/// <param name="Parameters">Free and fixed.</param>
/// <param name="Groups">Who is at risk.</param>
/// <param name="Transmission">How they are infected.</param>
/// <param name="Streams">How infections come to be seen.</param>
/// <param name="Rows">What was seen, in any order.</param>
internal sealed record PopulationModel(
    ParameterSpace Parameters,
    AgeGroups Groups,
    Transmission Transmission,
    IReadOnlyList<DataStream> Streams,
    IReadOnlyList<Observation> Rows
)
{
    /// <summary>The number of the calendar day before day 1. Drifts count calendar days.</summary>
    public int Origin { get; init; }

    /// <summary>The model with the knots that act by a day, and no others.</summary>
    public PopulationModel Through(int day) => this with { Parameters = Parameters.Through(Origin + day) };

    /// <summary>The day on which a row joins the likelihood.</summary>
    public int DayOf(Observation row) => row.Days.Last + Streams[row.Stream].IncompleteDays;

    /// <summary>
    /// The model with the rows that end by a day, as they were read on it. A row none of whose reports can have arrived
    /// yet is left out.
    /// </summary>
    public PopulationModel AsOf(int today)
    {
        LearntDelay?[] learnt = [.. Streams.Select(stream => stream.History?.Learn(today))];
        var rows = Rows.Where(row => row.Days.Last <= today)
            .Select(row => learnt[row.Stream] is { } delay ? delay.Read(row) : row with { AsOf = today })
            .OfType<Observation>()
            .Where(row => Streams[row.Stream].ArrivedShare(row, row.Days.First) > 0);
        return Through(today) with { Rows = [.. rows] };
    }

    /// <summary>Rows with nothing seen, to predict for a stream that has none of its own.</summary>
    public IEnumerable<Observation> RowForEachGroup(int stream, int day) =>
        Enumerable
            .Range(0, Groups.Count)
            .Select(group => new Observation(stream, new(day, day), [group], 0)
            {
                Value = Streams[stream].IsConcentration ? 1 : null,
            });

    /// <summary>The model with no free parameter.</summary>
    /// <param name="values">One for every parameter.</param>
    public PopulationModel FixedAt(double[] values)
    {
        var allFixed = Parameters.All.Zip(values, (parameter, value) => new Parameter(parameter.Name, null, value));
        return this with { Parameters = new([.. allFixed]) };
    }
}

/// <summary>The groups into which the population is divided. They need not be ages.</summary>
/// <param name="Names">Labels, as the population table has them.</param>
/// <param name="Sizes">People in each group: N_a.</param>
/// <param name="Covariates">For each group, the values of the columns after <see cref="DayColumn"/>.</param>
internal sealed record AgeGroups(
    IReadOnlyList<string> Names,
    IReadOnlyList<double> Sizes,
    IReadOnlyList<double[]> Covariates
)
{
    /// <summary>The column that holds the model day.</summary>
    public const int DayColumn = 0;

    public int Count => Names.Count;

    public double Total => Sizes.Sum();

    /// <summary>What a formula's columns hold for one group on one day.</summary>
    public double[] Columns(int day, int group) => [day, .. Covariates[group]];
}

/// <summary>The days from <paramref name="First"/> to <paramref name="Last"/>, both included.</summary>
internal readonly record struct DayRange(int First, int Last)
{
    public int Length => Last - First + 1;

    public bool Contains(int day) => day >= First && day <= Last;

    public IEnumerable<int> Each() => Enumerable.Range(First, Length);
}
