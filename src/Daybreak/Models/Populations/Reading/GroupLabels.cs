using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>What a label means: one of the model's groups, a named set of them, a wider band of ages, or everyone.</summary>
internal sealed class GroupLabels(IReadOnlyList<string> names)
{
    public const string All = "all";

    private readonly AgeBand?[] bands = [.. names.Select(AgeBand.Parse)];
    private readonly OrderedDictionary<string, int[]> sets = [];

    public static string[] ColumnNames { get; } = ["age_group", "age", "group"];

    public IReadOnlyList<string> Names => names;

    /// <summary>The sets that the model file names.</summary>
    public IReadOnlyDictionary<string, int[]> Sets => sets;

    public int[] Everyone => [.. Enumerable.Range(0, names.Count)];

    public string Listed => Few(names, Printable, 30);

    public void Define(Setting set) =>
        sets[set.Name] = Find(set.Name) is null
            ? Read(set)
            : throw set.Error("a group already goes by this name. Give the set another.");

    /// <summary>The groups, ascending. Null if the label is none of them and cannot be pooled from them.</summary>
    public int[]? Find(string label)
    {
        label = label.Trim();
        int[] same = [.. Everyone.Where(group => names[group].Equals(label, StringComparison.OrdinalIgnoreCase))];
        if (same.Length > 0 || sets.TryGetValue(label, out same!))
        {
            return same;
        }

        if (AgeBand.Parse(label) is not { } range)
        {
            return Table.Key(label) is "ALL" or "ALLAGES" or "TOTAL" ? Everyone : null;
        }

        int[] inside = [.. Everyone.Where(group => bands[group] is { } own && range.Contains(own))];
        return inside.Sum(group => bands[group]!.Value.Below - bands[group]!.Value.From) == range.Below - range.From
            ? inside
            : null;
    }

    /// <summary>The groups of a label or a list of labels.</summary>
    public int[] Read(Setting setting) =>
        setting.List().Count == 0
            ? throw setting.Error("the list is empty. Name at least one group.")
            :
            [
                .. setting
                    .List()
                    .SelectMany(item =>
                        Find(item.Scalar("an age group in quotes"))
                        ?? throw item.Error(
                            $"{Quote(item.Scalar())} is not a group of the model, nor several of them pooled. Its groups are {Listed}."
                        )
                    )
                    .Distinct()
                    .Order(),
            ];

    /// <summary>The groups of each row.</summary>
    public int[][] Read(Column column)
    {
        string[] labels = column.AgeGroups();
        var meanings = labels.Distinct().ToDictionary(label => label, Find);
        return column.Rows(row => meanings[labels[row]] is null) is { Count: > 0 } strange
            ? throw column.Error(
                $"found {column.Found(strange)}, but wanted one of the model's groups or several of them pooled. This table has {Few(meanings.Keys, Printable, 30)}. The model has {Listed}."
            )
            : Array.ConvertAll(labels, label => meanings[label]!);
    }

    /// <summary>One label for some groups, whatever the user wrote. <see cref="Find"/> reads it back.</summary>
    public string Of(int[] groups)
    {
        string? ages =
            bands[groups[0]] is { } first && bands[groups[^1]] is { } last
                ? new[] { $"{Exact(first.From)}+", $"{Exact(first.From)}-{Exact(last.Below - 1)}" }.FirstOrDefault(
                    label => Find(label)?.SequenceEqual(groups) == true
                )
                : null;
        return groups.Length == names.Count ? All
            : groups.Length == 1 ? names[groups[0]]
            : ages ?? sets.First(set => set.Value.SequenceEqual(groups)).Key;
    }
}
