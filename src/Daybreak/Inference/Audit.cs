using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference;

/// <summary>A log-likelihood twice over: as a sampler computes it, and by plain code in double precision.</summary>
internal interface IAuditedLikelihood
{
    /// <summary>The parameters, with only the knots that act. Null for those of the cloud.</summary>
    ParameterSpace? Space => null;

    /// <summary>Minus infinity for a particle that the sampler gives no density.</summary>
    double[] Fast(IReadOnlyList<Particle> particles, Workers workers);

    /// <param name="particle">For reading only.</param>
    /// <param name="worker">Picks scratch space.</param>
    double Plain(Particle particle, int worker);
}

/// <summary>
/// Checks a fit's fast likelihood against plain code, on a few of its particles and a few refused proposals.
/// </summary>
/// <remarks>
/// A fast path can mislead in two ways. Where it is too high it draws the particles in, so they show it. Where it is
/// too low, or gives up, it keeps them out like a prior, and only what was refused can show it.
/// </remarks>
internal static class Audit
{
    /// <summary>
    /// An error that varies by this much over a posterior moves no mean by more than as many standard deviations, and
    /// a day's log score by no more than as much.
    /// </summary>
    public const double Tolerance = 0.1;

    /// <summary>Particles that get the fast likelihood. Plain code sees only the densest and the least dense.</summary>
    private const int Draws = 16;

    /// <summary>Proposals that get the fast likelihood. Plain code sees only the few most telling.</summary>
    private const int Proposals = 32;

    /// <summary>The longest proposal, as a multiple of the difference of two particles over √dimension.</summary>
    private const double LongestStride = 2;

    /// <summary>A proposal this far below its particle in log density is refused whatever its error.</summary>
    private const double Hopeless = 8;

    /// <summary>A fit that was not audited passes.</summary>
    public static bool Passes(double? error) => error is null or <= Tolerance;

    /// <summary>
    /// The worst difference in log-likelihood. Null where there is no fast path. Every process of a cluster must call
    /// this.
    /// </summary>
    public static double? Of(IAuditedLikelihood? likelihood, Cloud cloud, RandomKey key)
    {
        if (likelihood is null)
        {
            return null;
        }

        var rng = key.Stream();
        var space = likelihood.Space ?? cloud.Parameters;
        int[] drawn = Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), Draws, rng);
        var particles = cloud.Fetch(drawn);
        double[] fast = likelihood.Fast(particles, cloud.Workers);
        double[] logDensities = [.. particles.Select((particle, i) => fast[i] + space.LogPrior(particle.Position))];

        // An error that attracts or repels particles is greatest at the two ends of their densities.
        int densest = Array.IndexOf(logDensities, logDensities.Max());
        int leastDense = Array.IndexOf(logDensities, logDensities.Min());
        int[] ends = [densest, leastDense];
        var proposals = Propose(particles, space.Dimension, rng);
        var refused = Refused(likelihood, proposals, logDensities, cloud, rng);
        Trial[] trials = [.. ends.Distinct().Select(i => new Trial(particles[i], fast[i])), .. MostTelling(refused)];
        var errors = cloud.Cluster.Share(cloud.Workers, trials.Length, (i, worker) =>
            new Numbers([trials[i].Error(likelihood, worker)])
        );
        return errors.Max(error => error.Values[0]);
    }

    /// <summary>The worst difference on just these draws.</summary>
    public static double OfDraws(IAuditedLikelihood likelihood, IReadOnlyList<Particle> draws, Workers workers)
    {
        double[] fast = likelihood.Fast(draws, workers);
        var errors = new double[draws.Count];
        workers.For(draws.Count, (i, worker) => errors[i] = new Trial(draws[i], fast[i]).Error(likelihood, worker));
        return errors.Max();
    }

    /// <summary>
    /// Makes a fit, and makes it again on each safer path in turn for as long as it fails its audit. The second
    /// argument of <paramref name="fit"/> says whether a safer path remains, so that it may give up early.
    /// </summary>
    public static (T Result, DayDiagnostics Diagnostics) Until<T>(
        ISequentialModel model,
        Func<ISequentialModel, bool, (T, DayDiagnostics)> fit
    )
    {
        double? rejected = null;
        while (true)
        {
            var safer = model.Safer;
            var (result, diagnostics) = fit(model, safer is not null);
            if (safer is null || Passes(diagnostics.AuditError))
            {
                return (result, rejected is null ? diagnostics : diagnostics with { RejectedAuditError = rejected });
            }

            rejected ??= diagnostics.AuditError;
            model = safer;
        }
    }

    /// <summary>
    /// Metropolis proposals, from the shortest step to the longest. Proposal i starts from particle i % Draws, and adds
    /// a multiple of the difference of two other particles (ter Braak 2006), which needs no tuning and lands around the
    /// cloud's edge.
    /// </summary>
    private static Particle[] Propose(IReadOnlyList<Particle> particles, int dimension, Rng rng)
    {
        var proposals = new Particle[dimension == 0 ? 0 : Proposals];
        for (int i = 0; i < proposals.Length; i++)
        {
            double stride = LongestStride * (i + 1) / Proposals / Math.Sqrt(dimension);
            double[] from = particles[rng.Next(Draws)].Position;
            double[] to = particles[rng.Next(Draws)].Position;
            proposals[i] = particles[i % Draws].Clone();

            // Any likelihood that the particle carries belongs to its old position.
            proposals[i].Step = default;
            for (int c = 0; c < dimension; c++)
            {
                proposals[i].Position[c] += stride * (to[c] - from[c]);
            }
        }

        return proposals;
    }

    /// <summary>
    /// The proposals that the fast likelihood refuses, in order, but for those with no prior density.
    /// </summary>
    private static List<Trial> Refused(
        IAuditedLikelihood likelihood,
        Particle[] proposals,
        double[] particleLogDensities,
        Cloud cloud,
        Rng rng
    )
    {
        double[] fast = likelihood.Fast(proposals, cloud.Workers);
        var space = likelihood.Space ?? cloud.Parameters;
        List<Trial> refused = [];
        for (int i = 0; i < proposals.Length; i++)
        {
            // With this log-likelihood the proposal would be as dense as its particle.
            double breakEven = particleLogDensities[i % Draws] - space.LogPrior(proposals[i].Position);
            bool accepted = rng.Accepts(fast[i] - breakEven);
            if (!accepted && double.IsFinite(breakEven))
            {
                refused.Add(new Trial(proposals[i], fast[i], Floor: breakEven - Hopeless));
            }
        }

        return refused;
    }

    /// <summary>
    /// The nearest that had no density, the nearest that was hopeless, and the furthest that was not.
    /// </summary>
    private static IEnumerable<Trial> MostTelling(List<Trial> refused) =>
        [
            .. refused.Where(trial => !double.IsFinite(trial.Fast)).Take(1),
            .. refused.Where(trial => double.IsFinite(trial.Fast) && trial.Fast <= trial.Floor).Take(1),
            .. refused.Where(trial => trial.Fast > trial.Floor).TakeLast(1),
        ];

    /// <summary>One point at which the two likelihoods are compared.</summary>
    /// <param name="Particle">A particle or a proposal.</param>
    /// <param name="Fast">Its fast log-likelihood.</param>
    /// <param name="Floor">All log-likelihoods below this come to the same.</param>
    private sealed record Trial(Particle Particle, double Fast, double Floor = double.NegativeInfinity)
    {
        /// <summary>|max(fast, floor) - max(plain, floor)|, and 0 if both are the same infinity.</summary>
        public double Error(IAuditedLikelihood likelihood, int worker)
        {
            double fast = Raised(Fast);
            double plain = Raised(likelihood.Plain(Particle, worker));
            return fast == plain ? 0 : Math.Abs(fast - plain);
        }

        /// <summary>Unlike <see cref="Math.Max(double, double)"/>, this raises NaN to the floor too.</summary>
        private double Raised(double value) => value > Floor ? value : Floor;
    }
}
