using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>Makes a particle from nothing: plausible periods, a history drawn from them, and the best of many tries at the other parameters.</summary>
internal sealed class FirstGuess(ModelStructure structure, ParticleEditor editor, TargetDensity target, Rng rng)
{
    private readonly ConditioningData data = target.Data;

    /// <summary>Tries for each free parameter, and the most in all while none has any density.</summary>
    private const int TriesEach = 12,
        MostTries = 3000;

    /// <summary>A vague prior may favour periods of years. A search does better from a short one.</summary>
    private const int ShortPeriod = 20;

    private readonly ParameterSpace parameters = structure.Model.Parameters;

    /// <summary>Null if no parameters that were tried have any density. Infections may still lack a source.</summary>
    public UnitParticle? Make()
    {
        double[] periods = Enumerable.Range(0, 40).Select(_ => Candidate()).MaxBy(PeriodScore)!;
        if (!editor.BindPeriods(periods, target))
        {
            return null;
        }

        Infection[] history = structure.Model.FullyObserved
            ? FullyObservedLikelihood.ObservedHistory(structure.Model, data)
            : [.. data.Cases.Select(Infect)];
        var (best, bestScore) = (default(UnitParticle), double.NegativeInfinity);
        for (int tried = 0; tried <= TriesEach * parameters.Dimension || (best is null && tried < MostTries); tried++)
        {
            var particle = new UnitParticle(Candidate(), history);
            Array.ForEach(structure.Scales.InPeriods, coordinate =>
                particle.Position[coordinate] = periods[coordinate]
            );
            if (
                editor.Open(particle, target)
                && Rescale(particle)
                && editor.LogLikelihood + parameters.LogPrior(particle.Position) is var score
                && score > bestScore
            )
            {
                (best, bestScore) = (particle, score);
            }
        }

        return best;
    }

    /// <summary>Each coordinate from its prior, or around 1 in size, or orders of magnitude below a draw from its prior.</summary>
    private double[] Candidate()
    {
        int boldness = rng.Next(4);
        return
        [
            .. parameters.Priors.Select(prior =>
                rng.Next(4) >= boldness ? prior.Draw(rng)
                : rng.Next(3) > 0 ? (4 * rng.NextDouble()) - 2
                : prior.Draw(rng) - (16 * rng.NextDouble())
            ),
        ];
    }

    private double PeriodScore(double[] position) =>
        !editor.BindPeriods(position, target)
            ? double.NegativeInfinity
            : structure.Scales.InPeriods.Sum(coordinate =>
                parameters.Priors[coordinate].LogDensity(position[coordinate])
            )
                + rng.Exponential()
                - Math.Max(0, editor.Periods.Latent.Longest(TailDepth.Usual) - ShortPeriod)
                - Math.Max(0, editor.Periods.Notification.Longest(TailDepth.Usual) - ShortPeriod);

    private Infection Infect(UnitRecord record)
    {
        var window = editor.Periods.WindowOf(data[record.Unit], TailDepth.Full);
        if (window.IsEmpty)
        {
            throw Impossibility.OwnData(structure.Model, record);
        }

        int latent = editor.Periods.Latent.Draw(rng),
            seen = Math.Min(data.LastInfectionDay, Math.Min(record.Notified, record.Removed));
        int day = Math.Clamp(seen - editor.Periods.Notification.Draw(rng) - latent, window.FirstDay, window.LastDay);
        return new Infection(
            record.Unit,
            day,
            Math.Max(day + window.LeastLatent, Math.Clamp(day + latent, window.FirstOnset, window.LastOnset))
        );
    }

    /// <summary>Sets each scale of the open particle so that its part would explain an equal share of the cases.</summary>
    private bool Rescale(UnitParticle particle)
    {
        var scales = structure.Scales;
        for (int part = 1; part < scales.Parts; part++)
        {
            double position = particle.Position[scales.Coordinates[part - 1]];
            var prior = parameters.Priors[scales.Coordinates[part - 1]];
            double wanted = prior.ToPosition(
                prior.ToValue(position) * (data.Cases.Length + 1) / (scales.Parts - 1) / editor.Exposure(part)
            );
            scales.Set(particle.Position, part, double.IsFinite(wanted) && rng.Next(8) > 0 ? wanted : position);
        }

        return scales.Parts == 1 || editor.Open(particle, target);
    }
}
