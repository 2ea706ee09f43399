using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>One draw from the posterior, as <see cref="SimulatedFutures"/> hands it out.</summary>
/// <param name="Index">Its number among the draws.</param>
/// <param name="Worker">The thread's number, which picks scratch space. No result may depend on it.</param>
/// <param name="Particle">The parameters and the history.</param>
/// <param name="Epidemic">The thread's simulator, bound to those parameters but with no history loaded yet.</param>
/// <param name="Key">The draw's own source of randomness.</param>
internal readonly record struct ParticleDraw(
    int Index,
    int Worker,
    UnitParticle Particle,
    Epidemic Epidemic,
    RandomKey Key
)
{
    /// <summary>Loads the particle's history in order of infection day, so that sources precede offspring.</summary>
    public void LoadInOrderOfDay()
    {
        Infection[] history = [.. Particle.Infections];
        int[] days = Array.ConvertAll(history, infection => infection.Day);
        Array.Sort(days, history);
        Epidemic.Load(history, Key);
    }
}
