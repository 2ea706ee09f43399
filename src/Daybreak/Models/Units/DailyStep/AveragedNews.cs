using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// One unit's news whose weight varies too much between particles, absorbed by averaging over its neighbours' states.
/// </summary>
/// <remarks>
/// A case far from the known ones is likely only in the few particles that happen to hold an occult infection next to
/// it. That luck says nothing of the parameters, yet it would cost a resampling. So each particle runs a short Gibbs
/// chain x(1), ..., x(M) on the unit and those neighbours, under the density before the news. With w the weight of
/// <see cref="ObservationUpdate"/>:
/// <code>
/// weight = (w(x(1)) + ... + w(x(M))) / M,    and the particle becomes x(m) with a chance in proportion to w(x(m))
/// </code>
/// Every x(m) is a draw from the density before the news, so this is exact for any M and any neighbours. It is the
/// idea of waste-free SMC (Dau and Chopin 2022), spent only where it pays.
/// </remarks>
internal sealed class AveragedNews
{
    /// <summary>News is averaged if the relative variance of its weight is above this.</summary>
    private const double HighVariance = 0.5;

    /// <summary>
    /// M, for each unit of that variance. Successive states are alike, so more than a few gain little.
    /// </summary>
    private const double RoundsPerVariance = 6;

    private const int MostRounds = 64;

    private const int MostNeighbours = 10;

    /// <summary>A weight counts as at most so many times the mean, lest one particle name all the neighbours.</summary>
    private const double GreatestCountedWeight = 5;

    /// <summary>A neighbour's particles must outweigh the others by so many standard errors.</summary>
    private const double LeastScore = 2;

    private readonly int rounds;
    private readonly int[] neighbours;

    private AveragedNews(UnitNews news, int rounds, int[] neighbours)
    {
        News = news;
        this.rounds = rounds;
        this.neighbours = neighbours;
    }

    public UnitNews News { get; }

    /// <summary>Null for news whose weight varies little. Every process of a cluster must call this.</summary>
    /// <param name="news">One unit's.</param>
    /// <param name="logWeights">For the whole cloud, from a trial of absorbing the news plainly.</param>
    /// <param name="cloud">The particles before the news.</param>
    /// <param name="data">What they have absorbed.</param>
    public static AveragedNews? For(UnitNews news, double[] logWeights, Cloud cloud, ConditioningData data)
    {
        double variance = (cloud.Count / LogSpace.EffectiveSize(logWeights)) - 1;
        if (!(variance > HighVariance))
        {
            return null;
        }

        int rounds = (int)Math.Min(MostRounds, Math.Ceiling(RoundsPerVariance * variance));
        int[] neighbours =
        [
            .. Neighbours(logWeights, cloud, data).Where(unit => unit != news.Unit).Take(MostNeighbours),
        ];
        return neighbours.Length == 0 ? null : new AveragedNews(news, rounds, neighbours);
    }

    /// <summary>Absorbs the news into every particle, and returns the whole cloud's log weights.</summary>
    public double[] Absorb(Cloud cloud, ParticleEditors editors, TargetDensity target, RandomKey key) =>
        cloud.Map(1, 1, key, (particles, streams, worker, row) =>
            row[0] = Absorb(editors[worker], (UnitParticle)particles[0], target, streams[0])
        );

    /// <summary>
    /// The units whose being occult goes with a high weight, the clearest first. That finds sources, offspring and
    /// trading partners alike. A unit's score is Σ (w - mean) / (sd √n), over the n particles in which it is occult.
    /// </summary>
    private static IEnumerable<int> Neighbours(double[] logWeights, Cloud cloud, ConditioningData data)
    {
        // Whole numbers sum to the same total in any order, and so however the cloud is divided among processes.
        const double Resolution = 1000;
        long[] weights = Array.ConvertAll(LogSpace.Normalise(logWeights), weight =>
            (long)(Resolution * Math.Min(GreatestCountedWeight, weight * cloud.Count))
        );
        double mean = weights.Average();
        double deviation = Math.Sqrt(weights.Average(weight => (weight - mean) * (weight - mean)));

        double Score(IGrouping<int, Presence> unit)
        {
            long particles = unit.Sum(presence => presence.Particles);
            long weight = unit.Sum(presence => presence.Weight);
            return (weight - (particles * mean)) / (deviation * Math.Sqrt(particles));
        }

        return cloud
            .Join(LocalPresences(weights, cloud, data))
            .GroupBy(presence => presence.Unit)
            .Select(unit => (Unit: unit.Key, Score: Score(unit)))
            .Where(unit => unit.Score > LeastScore)
            .OrderBy(unit => (-unit.Score, unit.Unit))
            .Select(unit => unit.Unit);
    }

    [MethodImpl(Simd.Hot)]
    private static Presence[] LocalPresences(long[] weights, Cloud cloud, ConditioningData data)
    {
        var byUnit = new Presence[data.UnitCount];
        for (int i = 0; i < cloud.Local.Count; i++)
        {
            foreach (var infection in ((UnitParticle)cloud.Local[i]).Infections)
            {
                ref var presence = ref byUnit[infection.Unit];
                presence = new(infection.Unit, presence.Particles + 1, presence.Weight + weights[cloud.Offset + i]);
            }
        }

        return Array.FindAll(byUnit, presence => presence.Particles > 0 && !data[presence.Unit].Record.IsCase);
    }

    /// <summary>
    /// A Gibbs step on one unit. It stays put if its infection is in a tail that the step leaves out.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static void Redraw(ParticleEditor editor, int unit, Rng rng)
    {
        var facts = editor.Data[unit];
        var window = editor.Periods.WindowOf(facts, TailDepth.Usual);
        bool isOutside = editor.InfectionOf(unit) is { } present && !window.Holds(present);
        if (!isOutside && editor.Weigh(unit, facts, window))
        {
            editor.DrawFromConditional(rng);
        }
    }

    [MethodImpl(Simd.Hot)]
    private double Absorb(ParticleEditor editor, UnitParticle particle, TargetDensity target, Rng rng)
    {
        bool isValid = editor.Open(particle, target, room: neighbours.Length + 1);

        // A particle with no weight is still opened until the next resampling, so it needs a history that can be held.
        int lastDay = target.Data.LastInfectionDay;
        SetInfection(particle, new Infection(News.Unit, lastDay, lastDay));
        if (!isValid)
        {
            return double.NegativeInfinity;
        }

        editor.Prepare();
        double logSum = double.NegativeInfinity;
        for (int round = 0; round < rounds; round++)
        {
            if (round > 0)
            {
                foreach (int neighbour in neighbours)
                {
                    Redraw(editor, neighbour, rng);
                }
            }

            logSum = Consider(editor, particle, logSum, rng);
        }

        return logSum - Math.Log(rounds);
    }

    /// <summary>
    /// Adds the present state's weight to the sum so far, and gives the particle that state with its share of the sum
    /// (reservoir sampling). It then redraws the unit as it was before the news, for the chain to go on.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double Consider(ParticleEditor editor, UnitParticle particle, double logSumSoFar, Rng rng)
    {
        var (logWeight, before) = News.Weigh(editor);
        var conditional = editor.Conditional;
        double logSum = logSumSoFar;
        if (double.IsFinite(logWeight))
        {
            logSum = LogSpace.LogSumExp([logSumSoFar, logWeight]);
            bool isChosen = rng.Accepts(logWeight - logSum);
            if (isChosen)
            {
                editor.Store(particle);
                SetInfection(particle, before is null ? null : editor.DrawInfection(rng));
            }
        }

        if (before is { } window)
        {
            conditional.Weigh(News.Before, window);
            if (conditional.Count > 0)
            {
                editor.DrawFromConditional(rng);
            }
        }

        return logSum;
    }

    private void SetInfection(UnitParticle particle, Infection? infection)
    {
        particle.Keep(other => other.Unit != News.Unit);
        if (infection is { } chosen)
        {
            particle.AddInfection(chosen);
        }
    }

    /// <summary>In how many of a process's particles a unit is infected, and their summed weight.</summary>
    private readonly record struct Presence(int Unit, long Particles, long Weight);
}
