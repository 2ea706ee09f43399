using System.Text.Json;

namespace Daybreak.Input;

/// <summary>The index of a pandas data frame, which pandas describes in a note in the Parquet file.</summary>
/// <param name="Columns">The columns that hold it.</param>
/// <param name="Range">An index of evenly spaced numbers is stored only in the note. Null unless it has a name.</param>
internal sealed record PandasIndex(IReadOnlyList<string> Columns, (string Name, long Start, long Step)? Range)
{
    /// <param name="note">The JSON under the key <c>pandas</c>, if there is one.</param>
    public static PandasIndex Of(string? note)
    {
        if (note is null)
        {
            return new([], null);
        }

        using var json = JsonDocument.Parse(note);
        JsonElement[] levels = json.RootElement.TryGetProperty("index_columns", out var list)
            ? [.. list.EnumerateArray()]
            : [];
        if (
            levels is [{ ValueKind: JsonValueKind.Object } range]
            && range.GetProperty("name") is { ValueKind: JsonValueKind.String } name
        )
        {
            return new(
                [],
                (name.ToString(), range.GetProperty("start").GetInt64(), range.GetProperty("step").GetInt64())
            );
        }

        return new(
            [.. levels.Where(level => level.ValueKind == JsonValueKind.String).Select(level => level.ToString())],
            null
        );
    }

    /// <summary>An index with no name is stored under one that pandas makes up.</summary>
    public static string Header(string column) =>
        column.StartsWith("__index_level_", StringComparison.Ordinal) ? "" : column;
}
