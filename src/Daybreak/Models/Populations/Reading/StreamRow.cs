using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Reading;

/// <summary>A row of a stream on its way from the table to the model.</summary>
/// <param name="Source">The table's row from which it came, for messages.</param>
/// <param name="Days">The days that it covers.</param>
/// <param name="Ages">Whom it covers.</param>
/// <param name="Count">Reports or positive tests. NaN if blank, and the least it can be if censored.</param>
internal sealed record StreamRow(int Source, DayRange Days, RowAges Ages, double Count)
{
    /// <summary>How far above <see cref="Count"/> a censored count may lie. It may be infinite.</summary>
    public double Doubt { get; init; }

    /// <summary>0 for reports.</summary>
    public double Tested { get; init; }

    /// <summary>The number of people among whom the reports arose, where the table gives it.</summary>
    public double? Monitored { get; init; }

    /// <summary>For a row of a triangle, how its count grew.</summary>
    public Arrivals? Arrivals { get; init; }

    public bool IsBlank => double.IsNaN(Count);

    public bool IsExact => !IsBlank && Doubt == 0;

    public double Most => Count + Doubt;

    /// <summary>The same row, unobserved.</summary>
    public StreamRow Blank() => this with { Count = double.NaN, Doubt = 0 };

    /// <summary>The rows of each label, in order of time.</summary>
    public static IEnumerable<StreamRow[]> Series(IEnumerable<StreamRow> rows) =>
        rows.GroupBy(row => row.Ages).Select(series => series.OrderBy(row => row.Days.First).ToArray());
}
