using Daybreak.Input;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Settings of a stream's table, written so that they can be pasted into the model file.</summary>
internal static class StreamAdvice
{
    /// <summary>As in <c>data = { file = "cases.csv", counts = "cumulative" }</c>.</summary>
    public static string With(Table table, string settings) => $"data = {SeriesAdvice.Section(table, settings)}";

    /// <summary>As in <c>keep = { region = "North" }</c>.</summary>
    public static string Filter(string key, Column column, string value) =>
        $"{key} = {{ {Phrases.TomlKey(column.Name)} = {value} }}";
}
