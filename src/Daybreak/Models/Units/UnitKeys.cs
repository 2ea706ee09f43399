using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units;

/// <summary>
/// How a saved state knows each unit. Those that are there at the start are in the fingerprints, and go by number. A
/// later one is a dated fact, and goes by its id and day, so that correcting one arrival changes no other's facts.
/// </summary>
internal sealed class UnitKeys(UnitModel model)
{
    private readonly UnitPopulation units = model.Units;

    /// <summary>How many units are there at the start. They come first.</summary>
    public int InitialCount { get; } =
        model.Units.Entered?.Count(entered => entered <= (model.Start ?? -Observations.Never)) ?? model.Units.Count;

    /// <summary>Minus never for a unit that is there at the start.</summary>
    public int ArrivalDay(int unit) => unit < InitialCount ? -Observations.Never : units.Entered![unit];

    /// <summary>Its id, or its pool's, which does not change when the unit is named.</summary>
    public string Name(int unit) => units.Pools?[unit] ?? units.Ids[unit];

    /// <summary>Adds a unit to a digest. A negative number stands for none.</summary>
    public Digest Add(Digest digest, int unit) =>
        unit < InitialCount ? digest.Add(unit) : digest.Add(Name(unit)).Add(ArrivalDay(unit));

    /// <summary>
    /// The first day on which a contact can hold: its own, or the day on which both its ends have come.
    /// </summary>
    public int FirstDay(Contact contact) => Math.Max(contact.FirstDay, ArrivalDay(Math.Max(contact.From, contact.To)));

    /// <summary>Adds who meets whom and how strongly, without the days.</summary>
    public Digest Add(Digest digest, IEnumerable<Contact> contacts)
    {
        foreach (var contact in contacts)
        {
            Add(digest, contact.From);
            Add(digest, contact.To);
            digest.Add(contact.Weight);
        }

        return digest.Add(Enumerable.Empty<double>());
    }
}
