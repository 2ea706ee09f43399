using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Inference.Tempered;

/// <summary>Changes <paramref name="position"/> in place, and returns log q(old | new) - log q(new | old).</summary>
internal delegate double Proposer(int lane, double[] position, Rng rng);

/// <summary>One thread's Metropolis-Hastings steps, for a batch of particles that move in lockstep.</summary>
internal sealed class Walker(TemperedTarget target, int worker)
{
    /// <summary>Places in a particle's <see cref="Particle.Memo"/>.</summary>
    public const int Earlier = 0,
        Latest = 1,
        Monitored = 2,
        Fold = 3;

    private readonly IBatchLikelihood likelihood = target.Likelihood;
    private readonly IReadOnlyList<Prior> priors = target.Parameters.Priors;
    private readonly Lane[] lanes =
    [
        .. Enumerable.Range(0, target.BatchSize).Select(_ => new Lane(target.Parameters.Dimension)),
    ];
    private readonly double[][] current = new double[target.BatchSize][];
    private readonly double[][] proposed =
    [
        .. Enumerable.Range(0, target.BatchSize).Select(_ => new double[target.Parameters.Dimension]),
    ];
    private MoveTally tally = new(0);
    private bool held;
    private int heldPart;

    public int Count { get; private set; }

    public double[] Position(int lane) => current[lane];

    /// <summary>Which half of the cloud a particle was in when the proposals were fitted: 0 or 1.</summary>
    public int FoldOf(int lane) => (int)lanes[lane].Memo[Fold];

    /// <summary>Whether the last proposal was taken.</summary>
    public bool Accepted(int lane) => lanes[lane].Accepted;

    /// <summary>Works out each particle's memo afresh.</summary>
    public void Fill(ReadOnlySpan<Particle> batch)
    {
        Span<double> earlier = stackalloc double[batch.Length],
            latest = stackalloc double[batch.Length],
            monitored = stackalloc double[batch.Length];
        for (int i = 0; i < batch.Length; i++)
        {
            current[i] = batch[i].Position;
        }

        likelihood.Evaluate(worker, current.AsSpan(0, batch.Length), earlier, latest, monitored);
        for (int i = 0; i < batch.Length; i++)
        {
            batch[i].Memo = [earlier[i], latest[i], monitored[i], 0];
        }
    }

    /// <summary>Takes up a batch, and draws afresh from the prior whatever has not yet acted.</summary>
    public void Begin(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, MoveTally counts)
    {
        (Count, tally, held) = (batch.Length, counts, false);
        for (int i = 0; i < Count; i++)
        {
            (current[i], lanes[i].Memo, lanes[i].Rng) = (batch[i].Position, batch[i].Memo, streams[i]);
            foreach (int c in target.Dormant)
            {
                current[i][c] = priors[c].Draw(streams[i]);
            }

            foreach (int c in target.Acting)
            {
                lanes[i].LogPriors[c] = priors[c].LogDensity(current[i][c]);
            }
        }
    }

    /// <summary>One step for every particle, at the cost of a whole likelihood.</summary>
    public void Try(int kind, Proposer propose)
    {
        Span<double> earlier = stackalloc double[Count],
            latest = stackalloc double[Count],
            monitored = stackalloc double[Count];
        Propose(propose);
        likelihood.Evaluate(worker, proposed.AsSpan(0, Count), earlier, latest, monitored);
        held = false;
        for (int i = 0; i < Count; i++)
        {
            double[] memo = lanes[i].Memo;
            if (Decide(i, kind, earlier[i] - memo[Earlier], latest[i] - memo[Latest]))
            {
                (memo[Earlier], memo[Latest], memo[Monitored]) = (earlier[i], latest[i], monitored[i]);
            }
        }
    }

    /// <summary>One step that changes a single coordinate, weighing only the terms that it touches where the likelihood allows.</summary>
    public void Try(int kind, int coordinate, Proposer propose)
    {
        if (likelihood.PartCost(coordinate) is null)
        {
            Try(kind, propose);
            return;
        }

        Span<double> earlier = stackalloc double[Count],
            latest = stackalloc double[Count];
        if (!held)
        {
            likelihood.Hold(worker, current.AsSpan(0, Count));
        }

        if (!held || heldPart != coordinate)
        {
            likelihood.EvaluatePart(worker, coordinate, current.AsSpan(0, Count), earlier, latest);
            for (int i = 0; i < Count; i++)
            {
                lanes[i].Part = (earlier[i], latest[i]);
            }
        }

        (held, heldPart) = (true, coordinate);
        Propose(propose);
        likelihood.EvaluatePart(worker, coordinate, proposed.AsSpan(0, Count), earlier, latest);
        for (int i = 0; i < Count; i++)
        {
            var (before, today) = (earlier[i] - lanes[i].Part.Earlier, latest[i] - lanes[i].Part.Latest);
            if (Decide(i, kind, before, today))
            {
                lanes[i].Part = (earlier[i], latest[i]);
                lanes[i].Memo[Earlier] += before;
                lanes[i].Memo[Latest] += today;
            }
        }
    }

    private void Propose(Proposer propose)
    {
        for (int i = 0; i < Count; i++)
        {
            var lane = lanes[i];

            // A proposal beyond a bound is lost, but its lane must still hold numbers that the likelihood can run.
            current[i].CopyTo(proposed[i], 0);
            lane.LogRatio = propose(i, proposed[i], lane.Rng);
            if (double.IsNegativeInfinity(lane.LogRatio))
            {
                current[i].CopyTo(proposed[i], 0);
            }

            foreach (int c in target.Acting)
            {
                lane.ProposedLogPriors[c] =
                    proposed[i][c] == current[i][c] ? lane.LogPriors[c] : priors[c].LogDensity(proposed[i][c]);
                lane.LogRatio += lane.ProposedLogPriors[c] - lane.LogPriors[c];
            }
        }
    }

    private bool Decide(int i, int kind, double earlierGain, double latestGain)
    {
        var lane = lanes[i];
        lane.Accepted = tally.Record(kind, lane.Rng.Accepts(lane.LogRatio + target.Weigh(earlierGain, latestGain)));
        if (lane.Accepted)
        {
            proposed[i].CopyTo(current[i], 0);
            (lane.LogPriors, lane.ProposedLogPriors) = (lane.ProposedLogPriors, lane.LogPriors);
        }

        return lane.Accepted;
    }

    private sealed class Lane(int dimension)
    {
        public double[] Memo { get; set; } = [];

        public Rng Rng { get; set; } = new(default);

        public double[] LogPriors { get; set; } = new double[dimension];

        public double[] ProposedLogPriors { get; set; } = new double[dimension];

        /// <summary>The proposal's log acceptance ratio, but for the likelihood.</summary>
        public double LogRatio { get; set; }

        public (double Earlier, double Latest) Part { get; set; }

        public bool Accepted { get; set; }
    }
}
