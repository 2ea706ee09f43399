using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Makes a particle from nothing: plausible periods, a history drawn from them, and the best of many tries at the other parameters.</summary>
internal sealed class FirstGuess(ModelLayout layout, Cursor cursor, Knowledge knowledge, Rng rng)
{
    /// <summary>Tries for each free parameter, and the most in all while none has any density.</summary>
    private const int TriesEach = 12, MostTries = 3000;

    /// <summary>A vague prior may favour periods of years. A search does better from a short one.</summary>
    private const int ShortPeriod = 20;

    private readonly ParameterSpace parameters = layout.Model.Parameters;

    /// <summary>Null if no parameters that were tried have any density. Infections may still lack a source.</summary>
    public UnitParticle? Make()
    {
        double[] periods = Enumerable.Range(0, 40).Select(_ => Candidate()).MaxBy(PeriodScore)!;
        if (!cursor.BindPeriods(periods, knowledge))
        {
            return null;
        }

        Infection[] history = layout.Model.NothingHidden ? UnitLikelihood.ObservedHistory(layout.Model, knowledge) : [.. knowledge.Cases.Select(Infect)];
        var (best, bestScore) = (default(UnitParticle), double.NegativeInfinity);
        for (int tried = 0; tried <= TriesEach * parameters.Dimension || (best is null && tried < MostTries); tried++)
        {
            var particle = new UnitParticle(Candidate(), history);
            Array.ForEach(layout.Scales.InPeriods, coordinate => particle.Position[coordinate] = periods[coordinate]);
            if (cursor.Open(particle, knowledge) && Rescale(particle) && cursor.LogLikelihood + parameters.LogPrior(particle.Position) is var score && score > bestScore)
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
        return [.. parameters.Priors.Select(prior => rng.Next(4) >= boldness ? prior.Draw(rng) : rng.Next(3) > 0 ? (4 * rng.NextDouble()) - 2 : prior.Draw(rng) - (16 * rng.NextDouble()))];
    }

    private double PeriodScore(double[] position) => !cursor.BindPeriods(position, knowledge) ? double.NegativeInfinity
        : layout.Scales.InPeriods.Sum(coordinate => parameters.Priors[coordinate].LogDensity(position[coordinate])) + rng.Exponential()
            - Math.Max(0, cursor.Periods.Latent.Longest(Depth.Usual) - ShortPeriod) - Math.Max(0, cursor.Periods.Notification.Longest(Depth.Usual) - ShortPeriod);

    private Infection Infect(UnitRecord record)
    {
        var window = cursor.Periods.WindowOf(knowledge[record.Unit], Depth.Full);
        if (window.IsEmpty)
        {
            throw Impossibility.OwnData(layout.Model, record);
        }

        int latent = cursor.Periods.Latent.Draw(rng), seen = Math.Min(knowledge.Horizon, Math.Min(record.Notified, record.Removed));
        int day = Math.Clamp(seen - cursor.Periods.Notification.Draw(rng) - latent, window.FirstDay, window.LastDay);
        return new Infection(record.Unit, day, Math.Max(day + window.LeastLatent, Math.Clamp(day + latent, window.FirstOnset, window.LastOnset)));
    }

    /// <summary>Sets each scale of the open particle so that its part would explain an equal share of the cases.</summary>
    private bool Rescale(UnitParticle particle)
    {
        var scales = layout.Scales;
        for (int part = 1; part < scales.Parts; part++)
        {
            double position = particle.Position[scales.Coordinates[part - 1]];
            var prior = parameters.Priors[scales.Coordinates[part - 1]];
            double wanted = prior.ToPosition(prior.ToValue(position) * (knowledge.Cases.Length + 1) / (scales.Parts - 1) / cursor.Exposure(part));
            scales.Set(particle.Position, part, double.IsFinite(wanted) && rng.Next(8) > 0 ? wanted : position);
        }

        return scales.Parts == 1 || cursor.Open(particle, knowledge);
    }
}
