using System.Text.Json;
using Daybreak.Reporting;
using Daybreak.Results;

namespace Daybreak.Cli;

/// <summary>The properties that the answers of <c>--json</c> are made of.</summary>
internal static class JsonAnswers
{
    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts) =>
        json.WriteArray(name, texts, json.WriteStringValue);

    public static void WriteRows(this Utf8JsonWriter json, ResultTable table, IEnumerable<ResultRow>? rows = null) =>
        json.WriteArray(table.Name.Replace('-', '_'), rows ?? table.Rows, row => JsonTables.WriteRow(json, table, row));

    /// <summary>What each headline takes for granted.</summary>
    public static void WriteAssumptions(this Utf8JsonWriter json, ResultSet results) =>
        json.WriteRows(results.Find(AssumptionTable.Name) ?? new ResultTable(AssumptionTable.Name));

    public static void WriteCell(this Utf8JsonWriter json, string name, object? cell)
    {
        json.WritePropertyName(name);
        JsonTables.WriteCell(json, cell);
    }

    private static void WriteArray<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }
}
