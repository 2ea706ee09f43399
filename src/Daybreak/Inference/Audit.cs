using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Inference;

/// <summary>A log-likelihood twice over: as a sampler computes it, and by plain code in double precision.</summary>
internal interface IAuditedLikelihood
{
    /// <summary>Minus infinity for a particle that the sampler gives no density.</summary>
    double[] Fast(IReadOnlyList<Particle> particles, Workers workers);

    /// <param name="particle">For reading only.</param>
    /// <param name="worker">Picks scratch space.</param>
    double Plain(Particle particle, int worker);
}

/// <summary>Checks a fit's fast likelihood against plain code, on a few of its particles and a few refused proposals.</summary>
/// <remarks>
/// A fast path can mislead in two ways. Where it is too high it draws the particles in, so they show it. Where it is too
/// low, or gives up, it keeps them out like a prior, and only what was refused can show it.
/// </remarks>
internal static class Audit
{
    /// <summary>
    /// An error that varies by this much over a posterior moves no mean by more than as many standard deviations, and
    /// a day's log score by no more than as much.
    /// </summary>
    public const double Tolerance = 0.1;

    /// <summary>Particles and proposals that get the fast likelihood. Plain code sees the few most telling.</summary>
    private const int Draws = 16,
        Proposals = 32;

    /// <summary>A proposal this far below its particle in log density is refused whatever its error.</summary>
    private const double Hopeless = 8;

    /// <summary>A fit that was not audited passes.</summary>
    public static bool Passes(double? error) => error is null or <= Tolerance;

    /// <summary>The worst difference in log-likelihood. Null where there is no fast path. Every process of a cluster must call this.</summary>
    public static double? Of(IAuditedLikelihood? likelihood, Cloud cloud, RandomKey key)
    {
        if (likelihood is null)
        {
            return null;
        }

        var rng = key.Stream();
        var particles = cloud.Fetch(Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), Draws, rng));
        double[] fast = likelihood.Fast(particles, cloud.Workers);
        double[] densities =
        [
            .. particles.Select((particle, i) => fast[i] + cloud.Parameters.LogPrior(particle.Position)),
        ];

        // An error that attracts or repels particles is greatest at the two ends of their densities.
        int[] ends = [Array.IndexOf(densities, densities.Max()), Array.IndexOf(densities, densities.Min())];
        Trial[] trials =
        [
            .. ends.Distinct().Select(i => new Trial(particles[i], fast[i], double.NegativeInfinity)),
            .. Telling(Refused(likelihood, particles, densities, cloud, rng)),
        ];
        var errors = cloud.Cluster.Share(cloud.Workers, trials.Length, (i, worker) =>
            new Numbers([trials[i].Error(likelihood, worker)])
        );
        return errors.Max(error => error.Values[0]);
    }

    /// <summary>The worst difference on just these draws.</summary>
    public static double OfDraws(IAuditedLikelihood likelihood, IReadOnlyList<Particle> draws, Workers workers)
    {
        double[] fast = likelihood.Fast(draws, workers),
            errors = new double[draws.Count];
        workers.For(draws.Count, (i, worker) =>
            errors[i] = new Trial(draws[i], fast[i], double.NegativeInfinity).Error(likelihood, worker)
        );
        return errors.Max();
    }

    /// <summary>
    /// Makes a fit, and makes it again on each safer path in turn for as long as it fails its audit. The second argument
    /// of <paramref name="fit"/> says whether a safer path remains, so that it may give up early.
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
    /// Metropolis proposals that the fast likelihood refuses, from the shortest step to the longest. Each adds a multiple of
    /// the difference of two other particles (ter Braak 2006), which needs no tuning and lands around the cloud's edge.
    /// </summary>
    private static List<Trial> Refused(
        IAuditedLikelihood likelihood,
        IReadOnlyList<Particle> particles,
        double[] densities,
        Cloud cloud,
        Rng rng
    )
    {
        var proposals = new Particle[cloud.Dimension == 0 ? 0 : Proposals];
        for (int i = 0; i < proposals.Length; i++)
        {
            double stride = 2.0 * (i + 1) / Proposals / Math.Sqrt(cloud.Dimension);
            double[] from = particles[rng.Next(Draws)].Position,
                to = particles[rng.Next(Draws)].Position;
            proposals[i] = particles[i % Draws].Clone();
            proposals[i].Memo = [];
            for (int c = 0; c < cloud.Dimension; c++)
            {
                proposals[i].Position[c] += stride * (to[c] - from[c]);
            }
        }

        double[] fast = likelihood.Fast(proposals, cloud.Workers);
        List<Trial> refused = [];
        for (int i = 0; i < proposals.Length; i++)
        {
            // With this log-likelihood the proposal would be as dense as its particle.
            double even = densities[i % Draws] - cloud.Parameters.LogPrior(proposals[i].Position);
            bool accepted = rng.Accepts(fast[i] - even);
            if (!accepted && double.IsFinite(even))
            {
                refused.Add(new Trial(proposals[i], fast[i], even - Hopeless));
            }
        }

        return refused;
    }

    /// <summary>The nearest that had no density, the nearest that was hopeless, and the furthest that was not.</summary>
    private static IEnumerable<Trial> Telling(List<Trial> refused) =>
        [
            .. refused.Where(trial => !double.IsFinite(trial.Fast)).Take(1),
            .. refused.Where(trial => double.IsFinite(trial.Fast) && trial.Fast <= trial.Floor).Take(1),
            .. refused.Where(trial => trial.Fast > trial.Floor).TakeLast(1),
        ];

    /// <param name="Particle">A particle or a proposal.</param>
    /// <param name="Fast">Its fast log-likelihood.</param>
    /// <param name="Floor">All log-likelihoods below this come to the same.</param>
    private sealed record Trial(Particle Particle, double Fast, double Floor)
    {
        public double Error(IAuditedLikelihood likelihood, int worker)
        {
            double Raised(double value) => value > Floor ? value : Floor;
            double fast = Raised(Fast),
                plain = Raised(likelihood.Plain(Particle, worker));
            return fast == plain ? 0 : Math.Abs(fast - plain);
        }
    }
}
