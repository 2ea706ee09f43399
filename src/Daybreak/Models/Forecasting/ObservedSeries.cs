using Daybreak.Input;
using Daybreak.Results;

namespace Daybreak.Models.Forecasting;

/// <summary>
/// What was seen of one target of a forecast in one location. Its days are calendar days, so that it means the same
/// beside any reading of the files.
/// </summary>
internal sealed record ObservedSeries
{
    private readonly ILookup<CalendarDay, ObservedValue> byLastDay;

    /// <param name="target">As a forecast names it.</param>
    /// <param name="location">As a forecast names it.</param>
    /// <param name="values">In any order.</param>
    public ObservedSeries(string target, string location, IEnumerable<ObservedValue> values)
    {
        Target = target;
        Location = location;
        Values = [.. values.OrderBy(value => value.Last).ThenBy(value => value.First)];
        byLastDay = Values.ToLookup(value => value.Last);
    }

    public string Target { get; }

    public string Location { get; init; }

    /// <summary>In order of their last days.</summary>
    public IReadOnlyList<ObservedValue> Values { get; }

    /// <summary>Whether a value of several days is their mean, as a prevalence's is, and not their total.</summary>
    public bool IsLevel { get; init; }

    /// <summary>Whether the series of several locations have a sum. Concentrations have none.</summary>
    public bool AddsUp { get; init; } = true;

    /// <summary>The highest limit of detection that a value lay below. Such a value is given as its limit.</summary>
    public double? Limit { get; init; }

    /// <summary>Whether it is the sum of other locations' series.</summary>
    public bool IsTotal { get; init; }

    /// <summary>Who is counted, where readings can differ in that. Series that do are not alike.</summary>
    public string Covers { get; init; } = "";

    /// <summary>The calendar day of a label from <see cref="IDays.Label"/>.</summary>
    public static CalendarDay DayOf(object label) => label is DateOnly date ? CalendarDay.Of(date) : new((int)label);

    /// <summary>
    /// The count of the <paramref name="length"/> days that end on <paramref name="last"/>, or their mean level. Null
    /// unless the values make up just those days.
    /// </summary>
    public double? Over(CalendarDay last, int length)
    {
        var first = last - (length - 1);
        double sum = 0;
        while (last >= first)
        {
            if (byLastDay[last].FirstOrDefault(value => value.First >= first) is not { } longest)
            {
                return null;
            }

            sum += IsLevel ? longest.Value * ((longest.Last - longest.First + 1.0) / length) : longest.Value;
            last = longest.First - 1;
        }

        return sum;
    }
}

/// <summary>A count of some days, both ends included, or their mean level.</summary>
internal sealed record ObservedValue(CalendarDay First, CalendarDay Last, double Value)
{
    /// <summary>Of the model days from <paramref name="first"/> to <paramref name="last"/>.</summary>
    public static ObservedValue Of(IDays days, int first, int last, double value) =>
        new(ObservedSeries.DayOf(days.Label(first - 1)) + 1, ObservedSeries.DayOf(days.Label(last)), value);
}
