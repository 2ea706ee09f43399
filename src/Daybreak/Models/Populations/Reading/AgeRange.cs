namespace Daybreak.Models.Populations.Reading;

/// <summary>What a set of age bands covers.</summary>
internal static class AgeRange
{
    /// <summary>A band that holds this age has, in effect, no upper end.</summary>
    private const int VeryOld = 99;

    public static bool IsOpen(AgeBand band) => band.Below > VeryOld;

    /// <summary>Whether all are bands of ages, and run from birth to old age.</summary>
    public static bool IsWhole(IEnumerable<AgeBand?> bands)
    {
        AgeBand?[] all = [.. bands];
        return all.All(band => band is not null)
            && all.Any(band => band!.Value.From == 0)
            && all.Any(band => IsOpen(band!.Value));
    }
}
