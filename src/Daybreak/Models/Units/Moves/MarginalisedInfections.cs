using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Infections on which no data bears. The samplers sum them out of the target, and draw them afterwards.
/// </summary>
/// <remarks>
/// There are two kinds. Where both periods are fixed, an infection after the <see cref="RevealedDay"/> is too recent to
/// have been notified. Where the latent period is fixed, a unit may be culled before it has exposed anyone. Held in a
/// history, either kind would pin the parameters that made it. Under ring culling the second kind is most of the
/// infections at short range.
/// </remarks>
internal static class MarginalisedInfections
{
    /// <summary>
    /// The <see cref="ConditioningData.CullLead"/> that sums out infections culled within the latent period. It is 0
    /// where that period is 0 days or varies, or the model is not closed.
    /// </summary>
    public static int CullLead(UnitModel model) =>
        model is { IsClosed: true, FullyObserved: false } && model.Latent is FixedPeriod { Days: > 0 } latent
            ? latent.Days + 1
            : 0;

    /// <summary>
    /// t - L - H: the infection day of the cases notified on the last day t. Null if L or H varies or the model is not
    /// closed, if it is not after
    /// the start, or if any other evidence bears on that day or a later one.
    /// </summary>
    public static int? RevealedDay(UnitModel model, ConditioningData today)
    {
        if (model is not { IsClosed: true, Latent: FixedPeriod latent, ToNotification: FixedPeriod wait })
        {
            return null;
        }

        int day = today.LastInfectionDay - latent.Days - wait.Days;
        if (day <= model.Start || today.Known.Any(facts => HasEvidenceFrom(facts, day, today.LastInfectionDay)))
        {
            return null;
        }

        return day;
    }

    /// <summary>Turns a draw from a target that sums these infections out into one that has them all.</summary>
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
            ForwardInfections.Infect(editor, particle, posterior, day, share: 1, rng);
        }

        DrawCulledWhileLatent(editor, particle, posterior, context.Model.Start, rng);
    }

    /// <summary>Whether a unit's tests, clean cull or bounds say anything of infections from a day on.</summary>
    private static bool HasEvidenceFrom(UnitFacts facts, int day, int today)
    {
        var record = facts.Record;
        if (facts.Tests.Any(test => test.Day >= day))
        {
            return true;
        }

        if (record.CulledClean)
        {
            return record.Removed >= day;
        }

        if (record.Notified == Observations.Never)
        {
            return record.IsCase && record.BoundsKnown >= day;
        }

        bool boundsExcludeDay = record.Earliest > day || record.Latest < day || record.HasOnsetBounds;
        return record.Notified == today && boundsExcludeDay;
    }

    /// <summary>
    /// Exposes each uninfected culled unit on the last days before its cull, which the target left out.
    /// </summary>
    private static void DrawCulledWhileLatent(
        ParticleEditor editor,
        UnitParticle particle,
        TargetDensity posterior,
        int? start,
        Rng rng
    )
    {
        var data = posterior.Data;
        if (data.CullLead == 0 || !editor.Open(particle, posterior))
        {
            return;
        }

        editor.Prepare();
        int latent = data.CullLead - 1;
        foreach (var facts in data.Known)
        {
            int unit = facts.Record.Unit;
            int firstDay = Math.Max(data.ExposedUntil(facts), start ?? -Observations.Never) + 1;
            int lastDay = Math.Min(facts.Record.Removed, data.LastInfectionDay);
            if (firstDay > lastDay || editor.IsInfected(unit))
            {
                continue;
            }

            var window = new InfectionWindow(firstDay, lastDay, firstDay + latent, lastDay + latent, latent, latent);
            editor.Conditional.SurveyAsTarget(unit, window);

            // A unit is infected once its summed pressure reaches an exponential threshold.
            double threshold = rng.Exponential();
            for (int day = firstDay; day <= lastDay; day++)
            {
                threshold -= editor.Conditional.PressureBefore(day);
                bool escapes = threshold > 0;
                if (!escapes)
                {
                    particle.AddInfection(new Infection(unit, day, day + latent));
                    break;
                }
            }
        }
    }
}
