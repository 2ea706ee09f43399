using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Moves;

/// <summary>Changes to a particle's list of infections that need no likelihood, and so no editor.</summary>
internal static class HistoryEdits
{
    /// <summary>Replaces the whole history with a copy of another.</summary>
    public static void SetInfections(this UnitParticle particle, ReadOnlySpan<Infection> infections)
    {
        particle.Resize(infections.Length);
        infections.CopyTo(particle.Infections);
    }

    /// <summary>Appends the infection of a unit that has none.</summary>
    public static void AddInfection(this UnitParticle particle, Infection infection)
    {
        particle.Resize(particle.Infections.Length + 1);
        particle.Infections[^1] = infection;
    }
}
