namespace Daybreak.Models;

/// <summary>The fixed keys of <see cref="IOutbreak.Fingerprints"/>, and apart from them their words.</summary>
internal static class FingerprintKeys
{
    /// <summary>The ids of a unit model.</summary>
    public const string Units = "units";

    /// <summary>A population model's groups, their sizes and its first day.</summary>
    public const string Groups = "groups";

    public const string Calendar = "calendar";

    /// <summary>The units' places, covariates and lasting contacts.</summary>
    public const string Population = "population";

    /// <summary>The formulas and the fixed values.</summary>
    public const string Model = "model";

    public const string Priors = "priors";

    /// <summary>Who was observed. Two analyses of the same data share these, as well as their facts.</summary>
    public static IReadOnlyList<string> OfTheObserved { get; } = [Units, Groups];

    /// <summary>Words that fit "The ... changed". A key that has none stands for itself.</summary>
    public static string InWords(string key) =>
        key switch
        {
            Units => "list of units",
            Groups => "population or start day",
            Calendar => "calendar",
            Population => "population",
            Model => "model",
            Priors => "priors",
            _ => key,
        };
}
