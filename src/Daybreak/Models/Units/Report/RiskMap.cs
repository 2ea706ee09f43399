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

    /// <summary>So many of the highest risks are marked even if they are below the lowest, unless they are 0.</summary>
    private const int AlwaysMarked = 200;

    private const double LowestMarkedRisk = 0.01;

    /// <summary>The margin around the units, as a share of the longer side of their box.</summary>
    private const double MarginShare = 0.04;

    /// <summary>Limits how far a map near a pole is stretched.</summary>
    private const double LeastCosine = 0.05;

    private const int BytesPerUnit = 2 * sizeof(ushort);

    // The columns of the coordinates.
    private readonly string across;
    private readonly string up;

    private RiskMap(string across, string up)
    {
        this.across = across;
        this.up = up;
    }

    /// <summary>Empty where the units have no coordinates.</summary>
    public static Html Draw(ResultSet results, UnitsByStatus units)
    {
        // With both pairs, x and y are the model's own, and every unit has them.
        var map = results.Has("risk", "x") ? new RiskMap("x", "y") : new RiskMap("longitude", "latitude");
        if (!map.HasCoordinates(results, units))
        {
            return default;
        }

        Html[] keys =
        [
            units.Active.Count == 0 ? default : Chart.Key("square", Ink.Observed, "Case"),
            units.Removed.Count == 0 ? default : Chart.Key("ring", Ink.Observed, Gone(units)),
            units.Culled.Count == 0 ? default : Chart.Key("cross", Ink.Alarm, "Culled"),
            Chart.Key("points", Ink.Estimated, "At risk"),
            Chart.Key("points", Ink.Muted, "Lower risk"),
        ];
        const string description = "Map of cases and the units most at risk";
        const string help = "Zoom with the buttons, and drag to move. Choose a row of the table to find its unit.";
        var plot = Html.Of($"""<div class="plot" role="img" aria-label="{description}"></div>""");
        var data = Html.Data(map.Data(units));
        return Html.Of(
            $"""
            <figure class="card" data-draw="map"><figcaption>Risk map</figcaption><ul class="legend">{keys}</ul>{plot}
            <p class="note on-screen">{help}</p>{data}</figure>
            """
        );
    }

    private static Coordinate[] Exactly(IEnumerable<double> values) =>
        [.. values.Select(value => new Coordinate(value))];

    private static bool IsMarked(double risk, int rank) =>
        risk >= LowestMarkedRisk || (risk > 0 && rank < AlwaysMarked);

    private static string Gone(UnitsByStatus units) => units.HasStays ? "Case, removed or left" : "Case, removed";

    /// <summary>An empty site is not drawn, so that none looks to be at risk.</summary>
    private static ResultRow[] Drawn(UnitsByStatus units) =>
        [.. units.AtRisk, .. units.Active, .. units.Removed, .. units.Culled];

    private bool HasCoordinates(ResultSet results, UnitsByStatus units) =>
        results.Has("risk", across)
        && Drawn(units) is { Length: > 0 } rows
        && rows.All(row => row[across] is not null && row[up] is not null);

    private Fields Data(UnitsByStatus units)
    {
        double Risk(ResultRow row) => row.Number(units.Measure);

        // The highest risks come last, so that they are drawn on top.
        ResultRow[] risky =
        [
            .. units.AtRisk.Take(MostMarked).Where((row, rank) => IsMarked(Risk(row), rank)).Reverse(),
        ];
        ResultRow[] marked = [.. risky, .. units.Active, .. units.Removed];
        var extent = Bounds(Drawn(units));
        var view = marked.Length > 2 ? Bounds(marked) : extent;
        var dots = Markers(risky, row => $"{Words.Percent(Risk(row))} {units.Meaning}");
        dots["risk"] = risky.Select(row => row[units.Measure]);
        return new()
        {
            ["extent"] = Exactly(extent.Sides),
            ["view"] = Exactly(view.Sides),
            ["stretch"] = Stretch(extent),
            ["measure"] = $"Chance of being {units.Meaning}",
            ["risky"] = dots,
            ["active"] = Markers(units.Active, _ => "Case, not yet removed"),
            ["removed"] = Markers(units.Removed, _ => Gone(units)),
            ["culled"] = Pack(units.Culled, extent),
            ["others"] = Pack(units.AtRisk[risky.Length..], extent),
        };
    }

    /// <summary>How much longer a step up is than one across. A degree of longitude shrinks towards a pole.</summary>
    private double Stretch(Rectangle extent)
    {
        if (across != "longitude")
        {
            return 1;
        }

        double latitude = double.DegreesToRadians((extent.Bottom + extent.Top) / 2);
        return 1 / Math.Max(LeastCosine, Math.Cos(latitude));
    }

    private Fields Markers(IReadOnlyList<ResultRow> rows, Func<ResultRow, string> text) =>
        new()
        {
            ["id"] = rows.Select(row => row.Text("id")),
            ["x"] = Exactly(rows.Select(row => row.Number(across))),
            ["y"] = Exactly(rows.Select(row => row.Number(up))),
            ["text"] = rows.Select(text),
        };

    /// <summary>The box around one or more units, with a margin.</summary>
    private Rectangle Bounds(ResultRow[] rows)
    {
        double[] x = [.. rows.Select(row => row.Number(across))];
        double[] y = [.. rows.Select(row => row.Number(up))];
        double size = Math.Max(x.Max() - x.Min(), y.Max() - y.Min());
        double margin = size > 0 ? MarginShare * size : 1;
        return new(x.Min() - margin, y.Min() - margin, x.Max() + margin, y.Max() + margin);
    }

    /// <summary>Little-endian pairs of 16-bit steps across the extent.</summary>
    private byte[] Pack(List<ResultRow> rows, Rectangle extent)
    {
        static ushort Step(double value, double low, double high) =>
            (ushort)Math.Round(ushort.MaxValue * (value - low) / (high - low));

        var packed = new byte[BytesPerUnit * rows.Count];
        for (int i = 0; i < rows.Count; i++)
        {
            ushort x = Step(rows[i].Number(across), extent.Left, extent.Right);
            ushort y = Step(rows[i].Number(up), extent.Bottom, extent.Top);
            var bytes = packed.AsSpan(BytesPerUnit * i);
            BinaryPrimitives.WriteUInt16LittleEndian(bytes, x);
            BinaryPrimitives.WriteUInt16LittleEndian(bytes[sizeof(ushort)..], y);
        }

        return packed;
    }

    private readonly record struct Rectangle(double Left, double Bottom, double Right, double Top)
    {
        /// <summary>In the order that the script reads them.</summary>
        public double[] Sides => [Left, Bottom, Right, Top];
    }
}
