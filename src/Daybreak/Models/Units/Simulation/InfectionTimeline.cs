using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>The whole course of one infection, future days included. A day that never comes is <see cref="Observations.Never"/>.</summary>
internal readonly record struct InfectionTimeline(int Unit, int Day, int Onset, int Notified, int Removed)
{
    /// <summary>Stands for the source of a spark, which is always infectious.</summary>
    public static InfectionTimeline Outside { get; } =
        new(-1, -Observations.Never, -Observations.Never, Observations.Never, Observations.Never);

    /// <summary>The unit that infected it, or -1, where that was simulated.</summary>
    public int Source { get; init; } = -1;

    /// <summary>The index of the pathway, or -1 if the infection was not simulated.</summary>
    public int RouteIndex { get; init; } = -1;

    public bool InfectiousOn(int day) => Onset <= day && day < Removed;

    public bool UndetectedOn(int day) => Day <= day && day < Notified && day < Removed;
}

/// <summary>A meeting on one day, which infects a susceptible target if the source's level is then above <paramref name="Threshold"/>.</summary>
internal readonly record struct Meeting(int Source, int Target, int Day, int RouteIndex, double Threshold);
