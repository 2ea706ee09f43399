using System.Text.Json;
using Daybreak.Results;

namespace Daybreak.Reporting;

/// <summary>Writes tables as JSON and GeoJSON.</summary>
internal static class JsonTables
{
    private const string Id = "id";
    private const string Longitude = "longitude";
    private const string Latitude = "latitude";

    public static bool HasPlaces(ResultTable table) => table.Has(Longitude) && table.Has(Latitude);

    /// <summary>A feature for each row (RFC 7946), with its id, and the other columns as its properties.</summary>
    public static void WritePlaces(Stream stream, ResultTable table)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteString("type", "FeatureCollection");
        json.WriteStartArray("features");
        foreach (var row in table.Rows)
        {
            json.WriteStartObject();
            json.WriteString("type", "Feature");
            json.WriteString("id", row.Text(Id));
            WriteGeometry(json, row.Number(Longitude), row.Number(Latitude));
            json.WritePropertyName("properties");
            WriteRow(json, table, row, Longitude, Latitude);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>An object with a property for each column.</summary>
    public static void WriteRow(
        Utf8JsonWriter json,
        ResultTable table,
        ResultRow row,
        params ReadOnlySpan<string> without
    )
    {
        json.WriteStartObject();
        for (int i = 0; i < row.Cells.Count; i++)
        {
            if (!without.Contains(table.Columns[i]))
            {
                json.WritePropertyName(table.Columns[i]);
                WriteCell(json, row.Cells[i]);
            }
        }

        json.WriteEndObject();
    }

    /// <summary>JSON has no infinite numbers, so they are the texts <c>Inf</c> and <c>-Inf</c>.</summary>
    public static void WriteCell(Utf8JsonWriter json, object? cell)
    {
        switch (cell)
        {
            case null or double.NaN:
                json.WriteNullValue();
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case int or long or (double and > double.NegativeInfinity and < double.PositiveInfinity):
                json.WriteRawValue(ResultRow.Format(cell), skipInputValidation: true);
                break;
            default:
                json.WriteStringValue(ResultRow.Format(cell));
                break;
        }
    }

    /// <summary>A point, or null for a unit with no place.</summary>
    private static void WriteGeometry(Utf8JsonWriter json, double longitude, double latitude)
    {
        if (double.IsNaN(longitude) || double.IsNaN(latitude))
        {
            json.WriteNull("geometry");
            return;
        }

        json.WriteStartObject("geometry");
        json.WriteString("type", "Point");
        json.WriteStartArray("coordinates");
        WriteCell(json, Within180(longitude));
        WriteCell(json, latitude);
        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>Data may count longitudes up to 360. In decimals, 357.3 becomes -2.7 with no stray digits.</summary>
    private static double Within180(double longitude) =>
        Math.Abs(longitude) <= 180 ? longitude : (double)((decimal)longitude - (360 * Math.Sign(longitude)));
}
