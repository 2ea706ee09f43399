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
/// <para>
/// The neighbours must not be chosen from the particles that redraw them. Units that are occult too often by luck would
/// be picked and lose that luck, while the others kept their shortfall. So each half of the cloud chooses for the
/// other. </para>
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

    /// <summary>The neighbours that the first half of the cloud redraws, and those of the second.</summary>
    private readonly int[][] neighboursByHalf;

    private AveragedNews(UnitNews news, int rounds, int[][] neighboursByHalf)
    {
        News = news;
        this.rounds = rounds;
        this.neighboursByHalf = neighboursByHalf;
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
        int middle = cloud.Count / 2;
        int[] ChosenBy(Range half) =>
            [.. Neighbours(logWeights, half, cloud, data).Where(unit => unit != news.Unit).Take(MostNeighbours)];
        int[][] neighbours = [ChosenBy(middle..), ChosenBy(..middle)];
        return neighbours.All(units => units.Length == 0) ? null : new AveragedNews(news, rounds, neighbours);
    }

    /// <summary>Absorbs the news into every particle, and returns the whole cloud's log weights.</summary>
    public double[] Absorb(Cloud cloud, ParticleEditors editors, TargetDensity target, RandomKey key)
    {
        var firstHalf = new HashSet<Particle>(cloud.Local.Take((cloud.Count / 2) - cloud.Offset));
        return cloud.Map(1, 1, key, (particles, streams, worker, row) =>
        {
            int[] neighbours = neighboursByHalf[firstHalf.Contains(particles[0]) ? 0 : 1];
            row[0] = Absorb(editors[worker], (UnitParticle)particles[0], neighbours, target, streams[0]);
        });
    }

    /// <summary>
    /// The units whose being occult goes with a high weight, the clearest first. That finds sources, offspring and
    /// trading partners alike. A unit's score is Σ (w - mean) / (sd √n), over the n particles in which it is occult.
    /// </summary>
    private static IEnumerable<int> Neighbours(double[] logWeights, Range half, Cloud cloud, ConditioningData data)
    {
        var (first, count) = half.GetOffsetAndLength(cloud.Count);
        if (!logWeights[half].Any(double.IsFinite))
        {
            return [];
        }

        // Whole numbers sum to the same total in any order, and so however the cloud is divided among processes.
        const double Resolution = 1000;
        long[] weights = Array.ConvertAll(LogSpace.Normalise(logWeights[half]), weight =>
            (long)(Resolution * Math.Min(GreatestCountedWeight, weight * count))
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
            .Join(LocalPresences(weights, first, cloud, data))
            .GroupBy(presence => presence.Unit)
            .Select(unit => (Unit: unit.Key, Score: Score(unit)))
            .Where(unit => unit.Score > LeastScore)
            .OrderBy(unit => (-unit.Score, unit.Unit))
            .Select(unit => unit.Unit);
    }

    /// <summary>
    /// Over this process's particles among those that have weights, which begin at <paramref name="first"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static Presence[] LocalPresences(long[] weights, int first, Cloud cloud, ConditioningData data)
    {
        var byUnit = new Presence[data.UnitCount];
        int end = Math.Min(first + weights.Length, cloud.Offset + cloud.Local.Count);
        for (int index = Math.Max(first, cloud.Offset); index < end; index++)
        {
            foreach (var infection in ((UnitParticle)cloud.Local[index - cloud.Offset]).Infections)
            {
                ref var presence = ref byUnit[infection.Unit];
                presence = new(infection.Unit, presence.Particles + 1, presence.Weight + weights[index - first]);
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
        var window = editor.Periods.WindowOf(unit, facts, TailDepth.Usual);
        bool isOutside = editor.InfectionOf(unit) is { } present && !window.Holds(present);
        if (!isOutside && editor.Weigh(unit, facts, window))
        {
            editor.DrawFromConditional(rng);
        }
    }

    [MethodImpl(Simd.Hot)]
    private double Absorb(ParticleEditor editor, UnitParticle particle, int[] neighbours, TargetDensity target, Rng rng)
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
        int length = neighbours.Length == 0 ? 1 : rounds;
        for (int round = 0; round < length; round++)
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

        return logSum - Math.Log(length);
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
            if (conditional.CanBeInfected)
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
