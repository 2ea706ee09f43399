using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// What a label means: one of the model's groups, a named set of them, a wider band of ages, or everyone.
/// </summary>
internal sealed class GroupLabels(IReadOnlyList<string> names)
{
    public const string All = "all";

    /// <summary>The most labels that a message spells out.</summary>
    public const int MostListed = 30;

    /// <summary>By group. Null for one whose name is not a band of ages.</summary>
    private readonly AgeBand?[] bands = [.. names.Select(AgeBand.Parse)];
    private readonly OrderedDictionary<string, int[]> sets = [];

    /// <summary>The names that a table's column of groups may have.</summary>
    public static string[] ColumnNames { get; } = ["age_group", "age", "group"];

    public IReadOnlyList<string> Names => names;

    /// <summary>The sets that the model file names.</summary>
    public IReadOnlyDictionary<string, int[]> Sets => sets;

    public int[] Everyone => [.. Enumerable.Range(0, names.Count)];

    /// <summary>The groups' names, for a message.</summary>
    public string Listed => Few(names, Printable, MostListed);

    /// <summary>Whether a label is one of the usual words for the whole population.</summary>
    public static bool MeansEveryone(string label) => Table.Key(label) is "ALL" or "ALLAGES" or "TOTAL";

    /// <summary>Adds a named set, from an entry of <c>[groups]</c>.</summary>
    public void Define(Setting set)
    {
        if (Find(set.Name) is not null)
        {
            throw set.Error("a group already goes by this name. Give the set another.");
        }

        sets[set.Name] = Read(set);
    }

    /// <summary>The groups, ascending. Null if the label is none of them and cannot be pooled from them.</summary>
    public int[]? Find(string label)
    {
        label = label.Trim();
        int[] named = [.. Everyone.Where(group => names[group].Equals(label, StringComparison.OrdinalIgnoreCase))];
        if (named.Length > 0)
        {
            return named;
        }

        if (sets.TryGetValue(label, out int[]? members))
        {
            return members;
        }

        if (AgeBand.Parse(label) is { } band)
        {
            return GroupsFilling(band);
        }

        return MeansEveryone(label) ? Everyone : null;
    }

    /// <summary>The groups of a label or a list of labels, ascending.</summary>
    public int[] Read(Setting setting)
    {
        var items = setting.List();
        if (items.Count == 0)
        {
            throw setting.Error("the list is empty. Name at least one group.");
        }

        return [.. items.SelectMany(ReadOne).Distinct().Order()];
    }

    /// <summary>The groups of each row.</summary>
    public int[][] Read(Column column)
    {
        string[] labels = column.AgeGroups();
        var meanings = labels.Distinct().ToDictionary(label => label, Find);
        var unknown = column.Rows(row => meanings[labels[row]] is null);
        if (unknown.Count > 0)
        {
            throw column.Error(
                $"found {column.Found(unknown)}, but wanted one of the model's groups or several of them pooled. "
                    + $"This table has {Few(meanings.Keys, Printable, MostListed)}. The model has {Listed}."
            );
        }

        return Array.ConvertAll(labels, label => meanings[label]!);
    }

    /// <summary>One label for some groups, whatever the user wrote. <see cref="Find"/> reads it back.</summary>
    public string Of(int[] groups)
    {
        if (groups.Length == names.Count)
        {
            return All;
        }

        if (groups.Length == 1)
        {
            return names[groups[0]];
        }

        return AgeLabelOf(groups) ?? sets.First(set => set.Value.SequenceEqual(groups)).Key;
    }

    private int[] ReadOne(Setting label) =>
        Find(label.Scalar("an age group in quotes"))
        ?? throw label.Error(
            $"{Quote(label.Scalar())} is not a group of the model, nor several of them pooled. Its groups are {Listed}."
        );

    /// <summary>The groups within a band of ages. Null unless they cover all its years.</summary>
    private int[]? GroupsFilling(AgeBand band)
    {
        int[] inside = [.. Everyone.Where(group => bands[group] is { } own && band.Contains(own))];
        int yearsCovered = inside.Sum(group => bands[group]!.Value.Years);
        return yearsCovered == band.Years ? inside : null;
    }

    /// <summary>A label such as 15+ or 0-14 that means just these groups, if there is one.</summary>
    private string? AgeLabelOf(int[] groups)
    {
        if (bands[groups[0]] is not { } first || bands[groups[^1]] is not { } last)
        {
            return null;
        }

        string[] candidates = [$"{Exact(first.From)}+", $"{Exact(first.From)}-{Exact(last.Below - 1)}"];
        return candidates.FirstOrDefault(label => Find(label)?.SequenceEqual(groups) == true);
    }
}
