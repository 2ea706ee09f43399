using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Draws a new day's infections from the model, which leaves every weight as it was.</summary>
internal static class ForwardInfections
{
    /// <summary>Gives each particle infections on the horizon of the target's knowledge. It must have none yet.</summary>
    public static void Draw(Cloud cloud, DayContext context, TargetDensity target, RandomKey key)
    {
        cloud.Map(0, 1, key, (particles, streams, worker, _) =>
            Infect(
                context.Editors[worker],
                (UnitParticle)particles[0],
                target,
                target.Data.LastInfectionDay,
                1,
                streams[0]
            )
        );
    }

    /// <summary>Adds to a particle the infections that a share of the pressure causes on one day. False if it has no density.</summary>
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

        editor.Likelihood.DrawInfections(day, share, rng, editor.Infected);
        int count = particle.Infections.Length;
        particle.Resize(count + editor.Infected.Count);
        foreach (int unit in editor.Infected)
        {
            particle.Infections[count++] = new Infection(unit, day, day + editor.Periods.Latent.Draw(rng));
        }

        return true;
    }
}
