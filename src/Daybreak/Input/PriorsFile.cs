using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// A file of priors that stand in for a model file's: a table <c>[parameters]</c>, and any <c>[places.ID]</c>. It may
/// come from another model, so it gives way where this one lacks a parameter or fixes it.
/// </summary>
internal sealed class PriorsFile
{
    private readonly Dictionary<string, string> general;
    private readonly Dictionary<string, Dictionary<string, string>> byPlace;

    /// <param name="path">The file of priors.</param>
    /// <param name="model">The model, as its own file states it.</param>
    /// <param name="set">Overrides that win over the file's.</param>
    /// <param name="places">Lists the model's places. It is called only if the file names some.</param>
    public PriorsFile(
        string path,
        ModelFile model,
        IReadOnlyDictionary<string, string> set,
        Func<IEnumerable<string>> places
    )
    {
        var root = Section.Load(path).Allow("parameters", "places");
        var known = model.Parameters.All.ToDictionary(parameter => parameter.Name);
        SortedSet<string> lacked = new(StringComparer.Ordinal);
        SortedSet<string> fixedNames = new(StringComparer.Ordinal);
        Dictionary<string, string> Read(Section section)
        {
            Dictionary<string, string> priors = [];
            foreach (var entry in section.Entries.Where(entry => !set.ContainsKey(entry.Name)))
            {
                // Parsed here, so that a fault is reported at its line of this file.
                PriorParser.Parse(entry.Name, entry);
                if (!known.TryGetValue(entry.Name, out var own))
                {
                    lacked.Add(entry.Name);
                }
                else if (own.Prior is null)
                {
                    fixedNames.Add(entry.Name);
                }
                else
                {
                    priors[entry.Name] = entry.Scalar();
                }
            }

            return priors;
        }

        general = Read(root.Child("parameters"));
        byPlace = root.Child("places").Entries.ToDictionary(place => place.Name, place => Read(place.Section()));
        foreach (var (name, text) in set)
        {
            general[name] = text;
        }

        List<string> notes = [];
        foreach (var (names, reason) in new[] { (lacked, "lacks"), (fixedNames, "fixes") })
        {
            if (names.Count > 0)
            {
                notes.Add($"{path} has priors that are not used, since the model {reason} {Few(names, Printable)}.");
            }
        }

        if (byPlace.Count > 0 && byPlace.Keys.Except(places()).ToArray() is [_, ..] strays)
        {
            notes.Add($"{path} has priors for places that the model lacks: {Few(strays, Printable)}.");
        }

        Notes = notes;
    }

    /// <summary>What was left unused, and why.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The overrides of the model file, for one place or else for any.</summary>
    public Dictionary<string, string> Overrides(string? place = null)
    {
        var overrides = new Dictionary<string, string>(general);
        foreach (var (name, text) in place is null ? [] : byPlace.GetValueOrDefault(place, []))
        {
            overrides[name] = text;
        }

        return overrides;
    }
}
