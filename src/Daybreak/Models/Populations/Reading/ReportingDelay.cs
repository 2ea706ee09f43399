using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// A stream's <c>reporting_delay</c>: the shares of reports that arrive 0, 1, ... days or weeks late.
/// </summary>
internal static class ReportingDelay
{
    private const int Week = 7;

    /// <summary>How far from 1 the shares may sum, as rounded figures do.</summary>
    private const double SumTolerance = 0.01;

    /// <summary>A share this large is all but for rounding.</summary>
    private const double AllArrived = 1 - 1e-12;

    /// <summary>A list this long is taken to be by day, whatever the rows.</summary>
    private const int PlainlyDaily = 14;

    public static string[] Keys { get; } = ["days", "weeks"];

    /// <summary>The share of a day's reports that has arrived 0, 1, ... days later, while that is below 1.</summary>
    /// <remarks>A week's share holds for seven days, since a weekly table does not change between its issues.</remarks>
    public static List<double> Read(Setting setting)
    {
        var (list, byWeek) = Shares(setting);
        double[] shares = [.. list.List().Select(share => share.Number(0, 1))];
        double total = shares.Sum();
        if (Math.Abs(total - 1) > SumTolerance)
        {
            string unit = byWeek ? "week" : "day";
            throw list.Error(
                $"these are the shares of a {unit}'s reports that arrive 0, 1, ... {unit}s late, "
                    + $"so they must sum to 1, not {Number(total)}."
            );
        }

        List<double> arrived = [];
        double sum = 0;
        foreach (double share in shares)
        {
            sum += share;
            arrived.AddRange(Enumerable.Repeat(sum / total, byWeek ? Week : 1));
        }

        return [.. arrived.TakeWhile(share => share < AllArrived)];
    }

    public static bool IsByWeek(Setting? setting) => setting is not null && Shares(setting).ByWeek;

    /// <summary>Warns of shares by day for rows of weeks, and the reverse.</summary>
    public static void CheckAgainst(IReadOnlyList<Observation> rows, Setting setting, ModelFile file)
    {
        if (rows.MaxBy(row => row.Days.Last) is not { } latest)
        {
            return;
        }

        var (list, byWeek) = Shares(setting);
        bool areWeekly = rows.Where(row => row.Days.Last > latest.Days.Last - (2 * Week))
            .All(row => row.Days.Length == Week);
        if (areWeekly && !setting.IsSection && list.List().Count is > 1 and < PlainlyDaily)
        {
            string shares = $"[{string.Join(", ", list.List().Select(share => share.Scalar()))}]";
            file.Warn(
                $"{setting.Place}: the rows are weeks, but these shares were read as those that arrive 0, 1, ... days "
                    + $"late. If they are by week, write reporting_delay = {{ weeks = {shares} }}. "
                    + "If they are by day, days in place of weeks ends this note."
            );
        }

        if (byWeek && rows.All(row => row.Days.Length == 1))
        {
            file.Warn(
                $"{setting.Place}: the shares are by week, but the rows are days. Each of the last seven days was "
                    + "taken to be as complete as the others, though the latest lack most. Give the shares by day."
            );
        }
    }

    private static (Setting List, bool ByWeek) Shares(Setting setting)
    {
        if (!setting.IsSection)
        {
            return (setting, false);
        }

        var section = setting.Section().Allow([.. Keys, .. DelaySource.Keys]);
        return section.Entries is [var only]
            ? (only, only.Name == "weeks")
            : throw setting.Error("give the shares either by day or by week, as in { weeks = [0.6, 0.3, 0.1] }.");
    }
}
