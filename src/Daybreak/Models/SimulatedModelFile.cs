using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Results;

namespace Daybreak.Models;

/// <summary>Writes a model file again for simulated data in another folder.</summary>
/// <param name="file">The model that was simulated.</param>
/// <param name="changes">TOML values by dotted key, or null to leave a key out.</param>
/// <param name="folder">Where the new file goes. Tables that were not simulated are read from where they are.</param>
internal sealed partial class SimulatedModelFile(
    ModelFile file,
    IReadOnlyDictionary<string, string?> changes,
    string folder
)
{
    public override string ToString() =>
        string.Join('\n', ["# The model of a simulation, reading the simulated data.", .. Lines(file.Root, ""), ""]);

    private static string Quote(string text) =>
        $"\"{string.Concat(text.Select(letter => letter is '"' or '\\' ? $"\\{letter}" : char.IsControl(letter) ? string.Create(CultureInfo.InvariantCulture, $"\\u{(int)letter:X4}") : $"{letter}"))}\"";

    private static string Key(string name) => BareKey().IsMatch(name) ? name : Quote(name);

    [GeneratedRegex(@"^[A-Za-z0-9_-]+\z")]
    private static partial Regex BareKey();

    /// <summary>Plain keys first, since any after a heading would belong to it.</summary>
    private IEnumerable<string> Lines(Section section, string heading)
    {
        Setting[] children = [.. section.Entries.Where(entry => entry.IsSection && !changes.ContainsKey(entry.Path))];
        string[] pairs = [.. Pairs(section, section.Entries.Except(children))];
        return
        [
            .. heading == "" || (pairs.Length == 0 && children.Length > 0)
                ? Array.Empty<string>()
                : ["", $"[{heading}]"],
            .. pairs,
            .. children.SelectMany(child =>
                Lines(child.Section(), heading == "" ? Key(child.Name) : $"{heading}.{Key(child.Name)}")
            ),
        ];
    }

    private IEnumerable<string> Pairs(Section section, IEnumerable<Setting> entries)
    {
        var added = changes
            .Keys.Select(path => path[(path.LastIndexOf('.') + 1)..])
            .Distinct()
            .Where(name => section[name] is null && changes.ContainsKey(section.PathOf(name)));
        return entries
            .Select(entry => entry.Name)
            .Concat(added)
            .Select(name =>
                (
                    Name: name,
                    Value: changes.TryGetValue(section.PathOf(name), out string? changed)
                        ? changed
                        : Value(section[name]!)
                )
            )
            .Where(pair => pair.Value is not null)
            .Select(pair => $"{Key(pair.Name)} = {pair.Value}");
    }

    private string Value(Setting setting) =>
        setting.Value switch
        {
            string text => Quote(
                file.Sources.GetValueOrDefault(setting) is { } path
                    ? Path.GetRelativePath(folder, path).Replace('\\', '/')
                    : text
            ),
            bool flag => flag ? "true" : "false",
            Section section => $"{{ {string.Join(", ", Pairs(section, section.Entries))} }}",
            List<Setting> items => $"[{string.Join(", ", items.Select(Value))}]",
            var other => ResultRow.Format(other).Replace("Inf", "inf", StringComparison.Ordinal),
        };
}
