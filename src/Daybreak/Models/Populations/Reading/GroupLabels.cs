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

    private readonly AgeBand?[] bands =
        names is [var only] && MeansEveryone(only) ? [AgeBand.AllAges] : [.. names.Select(AgeSpellings.Parse)];
    private readonly OrderedDictionary<string, int[]> sets = [];

    /// <summary>The names that a table's column of groups may have.</summary>
    public static string[] ColumnNames { get; } = ["age_group", "age", "group"];

    public IReadOnlyList<string> Names => names;

    /// <summary>By group. Null for one whose name is not a band of ages.</summary>
    public IReadOnlyList<AgeBand?> Bands => bands;

    /// <summary>The sets that the model file names.</summary>
    public IReadOnlyDictionary<string, int[]> Sets => sets;

    public int[] Everyone => [.. Enumerable.Range(0, names.Count)];

    /// <summary>The groups' names, for a message.</summary>
    public string Listed => Few(names, Printable, MostListed);

    /// <summary>Whether a label is one of the usual words for the whole population.</summary>
    public static bool MeansEveryone(string label) => TotalWords.MeansAll(label.Trim());

    /// <summary>Adds a named set, from an entry of <c>[groups]</c>.</summary>
    public void Define(Setting set)
    {
        // Only the plainest labels are reserved. A set may take any other, such as "persons" or "over65".
        bool isReserved =
            names.Contains(set.Name.Trim(), StringComparer.OrdinalIgnoreCase)
            || AgeBand.Parse(set.Name) is not null
            || Table.Key(set.Name) is "ALL" or "ALLAGES" or "TOTAL";
        if (isReserved && Find(set.Name) is not null)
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

        if (AgeSpellings.Parse(label) is { } band)
        {
            bool areAges = bands.Any(own => own is not null);
            return band == AgeBand.AllAges && !areAges ? Everyone : GroupsFilling(band);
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

        // Saved states hold this label, and hold a set's name wherever the groups' own are not plain bands.
        string? setName = sets.FirstOrDefault(set => set.Value.SequenceEqual(groups)).Key;
        bool arePlain = groups.All(group => AgeBand.Parse(names[group]) is not null);
        return (arePlain ? AgeLabelOf(groups) ?? setName : setName ?? AgeLabelOf(groups))!;
    }

    /// <summary>The groups within a band of ages. Null unless they cover all its years.</summary>
    public int[]? GroupsFilling(AgeBand band)
    {
        int[] inside = [.. Everyone.Where(group => bands[group] is { } own && band.Contains(own))];
        int yearsCovered = inside.Sum(group => bands[group]!.Value.Years);
        return yearsCovered == band.Years ? inside : null;
    }

    private int[] ReadOne(Setting label) =>
        Find(label.Scalar("an age group in quotes"))
        ?? throw label.Error(
            $"{Quote(label.Scalar())} is not a group of the model, nor several of them pooled. Its groups are {Listed}."
        );

    /// <summary>A label such as 15+ or 0-14 that means just these groups, if there is one.</summary>
    private string? AgeLabelOf(int[] groups)
    {
        if (groups.Any(group => bands[group] is null))
        {
            return null;
        }

        int from = groups.Min(group => bands[group]!.Value.From);
        int below = groups.Max(group => bands[group]!.Value.Below);
        string[] candidates = [$"{Exact(from)}+", $"{Exact(from)}-{Exact(below - 1)}"];
        return candidates.FirstOrDefault(label => Find(label)?.SequenceEqual(groups) == true);
    }
}
