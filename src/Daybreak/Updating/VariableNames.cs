using Daybreak.Inference;
using Daybreak.Parameters;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>
/// What the results call each variable. Scripts and the report find a derived quantity by its name, so a free
/// parameter with the same name gives way. The saved state keeps the model's own names.
/// </summary>
internal sealed class VariableNames
{
    private const string Suffix = "_parameter";

    /// <summary>The new name of each free parameter that needs one.</summary>
    private readonly Dictionary<string, string> renamed = [];

    public VariableNames(ISequentialModel model)
    {
        var space = model.Parameters;
        string[] free =
        [
            .. space.FreeNames.Take(space.NamedDimension),
            .. space.Schedule?.Drifts.Select(drift => drift.Name) ?? [],
        ];
        string[] reserved = [.. model.DerivedNames, .. DrawColumns];
        HashSet<string> taken = [.. reserved, .. free, .. space.All.Select(parameter => parameter.Name)];
        foreach (string name in free.Intersect(reserved))
        {
            string other = name + Suffix;
            while (!taken.Add(other))
            {
                other += Suffix;
            }

            renamed[name] = other;
        }

        Own = [.. free, .. model.DerivedNames];
        Shown = [.. free.Select(OfParameter), .. model.DerivedNames];
    }

    /// <summary>The columns that R's package posterior expects beside the variables.</summary>
    public static IReadOnlyList<string> DrawColumns { get; } = [".chain", ".iteration", ".draw"];

    /// <summary>The named free parameters, the drifts and then the derived quantities, as the model calls them.</summary>
    public IReadOnlyList<string> Own { get; }

    /// <summary>The same, as the results call them. No two are alike.</summary>
    public IReadOnlyList<string> Shown { get; }

    public IEnumerable<string> Notes =>
        renamed.Select(pair =>
            $"The results call the parameter {pair.Key} {pair.Value}, since they use {pair.Key} for a quantity of "
            + "their own."
        );

    /// <summary>The named parameters, without the knots.</summary>
    public ParameterSpace Show(ParameterSpace space) =>
        new([
            .. space
                .All.Take(space.NamedCount)
                .Select(parameter => parameter with { Name = OfParameter(parameter.Name) }),
        ]);

    public SavedDay Show(SavedDay day) => day with { Estimates = Show(day.Estimates) };

    /// <summary>A day lists its parameters first, so the first estimate of a name is the parameter's.</summary>
    public IReadOnlyList<SavedEstimate> Show(IReadOnlyList<SavedEstimate> estimates)
    {
        HashSet<string> seen = [];
        SavedEstimate Named(SavedEstimate saved) =>
            seen.Add(saved.Variable) ? saved with { Variable = OfParameter(saved.Variable) } : saved;

        return [.. estimates.Select(Named)];
    }

    private string OfParameter(string name) => renamed.GetValueOrDefault(name, name);
}
