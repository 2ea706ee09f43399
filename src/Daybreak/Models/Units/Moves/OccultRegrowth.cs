using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Changes the rate of transmission, and grows the hidden cases of the last few days afresh under the new rate.</summary>
/// <remarks>
/// Early in an outbreak those cases may number anything from none to hundreds. The data says little about them, yet
/// they pin the rate, so moving each in turn crawls. The proposal simulates the model with each day's hazard thinned by
/// the chance that a case of that day is still unnoticed. Its density then cancels nearly all of the target's.
/// </remarks>
internal sealed class OccultRegrowth
{
    /// <summary>A regrowth reaches back to a day whose cases are still unnoticed with a chance between these.</summary>
    private const double Shallowest = 0.8,
        Deepest = 0.3;

    private const int Attempts = 2;

    private readonly TargetDensity target;
    private readonly ScaleParameters scales;
    private readonly int[] coordinates;
    private readonly double[] steps;
    private readonly bool together;
    private readonly int most;

    /// <summary>For each depth that is tried: the thinning of the horizon's infections, then of each day's before.</summary>
    private readonly double[][] depths;

    private OccultRegrowth(
        ModelStructure structure,
        TargetDensity target,
        double[][] positions,
        double[] thinning,
        double meanOccult
    )
    {
        this.target = target;
        var data = target.Data;
        scales = structure.Scales;
        together = structure.Scales.Parts > 1;
        coordinates = together
            ? structure.Scales.Coordinates
            : [.. Enumerable.Range(0, structure.Model.Parameters.Dimension).Except(structure.Scales.PeriodOnly)];
        var spread = new RandomWalk(positions, coordinates);
        steps =
        [
            .. coordinates.Select(
                (_, i) =>
                    1.5
                    * (together ? Math.Min(spread.Deviation(i), 1 / Math.Sqrt(data.Cases.Length)) : spread.Deviation(i))
            ),
        ];
        depths =
        [
            .. Enumerable
                .Range(1, thinning.Length)
                .Where(days => days == thinning.Length || thinning[days] < Shallowest)
                .Select(days => thinning[..days]),
        ];
        most = (int)(40 * meanOccult) + 100;
    }

    /// <summary>Null where known cases outweigh the hidden ones, and the plainer moves are quicker.</summary>
    public static OccultRegrowth? For(
        ModelStructure structure,
        TargetDensity target,
        double[][] positions,
        ParticleEditor editor,
        double meanOccult
    )
    {
        var data = target.Data;
        double[] centre =
        [
            .. positions[0].Select((_, coordinate) => positions.Average(position => position[coordinate])),
        ];
        if (
            data.Today > data.LastInfectionDay
            || meanOccult < data.Cases.Length
            || centre.Length == structure.Scales.PeriodOnly.Length
            || !editor.BindPeriods(centre, target)
        )
        {
            return null;
        }

        var (latent, wait) = (editor.Periods.Latent, editor.Periods.Notification);
        double Unnoticed(int age) =>
            Enumerable
                .Range(0, latent.Longest(TailDepth.Full) + 1)
                .Sum(days => Math.Exp(latent.LogMass(days)) * wait.Unnotified(age - days, target.NonNotificationShare));
        int longest = Math.Min(Period.Longest, data.LastInfectionDay - (structure.Model.Start ?? -Observations.Never));
        double[] thinning =
        [
            .. Enumerable
                .Range(0, longest)
                .Select(age => Math.Min(1, Unnoticed(age)))
                .TakeWhile(share => share > Deepest),
        ];
        return thinning.Length == 0 ? null : new OccultRegrowth(structure, target, positions, thinning, meanOccult);
    }

    public void Sweep(ParticleEditor editor, UnitParticle particle, Rng rng, MoveTally tally)
    {
        double[] thinning = depths[rng.Next(depths.Length)];
        var data = target.Data;
        var trial = editor.Spare;
        double present = LogWeight(editor, particle, data, thinning);
        for (int attempt = 0; attempt < Attempts && double.IsFinite(present); attempt++)
        {
            particle.Position.CopyTo(trial.Position, 0);
            scales.Relate(trial.Position, -1);
            double step = rng.Normal();
            for (int i = 0, chosen = rng.Next(steps.Length); i < steps.Length; i++)
            {
                trial.Position[coordinates[i]] += together || i == chosen ? step * steps[i] : 0;
            }

            scales.Relate(trial.Position, 1);
            double proposed = Grow(editor, particle, trial, data, thinning, rng)
                ? LogWeight(editor, trial, data, thinning)
                : double.NaN;
            if (tally.Record((int)Move.Regrow, double.IsFinite(proposed) && rng.Accepts(proposed - present)))
            {
                present = proposed;
                trial.Position.CopyTo(particle.Position, 0);
                particle.Resize(trial.Infections.Length);
                trial.Infections.CopyTo(particle.Infections);
            }
        }
    }

    /// <summary>False if it grows beyond any plausible size, and so beyond any bearable cost.</summary>
    private bool Grow(
        ParticleEditor editor,
        UnitParticle from,
        UnitParticle trial,
        ConditioningData data,
        double[] thinning,
        Rng rng
    )
    {
        trial.Resize(from.Infections.Length);
        from.Infections.CopyTo(trial.Infections);
        trial.Keep(infection =>
            data.LastInfectionDay - infection.Day >= thinning.Length || data[infection.Unit].Record.IsCase
        );
        for (int age = thinning.Length - 1; age >= 0; age--)
        {
            if (
                !ForwardInfections.Infect(editor, trial, target, data.LastInfectionDay - age, thinning[age], rng)
                || IsOvergrown(trial, data)
            )
            {
                return false;
            }
        }

        return true;
    }

    private bool IsOvergrown(UnitParticle particle, ConditioningData data) =>
        particle.Infections.Length - data.Cases.Length > most;

    /// <summary>The target's density over the proposal's. Not finite for a particle that either could not have made.</summary>
    private double LogWeight(ParticleEditor editor, UnitParticle particle, ConditioningData data, double[] thinning)
    {
        // With the thinned escapes waived, the density has been divided by the chance that the proposal missed every unit that escaped.
        if (
            IsOvergrown(particle, data)
            || !editor.Open(particle, target with { WaivedEscapes = thinning })
            || !double.IsFinite(editor.LogDensity)
        )
        {
            return double.NaN;
        }

        editor.Prepare();
        int firstDay = data.LastInfectionDay - thinning.Length + 1;
        double logWeight =
            editor.LogDensity - editor.LogPeriods + editor.Periods.LogDensity(editor.Likelihood.Infections, data);
        foreach (var (unit, day, onset) in editor.Likelihood.Infections)
        {
            var facts = data[unit];
            if (day >= firstDay && !facts.Record.IsCase)
            {
                logWeight += facts.Record.CulledClean
                    ? double.NaN
                    : PeriodDensities.LogTests(facts, day, ofOnset: false)
                        + PeriodDensities.LogTests(facts, onset, ofOnset: true)
                        - PeriodDensities.LogUninfected(facts);
                logWeight -=
                    LogSpace.LogChance(thinning[data.LastInfectionDay - day] * editor.Likelihood.PressureOn(unit))
                    + editor.Periods.Latent.LogMass(onset - day);
            }
            else if (day > firstDay)
            {
                // The proposal ignores a hit on a known case, so that case's escapes count in full.
                editor.Conditional.SurveyAsTarget(unit, new InfectionWindow(firstDay, day, day, day, 0, 0));
                for (int escaped = firstDay; escaped < day; escaped++)
                {
                    logWeight -= thinning[data.LastInfectionDay - escaped] * editor.Conditional.PressureBefore(escaped);
                }
            }
        }

        return logWeight;
    }
}
