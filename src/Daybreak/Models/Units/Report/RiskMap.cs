using System.Buffers.Binary;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>
/// The data for <c>map.js</c>. Cases and the units most at risk go with their names. The rest are only a backdrop, at
/// four bytes each, so that a whole country adds less than a megabyte.
/// </summary>
internal sealed class RiskMap
{
    private const int MostMarked = 2000;
    private const int AlwaysMarked = 200;
    private const double LowestMarkedRisk = 0.01;

    private readonly string across;
    private readonly string up;

    private RiskMap(string across, string up) => (this.across, this.up) = (across, up);

    /// <summary>Empty where the units have no coordinates.</summary>
    public static Html Draw(ResultSet results, UnitsByStatus units)
    {
        var map = results.Has("risk", "longitude") ? new RiskMap("longitude", "latitude") : new RiskMap("x", "y");
        if (
            units.Count == 0
            || !results.Has("risk", map.across)
            || results.Rows("risk").Any(row => row[map.across] is null || row[map.up] is null)
        )
        {
            return default;
        }

        Html[] keys =
        [
            units.Active.Count == 0 ? default : Chart.Key("square", Ink.Observed, "Case"),
            units.Removed.Count == 0 ? default : Chart.Key("ring", Ink.Observed, "Case, removed"),
            units.Culled.Count == 0 ? default : Chart.Key("cross", Ink.Alarm, "Culled"),
            Chart.Key("points", Ink.Estimated, "At risk"),
            Chart.Key("points", Ink.Muted, "Lower risk"),
        ];
        return Html.Of(
            $"""
            <figure class="card" data-draw="map"><figcaption>Risk map</figcaption><ul class="legend">{keys}</ul><div class="plot" role="img" aria-label="Map of cases and the units most at risk"></div>
            <p class="note on-screen">Zoom with the buttons, and drag to move. Choose a row of the table to find its unit.</p>{Html.Data(
                map.Data(results, units)
            )}</figure>
            """
        );
    }

    private static Coordinate[] Exactly(IEnumerable<double> values) =>
        [.. values.Select(value => new Coordinate(value))];

    private Fields Data(ResultSet results, UnitsByStatus units)
    {
        // The highest risks come last, so that they are drawn on top.
        ResultRow[] risky =
        [
            .. units
                .AtRisk.Take(MostMarked)
                .Where(
                    (row, rank) =>
                        row.Number(units.Measure) is var risk
                        && (risk >= LowestMarkedRisk || (risk > 0 && rank < AlwaysMarked))
                )
                .Reverse(),
        ];
        ResultRow[] marked = [.. risky, .. units.Active, .. units.Removed];
        double[] extent = Bounds(results.Rows("risk"));
        var dots = Markers(risky, row => $"{Words.Percent(row.Number(units.Measure))} {units.Meaning}");
        dots["risk"] = risky.Select(row => row[units.Measure]);
        return new()
        {
            ["extent"] = Exactly(extent),
            ["view"] = Exactly(marked.Length > 2 ? Bounds(marked) : extent),

            // A degree of longitude shrinks away from the equator.
            ["stretch"] =
                across == "longitude"
                    ? 1 / Math.Max(0.05, Math.Cos(double.DegreesToRadians((extent[1] + extent[3]) / 2)))
                    : 1,
            ["measure"] = $"Chance of being {units.Meaning}",
            ["risky"] = dots,
            ["active"] = Markers(units.Active, _ => "Case, not yet removed"),
            ["removed"] = Markers(units.Removed, _ => "Case, removed"),
            ["culled"] = Pack(units.Culled, extent),
            ["others"] = Pack(units.AtRisk[risky.Length..], extent),
        };
    }

    private Fields Markers(IReadOnlyList<ResultRow> rows, Func<ResultRow, string> text) =>
        new()
        {
            ["id"] = rows.Select(row => row.Text("id")),
            ["x"] = Exactly(rows.Select(row => row.Number(across))),
            ["y"] = Exactly(rows.Select(row => row.Number(up))),
            ["text"] = rows.Select(text),
        };

    /// <summary>Left, bottom, right and top, with a margin.</summary>
    private double[] Bounds(IReadOnlyList<ResultRow> rows)
    {
        double left = double.MaxValue,
            bottom = double.MaxValue,
            right = double.MinValue,
            top = double.MinValue;
        foreach (var row in rows)
        {
            double x = row.Number(across),
                y = row.Number(up);
            (left, bottom, right, top) = (Math.Min(left, x), Math.Min(bottom, y), Math.Max(right, x), Math.Max(top, y));
        }

        double margin = Math.Max(right - left, top - bottom) is > 0 and var size ? 0.04 * size : 1;
        return [left - margin, bottom - margin, right + margin, top + margin];
    }

    /// <summary>Little-endian pairs of 16-bit steps across the extent.</summary>
    private byte[] Pack(List<ResultRow> rows, double[] extent)
    {
        static ushort Step(double value, double low, double high) =>
            (ushort)Math.Round(ushort.MaxValue * (value - low) / (high - low));
        var packed = new byte[4 * rows.Count];
        for (int i = 0; i < rows.Count; i++)
        {
            BinaryPrimitives.WriteUInt16LittleEndian(
                packed.AsSpan(4 * i),
                Step(rows[i].Number(across), extent[0], extent[2])
            );
            BinaryPrimitives.WriteUInt16LittleEndian(
                packed.AsSpan((4 * i) + 2),
                Step(rows[i].Number(up), extent[1], extent[3])
            );
        }

        return packed;
    }
}
