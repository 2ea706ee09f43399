using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>
/// Makes a particle from nothing, for <see cref="ChainSearch"/>: plausible periods, the known cases' days drawn from
/// them, and the best of many tries at the other parameters.
/// </summary>
internal sealed class FirstGuess(ModelStructure structure, ParticleEditor editor, TargetDensity target, Rng rng)
{
    private const int PeriodTries = 40;
    private const int TriesPerParameter = 12;

    /// <summary>The tries go on up to so many while none has any density.</summary>
    private const int MostTries = 3000;

    /// <summary>
    /// A vague prior may favour periods of years. A search does better from one of up to so many days.
    /// </summary>
    private const int ShortPeriod = 20;

    /// <summary>A try leaves the priors for 0, 1, 2 or 3 in 4 of its coordinates, on average.</summary>
    private const int BoldnessLevels = 4;

    /// <summary>One in so many of those goes far below a draw from its prior. The others go near 0.</summary>
    private const int FarBelowEvery = 3;

    /// <summary>The most by which it does. For a logarithm, that is about seven orders of magnitude.</summary>
    private const double FarBelow = 16;

    /// <summary>
    /// A coordinate near 0 is within this of it. For a logarithm, the value is then around 1 in size.
    /// </summary>
    private const double NearZero = 2;

    /// <summary>One scale in so many keeps the value that was drawn for it.</summary>
    private const int UnscaledEvery = 8;

    private readonly ConditioningData data = target.Data;
    private readonly ParameterSpace parameters = structure.Model.Parameters;
    private readonly ScaleParameters scales = structure.Scales;

    /// <summary>Null if no parameters that were tried have any density. Infections may still lack a source.</summary>
    /// <exception cref="DaybreakException">Some case has no possible infection day.</exception>
    public UnitParticle? Make()
    {
        double[] periodPosition = ChoosePeriods();
        if (!editor.BindPeriods(periodPosition, target))
        {
            return null;
        }

        var history = structure.Model.FullyObserved
            ? FullyObservedLikelihood.ObservedHistory(structure.Model, data)
            : Array.ConvertAll(data.Cases, DrawInfection);
        return ChooseTransmission(periodPosition, history);
    }

    /// <summary>The best of some positions, as judged by the periods' parameters alone.</summary>
    private double[] ChoosePeriods()
    {
        var tries = new (double[] Position, double Score)[PeriodTries];
        for (int i = 0; i < tries.Length; i++)
        {
            double[] position = DrawPosition();
            tries[i] = (position, DrawPeriodScore(position));
        }

        return tries.MaxBy(one => one.Score).Position;
    }

    /// <summary>The periods' log prior, plus noise so that chains differ, less each period's excess days.</summary>
    private double DrawPeriodScore(double[] position)
    {
        if (!editor.BindPeriods(position, target))
        {
            return double.NegativeInfinity;
        }

        static int ExcessDays(PeriodTable period) => Math.Max(0, period.Longest(TailDepth.Usual) - ShortPeriod);
        double logPrior = scales.InPeriods.Sum(i => parameters.LogPriorOf(position, i));
        double noise = rng.Exponential();
        return logPrior + noise - ExcessDays(editor.Periods.Latent) - ExcessDays(editor.Periods.Notification);
    }

    /// <summary>The particle with the highest likelihood times prior, among tries that keep the periods.</summary>
    private UnitParticle? ChooseTransmission(double[] periodPosition, Infection[] history)
    {
        int leastTries = (TriesPerParameter * parameters.NamedDimension) + 1;
        UnitParticle? best = null;
        double bestScore = double.NegativeInfinity;
        int tries = 0;
        while (tries < leastTries || (best is null && tries < MostTries))
        {
            tries++;
            double[] position = DrawPosition();
            foreach (int coordinate in scales.InPeriods)
            {
                position[coordinate] = periodPosition[coordinate];
            }

            var particle = new UnitParticle(position, history);
            double score = RescaleAndScore(particle);
            if (score > bestScore)
            {
                best = particle;
                bestScore = score;
            }
        }

        return best;
    }

    private double[] DrawPosition()
    {
        int boldness = rng.Next(BoldnessLevels);
        var position = new double[parameters.Dimension];
        foreach (int coordinate in parameters.DrawOrder.Take(parameters.NamedDimension))
        {
            position[coordinate] = DrawCoordinate(position, coordinate, boldness);
        }

        parameters.DrawKnots(position, first: 0, rng);
        return position;
    }

    /// <summary>From the prior, or near 0, or far below a draw from the prior, since a vague one misleads.</summary>
    private double DrawCoordinate(double[] position, int coordinate, int boldness)
    {
        bool followsPrior = rng.Next(BoldnessLevels) >= boldness;
        if (followsPrior)
        {
            return parameters.DrawGiven(position, coordinate, rng);
        }

        bool isNearZero = rng.Next(FarBelowEvery) > 0;
        if (isNearZero)
        {
            return (2 * NearZero * rng.NextDouble()) - NearZero;
        }

        double fromPrior = parameters.DrawGiven(position, coordinate, rng);
        return fromPrior - (FarBelow * rng.NextDouble());
    }

    /// <summary>Draws a case's periods, counts back from when it was seen, and keeps within what is possible.</summary>
    private Infection DrawInfection(UnitRecord record)
    {
        var window = editor.Periods.WindowOf(record.Unit, data[record.Unit], TailDepth.Full);
        if (window.IsEmpty)
        {
            throw Impossibility.OwnData(structure.Model, record);
        }

        int latent = editor.Periods.LatentOf(record.Unit, data[record.Unit]).Draw(rng);
        int wait = editor.Periods.WaitOf(record.Unit).Draw(rng);
        int seen = Math.Min(data.LastInfectionDay, Math.Min(record.Notified, record.Removed));
        int likelyOnset = Math.Clamp(seen - wait, record.EarliestOnset, record.LatestOnset);
        int day = Math.Clamp(likelyOnset - latent, window.FirstDay, window.LastDay);
        int onset = Math.Clamp(day + latent, window.FirstOnset, window.LastOnset);
        return new Infection(record.Unit, day, Math.Max(day + window.LeastLatent, onset));
    }

    /// <summary>
    /// Fits a particle's scales to the number of cases, and returns its log likelihood plus log prior.
    /// </summary>
    private double RescaleAndScore(UnitParticle particle)
    {
        bool hasDensity = editor.Open(particle, target);
        if (hasDensity && scales.Parts > 1)
        {
            Rescale(particle.Position);
            hasDensity = editor.Open(particle, target);
        }

        // The knots were drawn from their prior. Its density would only favour the smallest steps.
        double logPrior = parameters.LogPrior(particle.Position, knotCount: 0);
        return hasDensity ? editor.LogLikelihood + logPrior : double.NegativeInfinity;
    }

    /// <summary>
    /// Sets most scales of the open particle so that each part would cause an equal share of the cases.
    /// </summary>
    private void Rescale(double[] position)
    {
        int scaledParts = scales.Parts - 1;
        for (int part = 1; part <= scaledParts; part++)
        {
            int coordinate = scales.Coordinates[part - 1];
            var prior = parameters.Priors[coordinate];
            double scale = prior.ToValue(position[coordinate]);
            double wantedScale = scale * (data.Cases.Length + 1) / scaledParts / editor.Exposure(part);
            double wanted = prior.ToPosition(wantedScale);
            if (!double.IsFinite(wanted))
            {
                continue;
            }

            bool rescales = rng.Next(UnscaledEvery) > 0;
            if (rescales)
            {
                scales.Set(position, part, wanted);
            }
        }
    }
}
