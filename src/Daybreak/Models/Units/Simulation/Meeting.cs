namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// A potentially infectious contact, drawn before it is known what control there will be. Control lowers the source's
/// level, and so turns some meetings harmless without any new random draw.
/// </summary>
/// <param name="Source">A unit, or -1 for a spark.</param>
/// <param name="Target">A unit, which may not be susceptible by then.</param>
/// <param name="Day">The day of exposure. An infection would be on the next.</param>
/// <param name="RouteIndex">The route's index in <see cref="SimulationSetup.Routes"/>.</param>
/// <param name="Threshold">It infects a susceptible target if the source's level on the day is above this.</param>
internal readonly record struct Meeting(int Source, int Target, int Day, int RouteIndex, double Threshold);
