using Daybreak.Models.Populations.Definition;

namespace Daybreak.Drafting;

/// <summary>The size and shape of one stream of counts, to which priors are scaled. Days are model days.</summary>
internal sealed class CountScales
{
    /// <summary>A wave has ended, or a new one begun, when the counts have moved by this factor.</summary>
    private const double Turn = 3;

    /// <summary>
    /// The observed days, each with the reports a day in the week about it, as if all were monitored.
    /// </summary>
    private readonly (int Day, double Rate)[] curve;

    /// <param name="rows">The stream's rows. There must be some.</param>
    public CountScales(IReadOnlyList<Observation> rows)
    {
        SortedDictionary<int, double> daily = [];
        foreach (var row in rows)
        {
            foreach (int day in row.Days.Each())
            {
                daily[day] = daily.GetValueOrDefault(day) + (row.Count / (row.Coverage ?? 1) / row.Days.Length);
            }
        }

        double Smoothed(int day) => Enumerable.Range(day - 3, 7).Where(daily.ContainsKey).Average(near => daily[near]);

        curve = [.. daily.Keys.Select(day => (day, Smoothed(day)))];
        Total = daily.Values.Sum();
        MeanCount = rows.Average(row => row.Count);
        Turns = FindTurns();
        Baseline = curve.Select(one => one.Rate).Order().ElementAt(curve.Length / 4);
    }

    public int FirstDay => curve[0].Day;

    public double Total { get; }

    public double MeanCount { get; }

    /// <summary>The reports a day that a quarter of the days stay below.</summary>
    public double Baseline { get; }

    /// <summary>The days of the peaks that have passed, and of the troughs between them, in turn.</summary>
    public IReadOnlyList<int> Turns { get; }

    /// <summary>Whether the counts have fallen well below their latest peak.</summary>
    public bool HasPeaked => Turns.Count % 2 == 1;

    /// <summary>
    /// The exponential that follows the first rise: its growth a day, and its reports on the first day.
    /// </summary>
    /// <param name="background">The reports a day that are not of this epidemic.</param>
    public (double Growth, double First) Rise(double background)
    {
        const double Slowest = 0.02;
        const double Fastest = 0.7;
        var top = Turns.Count > 0 ? curve.First(one => one.Day == Turns[0]) : curve.MaxBy(one => one.Rate);
        double peak = Math.Max(top.Rate - background, 0.1);

        // Below a hundredth of the peak the counts are mostly noise.
        double floor = Math.Max(peak / 100, Math.Max(0.05, background / 2));
        var foot = curve.LastOrDefault(one => one.Day < top.Day && one.Rate - background <= floor, curve[0]);
        double low = Math.Max(foot.Rate - background, floor);
        double growth = Math.Clamp(
            Math.Log(Math.Max(1, peak / low)) / Math.Max(1, top.Day - foot.Day),
            Slowest,
            Fastest
        );
        return (growth, low * Math.Exp(-growth * (foot.Day - FirstDay)));
    }

    private List<int> FindTurns()
    {
        // A wave must reach a tenth of the highest, and more than chance would give, to count as one.
        double least = Math.Max(1, curve.Max(one => one.Rate) / 10);
        List<int> turns = [];
        var extreme = curve[0];
        foreach (var point in curve)
        {
            bool isRising = turns.Count % 2 == 0;
            bool hasTurned = isRising
                ? extreme.Rate >= least && point.Rate < extreme.Rate / Turn
                : point.Rate >= least && point.Rate > extreme.Rate * Turn;
            if (hasTurned)
            {
                turns.Add(extreme.Day);
            }

            if (hasTurned || (isRising ? point.Rate > extreme.Rate : point.Rate < extreme.Rate))
            {
                extreme = point;
            }
        }

        return turns;
    }
}
