using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Changes the rate of transmission, and grows the hidden cases of the last few days afresh under the new rate.</summary>
/// <remarks>
/// Early in an outbreak those cases may number anything from none to hundreds. The data says little about them, yet
/// they pin the rate, so moving each in turn crawls. The proposal simulates the model with each day's hazard thinned by
/// the chance that a case of that day is still unnoticed. Its density then cancels nearly all of the target's.
/// </remarks>
internal sealed class Regrowth
{
    /// <summary>A regrowth reaches back to a day whose cases are still unnoticed with a chance between these.</summary>
    private const double Shallowest = 0.8, Deepest = 0.3;

    private const int Attempts = 2;

    private readonly Scales scales;
    private readonly int[] coordinates;
    private readonly double[] steps;
    private readonly bool together;
    private readonly int most;

    /// <summary>For each depth that is tried: the thinning of the horizon's infections, then of each day's before.</summary>
    private readonly double[][] depths;

    private Regrowth(ModelLayout layout, Knowledge knowledge, double[][] positions, double[] thinning, double meanHidden)
    {
        scales = layout.Scales;
        together = layout.Scales.Parts > 1;
        coordinates = together ? layout.Scales.Coordinates : [.. Enumerable.Range(0, layout.Model.Parameters.Dimension).Except(layout.Scales.PeriodOnly)];
        var spread = new RandomWalk(positions, coordinates);
        steps = [.. coordinates.Select((_, i) => 1.5 * (together ? Math.Min(spread.Deviation(i), 1 / Math.Sqrt(knowledge.Cases.Length)) : spread.Deviation(i)))];
        depths = [.. Enumerable.Range(1, thinning.Length).Where(days => days == thinning.Length || thinning[days] < Shallowest).Select(days => thinning[..days])];
        most = (int)(40 * meanHidden) + 100;
    }

    /// <summary>Null where known cases outweigh the hidden ones, and the plainer moves are quicker.</summary>
    public static Regrowth? For(ModelLayout layout, Knowledge knowledge, double[][] positions, Cursor cursor, double meanHidden)
    {
        double[] centre = [.. positions[0].Select((_, coordinate) => positions.Average(position => position[coordinate]))];
        if (knowledge.Today > knowledge.Horizon || meanHidden < knowledge.Cases.Length || centre.Length == layout.Scales.PeriodOnly.Length || !cursor.BindPeriods(centre, knowledge))
        {
            return null;
        }

        var (latent, wait) = (cursor.Periods.Latent, cursor.Periods.Notification);
        double Unnoticed(int age) => Enumerable.Range(0, latent.Longest(Depth.Full) + 1).Sum(days => Math.Exp(latent.LogMass(days)) * wait.Unnoticed(age - days, knowledge.Silence));
        int longest = Math.Min(Period.Longest, knowledge.Horizon - (layout.Model.Start ?? -Observations.Never));
        double[] thinning = [.. Enumerable.Range(0, longest).Select(age => Math.Min(1, Unnoticed(age))).TakeWhile(share => share > Deepest)];
        return thinning.Length == 0 ? null : new Regrowth(layout, knowledge, positions, thinning, meanHidden);
    }

    public void Sweep(Cursor cursor, UnitParticle particle, Knowledge knowledge, Rng rng, MoveTally tally)
    {
        double[] thinning = cursor.Space.Waived = depths[rng.Next(depths.Length)];
        var trial = cursor.Spare;
        double present = LogWeight(cursor, particle, knowledge, thinning);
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
            double proposed = Grow(cursor, particle, trial, knowledge, thinning, rng) ? LogWeight(cursor, trial, knowledge, thinning) : double.NaN;
            if (tally.Record((int)Move.Regrow, double.IsFinite(proposed) && rng.Accepts(proposed - present)))
            {
                present = proposed;
                trial.Position.CopyTo(particle.Position, 0);
                particle.Resize(trial.Infections.Length);
                trial.Infections.CopyTo(particle.Infections);
            }
        }

        cursor.Space.Waived = [];
    }

    /// <summary>False if it grows beyond any plausible size, and so beyond any bearable cost.</summary>
    private bool Grow(Cursor cursor, UnitParticle from, UnitParticle trial, Knowledge knowledge, double[] thinning, Rng rng)
    {
        trial.Resize(from.Infections.Length);
        from.Infections.CopyTo(trial.Infections);
        trial.Keep(infection => knowledge.Horizon - infection.Day >= thinning.Length || knowledge[infection.Unit].Record.IsCase);
        for (int age = thinning.Length - 1; age >= 0; age--)
        {
            if (!Onward.Infect(cursor, trial, knowledge, knowledge.Horizon - age, thinning[age], rng) || IsOvergrown(trial, knowledge))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsOvergrown(UnitParticle particle, Knowledge knowledge) => particle.Infections.Length - knowledge.Cases.Length > most;

    /// <summary>The target's density over the proposal's. Not finite for a particle that either could not have made.</summary>
    private double LogWeight(Cursor cursor, UnitParticle particle, Knowledge knowledge, double[] thinning)
    {
        // With the thinned escapes waived, the density has been divided by the chance that the proposal missed every unit that escaped.
        if (IsOvergrown(particle, knowledge) || !cursor.Open(particle, knowledge) || !double.IsFinite(cursor.LogDensity))
        {
            return double.NaN;
        }

        cursor.Prepare();
        int firstDay = knowledge.Horizon - thinning.Length + 1;
        double logWeight = cursor.LogDensity - cursor.LogPeriods + cursor.Periods.LogDensity(cursor.Space.Infections, knowledge);
        for (int slot = 0; slot < cursor.Space.Infections.Length; slot++)
        {
            var (unit, day, onset) = cursor.Space.Infections[slot];
            var facts = knowledge[unit];
            if (day >= firstDay && !facts.Record.IsCase)
            {
                logWeight += facts.Record.CulledClean ? double.NaN : Periods.LogTests(facts, day, ofOnset: false) + Periods.LogTests(facts, onset, ofOnset: true) - Periods.LogUninfected(facts);
                logWeight -= LogWeights.LogChance(thinning[knowledge.Horizon - day] * cursor.Space.PressureOn(slot)) + cursor.Periods.Latent.LogMass(onset - day);
            }
            else if (day > firstDay)
            {
                // The proposal ignores a hit on a known case, so that case's escapes count in full.
                cursor.Options.Glance(unit, new Window(firstDay, day, day, day, 0, 0));
                for (int escaped = firstDay; escaped < day; escaped++)
                {
                    logWeight -= thinning[knowledge.Horizon - escaped] * cursor.Options.PressureBefore(escaped);
                }
            }
        }

        return logWeight;
    }
}
