namespace Daybreak.Models.Populations.Reading;

/// <summary>What ages the model's groups cover.</summary>
internal static class AgeRange
{
    /// <summary>A band that holds this age has, in effect, no upper end.</summary>
    private const int VeryOld = 99;

    /// <summary>
    /// The ages of one of the model's groups, in any spelling. A letter and a number, such as u1 or x2, more likely
    /// names a ward or a class.
    /// </summary>
    public static AgeBand? Of(string label) =>
        label is [var first, .. var rest] && char.IsLetter(first) && rest.All(char.IsAsciiDigit)
            ? null
            : AgeSpellings.Parse(label);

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
