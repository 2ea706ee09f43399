using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// All the events of one infection, known or occult, future days included. A day that never comes is
/// <see cref="Observations.Never"/>.
/// </summary>
/// <param name="Unit">The infected unit.</param>
/// <param name="Day">e, the day of infection.</param>
/// <param name="Onset">i, the first day on which it is infectious.</param>
/// <param name="Notified">n, the day of notification.</param>
/// <param name="Removed">z, the first day on which it is gone, by its removal or because it left.</param>
internal readonly record struct InfectionTimeline(int Unit, int Day, int Onset, int Notified, int Removed)
{
    /// <summary>Stands for the source of a spark, which is always infectious. Its unit is -1.</summary>
    public static InfectionTimeline Outside { get; } =
        new(-1, -Observations.Never, -Observations.Never, Observations.Never, Observations.Never);

    /// <summary>Whether <see cref="Removed"/> is the end of its stay, and no cull.</summary>
    public bool Left { get; init; }

    /// <summary>Whether it has been culled, or is due to be.</summary>
    public bool IsCulled => Removed < Observations.Never && !Left;

    /// <summary>The unit that infected it, or -1 for a spark or an infection that was not simulated.</summary>
    public int Source { get; init; } = -1;

    /// <summary>Its index in <see cref="SimulationSetup.Routes"/>, or -1 if the infection was not simulated.</summary>
    public int RouteIndex { get; init; } = -1;

    /// <summary>An infection that has been neither notified nor removed so far.</summary>
    public static InfectionTimeline Undetected(int unit, int day, int onset) =>
        new(unit, day, onset, Observations.Never, Observations.Never);

    public bool InfectiousOn(int day) => Onset <= day && day < Removed;

    public bool UndetectedOn(int day) => Day <= day && day < Notified && day < Removed;
}
