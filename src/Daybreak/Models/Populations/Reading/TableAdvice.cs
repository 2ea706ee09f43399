using Daybreak.Input;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Settings of the model's tables, written so that they can be pasted into the model file.</summary>
internal static class TableAdvice
{
    /// <summary>As <see cref="SeriesAdvice.Adding"/>, for a message that is not about the table itself.</summary>
    /// <param name="table">The key that names the table.</param>
    /// <param name="setting">As in <c>unit = 1000</c>.</param>
    public static string Adding(Setting table, string setting)
    {
        if (table.IsSection && table.Section().Entries.Count > 1)
        {
            return $"add {setting} to the section of {table.Name}";
        }

        string path = (table.IsSection ? table.Section().Required("file") : table).Text().Replace('\\', '/');
        return $"write {table.Name} = {{ file = \"{Phrases.Printable(path)}\", {setting} }}";
    }
}
