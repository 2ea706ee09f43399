using Daybreak.Models;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>
/// The table <c>drift</c>: each path at its knots, in the past as today's posterior sees it, and on to the end of the
/// forecast.
/// </summary>
internal static class DriftTable
{
    private const int DrawCount = 1000;

    /// <summary>One table, or none for a model with no drift.</summary>
    /// <param name="outbreak">The model.</param>
    /// <param name="posterior">Today's.</param>
    /// <param name="forecast">The table that says how far to look. Null for no further than today.</param>
    public static IEnumerable<ResultTable> Of(IOutbreak outbreak, Posterior posterior, ResultTable? forecast)
    {
        if (outbreak.Parameters.Schedule is not { } schedule)
        {
            yield break;
        }

        // Knots fall on calendar days, which need not end a model day.
        int today = schedule.CalendarDayOf(posterior.Day);
        object todayLabel = outbreak.Days.Label(posterior.Day);
        object Label(int day) =>
            todayLabel is DateOnly date ? date.AddDays(day - today) : (int)todayLabel + day - today;
        int DayOf(object? label) =>
            today
            + (
                todayLabel is DateOnly date
                    ? ((DateOnly)label!).DayNumber - date.DayNumber
                    : (int)label! - (int)todayLabel
            );

        int last = Math.Max(today, forecast?.Rows.Max(row => (int?)DayOf(row["target_end_date"])) ?? today);
        var space = outbreak.Parameters.Through(last);
        double[][] positions = Positions(space, posterior);
        var table = new ResultTable("drift", ["day", "last_day", "drift", "period", .. Estimate.Columns]);
        foreach (var knot in space.Knots.OrderBy(knot => knot.Drift))
        {
            var drift = schedule.Drifts[knot.Drift];
            int day = drift.DayOf(knot.Number);
            int lastDay = drift.IsLinear ? day : day + drift.Every - 1;
            int coordinate = space.CoordinateOf(knot);
            var estimate = Estimate.Of(Array.ConvertAll(positions, position => position[coordinate]));
            table.Add([Label(day), Label(lastDay), drift.Name, day <= today ? "past" : "future", .. estimate.Cells]);
        }

        yield return table;
    }

    /// <summary>Every particle is used equally often, or evenly spaced ones once where there are many.</summary>
    private static double[][] Positions(ParameterSpace space, Posterior posterior)
    {
        var particles = posterior.Particles;
        int count =
            particles.Count > 2 * DrawCount ? 2 * DrawCount : particles.Count * (1 + (DrawCount / particles.Count));
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(draw =>
                    posterior.Continued(space, draw, particles[(int)((long)draw * particles.Count / count)])
                ),
        ];
    }
}
