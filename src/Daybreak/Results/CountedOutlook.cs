namespace Daybreak.Results;

/// <summary>A target of the forecast that is counted in the data, such as admissions.</summary>
/// <param name="Name">As in the table.</param>
/// <param name="IsLevel">Whether it is read on a day, as beds are, so that days cannot be added up.</param>
internal sealed record CountedTarget(string Name, bool IsLevel);

/// <summary>The headline of a forecast: what will be counted in its first week, and in its last.</summary>
internal static class CountedOutlook
{
    private const int Week = 7;

    /// <summary>
    /// For each counted target one or two rows, of the total over the <c>days</c> up to the day <c>on</c>. A level has
    /// no <c>days</c>.
    /// </summary>
    public static ResultTable Of(ResultSet results)
    {
        var table = new ResultTable("outlook", "target", "days", "on", "q2.5", "q50", "q97.5");
        var totals = results.Find("forecast")?.Draws.Where(draws => draws.Location == ResultTable.Everyone) ?? [];
        int today = Ordinal(results.Day);
        foreach (var target in results.Counted)
        {
            ForecastDraws[] rows = [.. totals.Where(draws => draws.Target == target.Name)];
            ForecastDraws[] ahead = Array.FindAll(rows, draws => Ordinal(draws.End) > today);
            if (ahead.Length == 0)
            {
                continue;
            }

            // Weeks that continue the data's need not begin tomorrow, so only a lone row is measured from today.
            int period = Ordinal(rows[^1].End) - (rows.Length > 1 ? Ordinal(rows[^2].End) : today);
            int inWeek = Math.Clamp(Week / period, 1, ahead.Length);
            ForecastDraws[][] weeks =
                ahead.Length < 2 * inWeek ? [ahead[..inWeek]] : [ahead[..inWeek], ahead[^inWeek..]];
            foreach (var week in weeks)
            {
                var estimate = Estimate.Of(target.IsLevel ? week[^1].Values : Sums(week));
                object? days = target.IsLevel ? null : inWeek * period;
                table.Add(target.Name, days, week[^1].End, estimate.Lower, estimate.Median, estimate.Upper);
            }
        }

        return table;
    }

    /// <summary>Quantiles cannot be added, so the days are summed within each future.</summary>
    private static double[] Sums(ForecastDraws[] days) =>
        [.. Enumerable.Range(0, days[0].Values.Length).Select(future => days.Sum(day => day.Values[future]))];

    private static int Ordinal(object day) => day is DateOnly date ? date.DayNumber : (int)day;
}
