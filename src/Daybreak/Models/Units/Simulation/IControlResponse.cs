using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// The control measures of a simulated future, which <see cref="Epidemic"/> calls as it runs. They can only reduce
/// transmission, because the meetings were drawn without them.
/// </summary>
internal interface IControlResponse
{
    /// <summary>Forgets any earlier future, and takes in what is known today.</summary>
    void Begin(Epidemic epidemic, RandomKey future);

    /// <summary>Acts on the epidemic's day, after that day's notifications and before its exposure.</summary>
    void Act(Epidemic epidemic);

    /// <summary>What the source's level is multiplied by in one meeting, from 0 to 1.</summary>
    double TransmissionFactor(in Meeting meeting);
}
