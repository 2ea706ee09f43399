using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Inference.Tempered;

/// <summary>Changes <paramref name="position"/> in place, and returns log q(old | new) - log q(new | old).</summary>
internal delegate double Proposer(int lane, double[] position, Rng rng);

/// <summary>Changes other coordinates to suit whatever a <see cref="Proposer"/> has changed.</summary>
internal interface IFollower
{
    /// <summary>Changes a proposal in place, and returns what that adds to its log ratio.</summary>
    double Follow(int lane, double[] position, Rng rng);

    /// <summary>Told when the lane's last proposal is taken.</summary>
    void Accept(int lane);
}

/// <summary>
/// One thread's Metropolis-Hastings steps, for a batch of particles that move in lockstep so that one call of the
/// likelihood serves them all. A lane is a particle's index in the batch. <see cref="TemperedTarget"/> calls
/// <see cref="Begin"/> at the start of each sweep, and its kernel then tries proposals.
/// </summary>
/// <remarks>
/// With Δ for the proposal's value less the particle's, a proposal is accepted with the log ratio
/// <code>
///     log q(old | new) - log q(new | old) + Δ log prior + Δ earlier + power × Δ latest
/// </code>
/// where earlier and latest are the log-likelihoods in <see cref="LikelihoodSums"/>. If the target tempers from the
/// prior, the power multiplies both.
/// </remarks>
internal sealed class Walker(TemperedTarget target, int worker)
{
    private readonly IBatchLikelihood likelihood = target.Likelihood;
    private readonly IReadOnlyList<Prior> priors = target.Parameters.Priors;
    private readonly Lane[] lanes =
    [
        .. Enumerable.Range(0, target.BatchSize).Select(_ => new Lane(target.Parameters.Dimension)),
    ];

    /// <summary>By lane: the particle's own position, not a copy.</summary>
    private readonly double[][] current = new double[target.BatchSize][];

    /// <summary>By lane. As long as the positions, which may have room for knots that are still to come.</summary>
    private readonly double[][] proposed = new double[target.BatchSize][];
    private MoveTally tally = new(0);

    /// <summary>
    /// The coordinate whose terms are in each <see cref="Lane.Terms"/>. Null unless the likelihood still holds this
    /// batch: see <see cref="IBatchLikelihood.Hold"/>.
    /// </summary>
    private int? heldCoordinate;

    /// <summary>The number of lanes in use.</summary>
    public int Count { get; private set; }

    /// <summary>While there is one, it completes every proposal.</summary>
    public IFollower? Follower { get; set; }

    public double[] Position(int lane) => current[lane];

    /// <summary>See <see cref="StepState.Fold"/>.</summary>
    public int FoldOf(int lane) => lanes[lane].Particle.Step.Fold;

    /// <summary>Whether the last proposal was taken.</summary>
    public bool Accepted(int lane) => lanes[lane].Accepted;

    /// <summary>Gives each particle its <see cref="StepState.Sums"/> afresh.</summary>
    public void Evaluate(ReadOnlySpan<Particle> batch)
    {
        Span<double> earlier = stackalloc double[batch.Length];
        Span<double> latest = stackalloc double[batch.Length];
        Span<double> monitored = stackalloc double[batch.Length];
        for (int i = 0; i < batch.Length; i++)
        {
            current[i] = batch[i].Position;
        }

        likelihood.Evaluate(worker, current.AsSpan(0, batch.Length), earlier, latest, monitored);
        for (int i = 0; i < batch.Length; i++)
        {
            // A draw from the prior can have a step size, or an argument of a prior, that is out of range.
            if (target.Joint is { } joint && !double.IsFinite(joint.LogDensity(current[i])))
            {
                latest[i] = double.NegativeInfinity;
            }

            batch[i].Step = new StepState { Sums = new LikelihoodSums(earlier[i], latest[i], monitored[i]) };
        }

        Summarise(batch);
    }

    /// <summary>
    /// Puts any <see cref="TemperedTarget.Summary"/> in the sums of the batch that was last evaluated or taken up.
    /// </summary>
    public void Summarise(ReadOnlySpan<Particle> batch)
    {
        if (target.Summary is not { } summary)
        {
            return;
        }

        Span<double> values = stackalloc double[batch.Length];
        summary.Evaluate(worker, current.AsSpan(0, batch.Length), values);
        for (int i = 0; i < batch.Length; i++)
        {
            var sums = TemperedTarget.SumsOf(batch[i]) with { Monitored = values[i] };
            batch[i].Step = batch[i].Step with { Sums = sums };
        }
    }

    /// <summary>Takes up a batch, and draws afresh from the prior whatever has not yet acted.</summary>
    public void Begin(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, MoveTally counts)
    {
        Count = batch.Length;
        tally = counts;
        heldCoordinate = null;
        for (int i = 0; i < Count; i++)
        {
            current[i] = batch[i].Position;
            proposed[i] ??= new double[current[i].Length];
            lanes[i].Particle = batch[i];
            lanes[i].Rng = streams[i];
            foreach (int c in target.Dormant)
            {
                current[i][c] = priors[c].Draw(streams[i]);
            }

            if (target.Joint is { } joint)
            {
                lanes[i].LogPriors[0] = joint.LogDensity(current[i]);
                continue;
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
        Span<double> earlier = stackalloc double[Count];
        Span<double> latest = stackalloc double[Count];
        Span<double> monitored = stackalloc double[Count];
        Propose(propose);
        likelihood.Evaluate(worker, proposed.AsSpan(0, Count), earlier, latest, monitored);
        heldCoordinate = null;
        for (int i = 0; i < Count; i++)
        {
            var lane = lanes[i];
            var sums = lane.Sums;
            Decide(i, kind, earlier[i] - sums.Earlier, latest[i] - sums.Latest);
            if (lane.Accepted)
            {
                lane.Sums = new LikelihoodSums(earlier[i], latest[i], monitored[i]);
            }
        }
    }

    /// <summary>
    /// One step that changes a single coordinate, weighing only the terms that it touches where the likelihood allows.
    /// </summary>
    public void Try(int kind, int coordinate, Proposer propose)
    {
        if (Follower is not null || likelihood.PartCost(coordinate) is null)
        {
            Try(kind, propose);
            return;
        }

        Span<double> earlier = stackalloc double[Count];
        Span<double> latest = stackalloc double[Count];
        Hold(coordinate, earlier, latest);
        Propose(propose);
        likelihood.EvaluatePart(worker, coordinate, proposed.AsSpan(0, Count), earlier, latest);
        for (int i = 0; i < Count; i++)
        {
            var lane = lanes[i];
            double earlierGain = earlier[i] - lane.Terms.Earlier;
            double latestGain = latest[i] - lane.Terms.Latest;
            Decide(i, kind, earlierGain, latestGain);
            if (lane.Accepted)
            {
                var sums = lane.Sums;
                lane.Terms = (earlier[i], latest[i]);
                lane.Sums = sums with { Earlier = sums.Earlier + earlierGain, Latest = sums.Latest + latestGain };
            }
        }
    }

    /// <summary>Makes each <see cref="Lane.Terms"/> those of a coordinate. The spans are scratch space.</summary>
    private void Hold(int coordinate, Span<double> earlier, Span<double> latest)
    {
        if (heldCoordinate is null)
        {
            likelihood.Hold(worker, current.AsSpan(0, Count));
        }

        if (heldCoordinate != coordinate)
        {
            likelihood.EvaluatePart(worker, coordinate, current.AsSpan(0, Count), earlier, latest);
            for (int i = 0; i < Count; i++)
            {
                lanes[i].Terms = (earlier[i], latest[i]);
            }

            heldCoordinate = coordinate;
        }
    }

    /// <summary>Fills each lane's proposed position and its <see cref="Lane.LogRatio"/>.</summary>
    private void Propose(Proposer propose)
    {
        for (int i = 0; i < Count; i++)
        {
            var lane = lanes[i];
            current[i].CopyTo(proposed[i], 0);
            lane.LogRatio = propose(i, proposed[i], lane.Rng);
            if (Follower is not null && !double.IsNegativeInfinity(lane.LogRatio))
            {
                lane.LogRatio += Follower.Follow(i, proposed[i], lane.Rng);
            }

            // A proposal beyond a bound is lost, but its lane must still hold numbers that the likelihood can run.
            if (double.IsNegativeInfinity(lane.LogRatio))
            {
                current[i].CopyTo(proposed[i], 0);
            }

            if (target.Joint is { } joint)
            {
                lane.ProposedLogPriors[0] = joint.LogDensity(proposed[i]);
                lane.LogRatio += lane.ProposedLogPriors[0] - lane.LogPriors[0];
                continue;
            }

            foreach (int c in target.Acting)
            {
                bool isUnchanged = proposed[i][c] == current[i][c];
                lane.ProposedLogPriors[c] = isUnchanged ? lane.LogPriors[c] : priors[c].LogDensity(proposed[i][c]);
                lane.LogRatio += lane.ProposedLogPriors[c] - lane.LogPriors[c];
            }
        }
    }

    /// <summary>Sets <see cref="Lane.Accepted"/>, and if so moves the particle. The caller updates its sums.</summary>
    private void Decide(int i, int kind, double earlierGain, double latestGain)
    {
        var lane = lanes[i];
        double logRatio = lane.LogRatio + target.Weigh(earlierGain, latestGain);
        lane.Accepted = lane.Rng.Accepts(logRatio);
        tally.Record(kind, lane.Accepted);
        if (lane.Accepted)
        {
            proposed[i].CopyTo(current[i], 0);
            (lane.LogPriors, lane.ProposedLogPriors) = (lane.ProposedLogPriors, lane.LogPriors);
            Follower?.Accept(i);
        }
    }

    private sealed class Lane(int dimension)
    {
        public Particle Particle { get; set; } = new([]);

        public Rng Rng { get; set; } = new(default);

        public LikelihoodSums Sums
        {
            get => TemperedTarget.SumsOf(Particle);
            set => Particle.Step = Particle.Step with { Sums = value };
        }

        /// <summary>By coordinate, for those that have acted. A <see cref="JointPrior"/> is all in the first.</summary>
        public double[] LogPriors { get; set; } = new double[dimension];

        public double[] ProposedLogPriors { get; set; } = new double[dimension];

        /// <summary>The proposal's log acceptance ratio, but for the likelihood.</summary>
        public double LogRatio { get; set; }

        /// <summary>The terms of the particle's log-likelihood that the held coordinate touches.</summary>
        public (double Earlier, double Latest) Terms { get; set; }

        public bool Accepted { get; set; }
    }
}
