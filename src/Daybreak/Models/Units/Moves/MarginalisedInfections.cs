using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Infections on which no data bears: those too recent to have been notified, where that takes a fixed time, and those
/// that a cull overtook within the latent period. The samplers sum them out, and draw them afterwards.
/// </summary>
/// <remarks>Held in a history, they would pin the parameters that made them. Under ring culling they are most infections at short range.</remarks>
internal static class MarginalisedInfections
{
    /// <summary>The <see cref="ConditioningData.CullLead"/> that sums out the overtaken ones, or 0 where the latent period is too short or varies.</summary>
    public static int CullLead(UnitModel model) =>
        !model.FullyObserved && model.Latent is FixedPeriod { Days: > 0 } latent ? latent.Days + 1 : 0;

    /// <summary>The infection day that the last day's notifications reveal. Null if the delay varies, or if any evidence bears on that day or a later one.</summary>
    public static int? RevealedDay(UnitModel model, ConditioningData today)
    {
        if (model is not { Latent: FixedPeriod latent, ToNotification: FixedPeriod wait })
        {
            return null;
        }

        int day = today.LastInfectionDay - latent.Days - wait.Days;
        bool Bears(UnitFacts facts) =>
            facts.Tests.Any(test => test.Day >= day)
            || facts.Record switch
            {
                { CulledClean: true } record => record.Removed >= day,
                { Notified: Observations.Never } record => record.IsCase && record.BoundsKnown >= day,
                var record => record.Notified == today.LastInfectionDay
                    && (record.Earliest > day || record.Latest < day),
            };
        return day <= model.Start || today.Known.Any(Bears) ? null : day;
    }

    /// <summary>Completes a draw from the target's density, up to the day being fitted.</summary>
    public static void Draw(
        DayContext context,
        TargetDensity target,
        ParticleEditor editor,
        UnitParticle particle,
        Rng rng
    )
    {
        var posterior = new TargetDensity(context.AllData);
        for (int day = target.Data.LastInfectionDay + 1; day <= context.AllData.LastInfectionDay; day++)
        {
            ForwardInfections.Infect(editor, particle, posterior, day, 1, rng);
        }

        DrawOvertaken(editor, particle, context.AllData, context.Model.Start, rng);
    }

    private static void DrawOvertaken(
        ParticleEditor editor,
        UnitParticle particle,
        ConditioningData data,
        int? start,
        Rng rng
    )
    {
        if (data.CullLead == 0 || !editor.Open(particle, new TargetDensity(data)))
        {
            return;
        }

        editor.Prepare();
        int latent = data.CullLead - 1;
        foreach (var facts in data.Known)
        {
            int unit = facts.Record.Unit,
                first = Math.Max(data.ExposedUntil(facts), start ?? -Observations.Never) + 1,
                last = Math.Min(facts.Record.Removed, data.LastInfectionDay);
            if (first > last || editor.Likelihood.IsInfected(unit))
            {
                continue;
            }

            editor.Conditional.SurveyAsTarget(
                unit,
                new InfectionWindow(first, last, first + latent, last + latent, latent, latent)
            );
            int day = first;
            for (double left = rng.Exponential(); day <= last && (left -= editor.Conditional.PressureBefore(day)) > 0; )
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
