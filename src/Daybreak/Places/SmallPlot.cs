using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Places;

/// <summary>The latest counts and their forecast, as a picture small enough for a row of a table.</summary>
internal static class SmallPlot
{
    private const double Width = 200;
    private const double Height = 48;
    private const double Margin = 3;

    /// <param name="counts">Each with the ordinal of its last day, and how many days it covers.</param>
    /// <param name="forecast">The rows of one target and location.</param>
    /// <param name="areLevels">Whether the counts are a prevalence, which is not added up over days.</param>
    public static Html Of(
        IEnumerable<(int LastDay, int Days, double Count)> counts,
        IEnumerable<ResultRow> forecast,
        bool areLevels
    )
    {
        (int Day, double Value)[] At(double level) =>
            [
                .. forecast
                    .Where(row => row.Number("output_type_id") == level)
                    .Select(row => (Words.Ordinal(row["target_end_date"]), row.Number("value"))),
            ];

        var median = At(0.5);
        if (median.Length < 2)
        {
            return default;
        }

        var seen = areLevels
            ? [.. counts.Select(count => (count.LastDay, count.Count))]
            : InPeriods(counts, median[0].Day, period: median[1].Day - median[0].Day);
        (int Day, double Value)[] all = [.. seen, .. At(0.975)];
        int first = all.Min(point => point.Day);
        double top = Math.Max(double.Epsilon, all.Max(point => point.Value));
        string X(int day) =>
            Words.Decimals(Margin + ((Width - (2 * Margin)) * (day - first) / (median[^1].Day - first)), 1);
        string Y(double value) => Words.Decimals(Height - Margin - ((Height - (2 * Margin)) * (value / top)), 1);
        string Points(IEnumerable<(int Day, double Value)> points) =>
            string.Join(' ', points.Select(point => $"{X(point.Day)},{Y(point.Value)}"));
        Html Band(double low, double high) =>
            Html.Of(
                $"""<polygon points="{Points(At(low).Concat(At(high).Reverse()))}" """
                    + $"""fill="var(--forecast)" opacity="0.2"/>"""
            );

        var dots = seen.Select(point =>
            Html.Of($"""<circle cx="{X(point.Day)}" cy="{Y(point.Value)}" r="1.8" fill="var(--observed)"/>""")
        );
        return Html.Of(
            $"""<svg width="{Words.Whole(Width)}" height="{Words.Whole(Height)}" display="block" role="img" """
                + $"""aria-label="Counts and forecast">"""
                + $"""<polyline points="{Points([(first, 0), (median[^1].Day, 0)])}" stroke="var(--rule)"/>"""
                + $"{Band(0.025, 0.975)}{Band(0.25, 0.75)}"
                + $"""<polyline points="{Points(median)}" fill="none" stroke="var(--forecast)" stroke-width="1.6"/>"""
                + $"{dots}</svg>"
        );
    }

    /// <summary>The counts, added up over those periods of the forecast's length that they fill exactly.</summary>
    private static (int Day, double Value)[] InPeriods(
        IEnumerable<(int LastDay, int Days, double Count)> counts,
        int anEnd,
        int period
    ) =>
        [
            .. from count in counts
            group count by anEnd - (period * (int)Math.Floor((anEnd - count.LastDay) / (double)period)) into alike
            where alike.Sum(count => count.Days) == period
            select (alike.Max(count => count.LastDay), alike.Sum(count => count.Count)),
        ];
}
