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
        int[] entered = context.Model.Units.Entered ?? [];
        int[] arrivals = [.. Enumerable.Range(0, entered.Length).Where(unit => entered[unit] == day)];
        cloud.Map(0, 1, key, (particles, streams, worker, _) =>
        {
            var editor = context.Editors[worker];
            var particle = (UnitParticle)particles[0];
            InfectArrivals(editor, particle, target, arrivals, streams[0]);
            Infect(editor, particle, target, day, share: 1, streams[0]);
        });
    }

    /// <summary>
    /// Infects each exposed unit l on a day with probability 1 - exp(-share × P(l, day - 1)), and draws its latent
    /// period, from the model unless <paramref name="unnoticed"/> is given. False if the particle has no density, and
    /// so stays as it was.
    /// </summary>
    public static bool Infect(
        ParticleEditor editor,
        UnitParticle particle,
        TargetDensity target,
        int day,
        double share,
        Rng rng,
        UnnoticedLatents? unnoticed = null
    )
    {
        if (!editor.OpenUnweighed(particle, target))
        {
            return false;
        }

        var infected = editor.DrawInfectedUnits(day, share, rng);
        foreach (int unit in infected)
        {
            var latent = editor.Periods.LatentOf(unit, target.Data[unit]);
            int onset = unnoticed?.DrawOnset(latent, day, rng) ?? day + latent.Draw(rng);
            particle.AddInfection(new Infection(unit, day, onset));
        }

        return true;
    }

    /// <summary>
    /// Infects the index cases among the last day's arrivals, and each of the others with its chance.
    /// </summary>
    private static void InfectArrivals(
        ParticleEditor editor,
        UnitParticle particle,
        TargetDensity target,
        int[] arrivals,
        Rng rng
    )
    {
        if (arrivals.Length == 0)
        {
            return;
        }

        // A particle with no density is still opened until the next resampling, so it too needs every known case.
        bool isValid = editor.BindPeriods(particle.Position, target);
        int day = target.Data.LastInfectionDay;
        foreach (int unit in arrivals)
        {
            var facts = target.Data[unit];
            double chance = isValid ? editor.Periods.Imports.ChanceOf(unit) : 0;
            if (facts.Record.IsCase || (chance > 0 && rng.NextDouble() < chance))
            {
                int latent = isValid ? editor.Periods.LatentOf(unit, facts).Draw(rng) : 0;
                particle.AddInfection(new Infection(unit, day, day + latent));
            }
        }
    }
}
