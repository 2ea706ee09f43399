using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>
/// Infections that a cull overtook within the latent period. They affect nobody and nothing is seen of them, so the
/// samplers sum them out (see <see cref="Knowledge.CullLead"/>) and draw them afterwards.
/// </summary>
/// <remarks>Under ring culling they are most infections at short range. Held in the history, they would pin the kernel there.</remarks>
internal static class InertCulls
{
    /// <summary>The lead that sums them out, or 0 where the latent period is too short or varies.</summary>
    public static int Lead(UnitModel model) => !model.NothingHidden && model.Latent is FixedPeriod { Days: > 0 } latent ? latent.Days + 1 : 0;

    /// <summary>Draws them for a particle that has none.</summary>
    public static void Draw(Cursor cursor, UnitParticle particle, Knowledge knowledge, int? start, Rng rng)
    {
        if (knowledge.CullLead == 0 || !cursor.Open(particle, knowledge))
        {
            return;
        }

        cursor.Prepare();
        int latent = knowledge.CullLead - 1;
        foreach (var facts in knowledge.Known)
        {
            int unit = facts.Record.Unit, first = Math.Max(knowledge.ExposedUntil(facts), start ?? -Observations.Never) + 1, last = Math.Min(facts.Record.Removed, knowledge.Horizon);
            if (first > last || cursor.Space.SlotOf(unit) >= 0)
            {
                continue;
            }

            cursor.Options.Glance(unit, new Window(first, last, first + latent, last + latent, latent, latent));
            int day = first;
            for (double left = rng.Exponential(); day <= last && (left -= cursor.Options.PressureBefore(day)) > 0;)
            {
                day++;
            }

            if (day <= last)
            {
                particle.Resize(particle.Infections.Length + 1);
                particle.Infections[^1] = new Infection(unit, day, day + latent);
            }
        }
    }
}
