namespace Daybreak.Models.Populations.Definition;

/// <summary>How one count grew, or shrank, as late reports and corrections came.</summary>
/// <param name="Changes">What was added on each model day, from that of its first publication.</param>
internal sealed record Arrivals((int Day, double Added)[] Changes)
{
    public int FirstDay => Changes[0].Day;

    /// <summary>The history of the sum of some counts.</summary>
    public static Arrivals Sum(IEnumerable<(int Day, double Added)> changes) =>
        new([.. changes.GroupBy(one => one.Day, (day, same) => (day, same.Sum(one => one.Added))).Order()]);

    /// <summary>The count as it stood on a day.</summary>
    public double By(int day)
    {
        double sum = 0;
        foreach (var change in Changes)
        {
            sum += change.Day <= day ? change.Added : 0;
        }

        return Math.Max(0, sum);
    }
}

/// <summary>Where a stream's history of reports comes from.</summary>
internal enum HistorySource
{
    /// <summary>Earlier versions in its own table, whose counts are those of the last.</summary>
    Versions,

    /// <summary>Its own table is a triangle, which gives the counts as they stood on any day.</summary>
    OwnTriangle,

    /// <summary>Another table. The stream's own counts are taken to be those of today.</summary>
    OtherTriangle,
}

/// <summary>How the counts of earlier periods filled in, from which a delay in reporting is learnt.</summary>
/// <param name="Source">Where it comes from.</param>
/// <param name="Periods">In order of time, each period's count in the parts that are published apart, such as groups.</param>
/// <param name="Issues">The model days on which counts were published, ascending.</param>
internal sealed record ReportingHistory(HistorySource Source, (DayRange Days, Arrivals[] Parts)[] Periods, int[] Issues)
{
    /// <summary>How many of the latest periods tell how complete a count of some age is.</summary>
    public int Recent { get; init; }

    /// <summary>The days after a period's end from which its count is taken as final.</summary>
    public int Within { get; init; }

    /// <summary>Days of a triangle that hold only zeros because nothing was published. They are no issues.</summary>
    public int[] Skipped { get; init; } = [];

    /// <summary>What is known of the delay on a day. Of a triangle, no later cell is read.</summary>
    public LearntDelay Learn(int today) =>
        new(this, Source == HistorySource.Versions ? Issues : Array.FindAll(Issues, day => day <= today), today);
}
