using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood.Plain;

/// <summary>A history as each unit's days of exposure, for <see cref="PlainLikelihood"/>.</summary>
internal sealed class PlainHistory
{
    public PlainHistory(UnitModel model, Infection[] infections, ConditioningData data)
    {
        Model = model;
        Infections = infections;
        Data = data;
        int firstOnset = infections.Select(infection => infection.Onset).DefaultIfEmpty(data.LastInfectionDay).Min();
        FirstDay = Math.Min(data.LastInfectionDay, model.Start ?? firstOnset);

        EscapesUntil = new int[model.Units.Count];
        for (int unit = 0; unit < EscapesUntil.Length; unit++)
        {
            EscapesUntil[unit] = Math.Min(data.LastInfectionDay, data.ExposedUntil(data[unit]));
        }

        Infected = new bool[model.Units.Count];
        foreach (var infection in infections)
        {
            EscapesUntil[infection.Unit] = Math.Max(infection.Day - 1, model.EntryOf(infection.Unit));
            Infected[infection.Unit] = true;
        }
    }

    public UnitModel Model { get; }

    public Infection[] Infections { get; }

    public ConditioningData Data { get; }

    /// <summary>The first day of exposure.</summary>
    public int FirstDay { get; }

    /// <summary>
    /// By unit, the first day on which it does not escape. For an infected unit that is its last susceptible day,
    /// <c>e - 1</c>, whose pressure infected it, or its day of entry if it came infected.
    /// </summary>
    public int[] EscapesUntil { get; }

    /// <summary>By unit.</summary>
    public bool[] Infected { get; }
}
