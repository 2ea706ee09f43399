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

    private static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    private static string Escape(char letter) =>
        letter switch
        {
            '"' or '\\' => $"\\{letter}",
            _ when char.IsControl(letter) => string.Create(CultureInfo.InvariantCulture, $"\\u{(int)letter:X4}"),
            _ => $"{letter}",
        };

    private static string Key(string name) => BareKey().IsMatch(name) ? name : Quote(name);

    [GeneratedRegex(@"^[A-Za-z0-9_-]+\z")]
    private static partial Regex BareKey();

    /// <summary>Plain keys first, since any after a heading would belong to it.</summary>
    private List<string> Lines(Section section, string heading)
    {
        Setting[] children = [.. section.Entries.Where(entry => entry.IsSection && !changes.ContainsKey(entry.Path))];
        string[] pairs = [.. Pairs(section, section.Entries.Except(children))];
        bool isTop = heading == "";
        bool hasOnlyChildren = pairs.Length == 0 && children.Length > 0;
        List<string> lines = isTop || hasOnlyChildren ? [] : ["", $"[{heading}]"];
        lines.AddRange(pairs);
        foreach (var child in children)
        {
            lines.AddRange(Lines(child.Section(), isTop ? Key(child.Name) : $"{heading}.{Key(child.Name)}"));
        }

        return lines;
    }

    /// <summary>A <c>key = value</c> for each of some entries, and for each key that the changes add.</summary>
    private IEnumerable<string> Pairs(Section section, IEnumerable<Setting> entries)
    {
        var added = changes
            .Keys.Select(path => path[(path.LastIndexOf('.') + 1)..])
            .Distinct()
            .Where(name => section[name] is null && changes.ContainsKey(section.PathOf(name)));
        foreach (string name in entries.Select(entry => entry.Name).Concat(added))
        {
            string path = section.PathOf(name);
            string? value = changes.TryGetValue(path, out string? changed) ? changed : Value(section[name]!);
            if (value is not null)
            {
                yield return $"{Key(name)} = {value}";
            }
        }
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
