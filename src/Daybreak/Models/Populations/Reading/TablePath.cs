using Daybreak.Input;

namespace Daybreak.Models.Populations.Reading;

/// <summary>The file of a table that has been read, for a message that shows how to give it a setting.</summary>
internal static class TablePath
{
    /// <summary>As it can stand between double quotes in a model file.</summary>
    public static string Of(Setting table) =>
        Phrases.Printable((table.IsSection ? table.Section().Required("file") : table).Text()).Replace('\\', '/');
}
