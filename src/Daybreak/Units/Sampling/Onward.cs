using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Draws a new day's infections from the model, which leaves every weight as it was.</summary>
internal static class Onward
{
    /// <summary>Gives each particle infections on the horizon of the target's knowledge. It must have none yet.</summary>
    public static void Draw(Cloud cloud, UnitTarget target, RandomKey key)
    {
        int day = target.Knowledge.Horizon;
        List<int>[] lists = [.. Enumerable.Range(0, cloud.Workers.Count).Select(_ => new List<int>())];
        cloud.Map(0, 1, key, (particles, streams, worker, _) =>
        {
            var (cursor, particle, rng, infected) = (target.Cursors[worker], (UnitParticle)particles[0], streams[0], lists[worker]);
            if (!cursor.Glance(particle, target.Knowledge))
            {
                return;
            }

            cursor.Space.Spread(rng, infected);
            int count = particle.Infections.Length;
            particle.Resize(count + infected.Count);
            foreach (int unit in infected)
            {
                particle.Infections[count++] = new Infection(unit, day, day + cursor.Periods.Latent.Draw(rng));
            }
        });
    }
}
