using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Draws a new day's infections from the model, which leaves every weight as it was.</summary>
internal static class Onward
{
    /// <summary>Gives each particle infections on the horizon of the target's knowledge. It must have none yet.</summary>
    public static void Draw(Cloud cloud, UnitTarget target, RandomKey key)
    {
        var knowledge = target.Knowledge;
        cloud.Map(0, 1, key, (particles, streams, worker, _) => Infect(target.Cursors[worker], (UnitParticle)particles[0], knowledge, knowledge.Horizon, 1, streams[0]));
    }

    /// <summary>Adds to a particle the infections that a share of the pressure causes on one day. False if it has no density.</summary>
    public static bool Infect(Cursor cursor, UnitParticle particle, Knowledge knowledge, int day, double share, Rng rng)
    {
        if (!cursor.Glance(particle, knowledge))
        {
            return false;
        }

        cursor.Space.Spread(day, share, rng, cursor.Infected);
        int count = particle.Infections.Length;
        particle.Resize(count + cursor.Infected.Count);
        foreach (int unit in cursor.Infected)
        {
            particle.Infections[count++] = new Infection(unit, day, day + cursor.Periods.Latent.Draw(rng));
        }

        return true;
    }
}
