using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;

namespace Daybreak.Models.Units.Outputs;

/// <summary>How an infection came about.</summary>
internal enum Origin
{
    /// <summary>By the pressure on its unit. Without a start, the first infection is of this kind too.</summary>
    Spread,

    /// <summary>The data has it infected by the start.</summary>
    Given,

    /// <summary>Its unit arrived infected, or was so at the start though the data does not say it.</summary>
    Imported,

    /// <summary>The data marks it as an index case.</summary>
    Index,
}

/// <summary>Tells the infections that need no source from the rest.</summary>
internal sealed class InfectionOrigins
{
    private readonly UnitModel model;

    /// <summary>By unit, the origin of an infection that is no later than its entry.</summary>
    private readonly Origin[] onEntry;

    public InfectionOrigins(KnownSituation situation)
    {
        model = situation.Model;
        onEntry = new Origin[model.Units.Count];
        Array.Fill(onEntry, model.HasImports ? Origin.Imported : Origin.Given);
        foreach (var record in situation.Known.Records)
        {
            if (record.Index != IndexCase.No)
            {
                onEntry[record.Unit] = Origin.Index;
                HasIndexCases = true;
            }
            else if (model.IsGiven(record))
            {
                onEntry[record.Unit] = Origin.Given;
            }
        }
    }

    public bool HasIndexCases { get; }

    /// <summary>The origin of a unit's infection on a day.</summary>
    public Origin Of(int unit, int day) => day <= model.EntryOf(unit) ? onEntry[unit] : Origin.Spread;
}
