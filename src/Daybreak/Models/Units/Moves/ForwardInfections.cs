using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Draws a day's infections from the model itself. The proposal is then the very factor that the day adds to the
/// density, so every weight stays as it was.
/// </summary>
internal static class ForwardInfections
{
    /// <summary>
    /// Gives each particle infections on the target's last infection day. It must have none there yet.
    /// </summary>
    public static void Draw(Cloud cloud, DayContext context, TargetDensity target, RandomKey key)
    {
        int day = target.Data.LastInfectionDay;
        cloud.Map(0, 1, key, (particles, streams, worker, _) =>
            Infect(context.Editors[worker], (UnitParticle)particles[0], target, day, share: 1, streams[0])
        );
    }

    /// <summary>
    /// Infects each exposed unit l on a day with probability 1 - exp(-share × P(l, day - 1)), and draws its latent
    /// period. False if the particle has no density, and so stays as it was.
    /// </summary>
    public static bool Infect(
        ParticleEditor editor,
        UnitParticle particle,
        TargetDensity target,
        int day,
        double share,
        Rng rng
    )
    {
        if (!editor.OpenUnweighed(particle, target))
        {
            return false;
        }

        var infected = editor.DrawInfectedUnits(day, share, rng);
        foreach (int unit in infected)
        {
            int latent = editor.Periods.Latent.Draw(rng);
            particle.AddInfection(new Infection(unit, day, day + latent));
        }

        return true;
    }
}
