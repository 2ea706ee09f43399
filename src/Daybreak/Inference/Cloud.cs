using System.Diagnostics;
using System.Runtime.InteropServices;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference;

/// <summary>
/// Fills <paramref name="values"/> with a fixed count of numbers for each particle of a batch, in turn.
/// </summary>
internal delegate void BatchMeasure(
    ReadOnlySpan<Particle> batch,
    ReadOnlySpan<Rng> streams,
    int worker,
    Span<double> values
);

/// <summary>Fills <paramref name="values"/> with a fixed count of numbers for one particle.</summary>
internal delegate void ParticleMeasure(Particle particle, Span<double> values);

/// <summary>
/// Weighted particles. Each process of a cluster holds one consecutive range of them, its <see cref="Local"/> ones.
/// Every process knows all of the weights and gets all of each measurement in particle order, so statistics are the
/// same however the work is divided. For that, every process must call the same methods in the same order.
/// </summary>
internal sealed class Cloud
{
    private readonly ISequentialModel model;
    private readonly double[] logWeights;
    private Particle[] local;

    /// <summary>Takes this process's share of <paramref name="particles"/>, which are the whole cloud.</summary>
    public Cloud(
        ISequentialModel model,
        IReadOnlyList<Particle> particles,
        Workers workers,
        double[]? logWeights = null,
        ICluster? cluster = null
    )
    {
        this.model = model;
        this.logWeights = logWeights ?? new double[particles.Count];
        Workers = workers;
        Cluster = cluster ?? SingleProcess.Instance;
        local = [.. particles.Take(First(Cluster.Rank)..First(Cluster.Rank + 1))];
    }

    public Workers Workers { get; }

    public ICluster Cluster { get; }

    public int Count => logWeights.Length;

    public ParameterSpace Parameters => model.Parameters;

    /// <summary>The number of free parameters.</summary>
    public int Dimension => model.Parameters.Dimension;

    /// <summary>This process's particles: all of them, outside a cluster.</summary>
    public IReadOnlyList<Particle> Local => local;

    /// <summary>The index in the cloud of the first local particle.</summary>
    public int Offset => First(Cluster.Rank);

    /// <summary>Log weights of the whole cloud, scaled to a mean weight of 1.</summary>
    public ReadOnlySpan<double> LogWeights => logWeights;

    public double EffectiveSize => LogSpace.EffectiveSize(logWeights);

    /// <summary>
    /// The sum, over reweightings since it was last set, of log(sum of normalised weight × increment). Over a day's
    /// bridge that estimates log P(the day's data | all earlier data).
    /// </summary>
    public double LogEvidence { get; set; }

    private IEnumerable<int> Ranks => Enumerable.Range(0, Cluster.Size);

    /// <summary>Multiplies the weights by the exponentials of <paramref name="logIncrements"/>.</summary>
    public void Reweight(ReadOnlySpan<double> logIncrements)
    {
        for (int i = 0; i < Count; i++)
        {
            if (!(logIncrements[i] < double.PositiveInfinity))
            {
                throw new DaybreakException(
                    Fault.Inference,
                    "A particle's weight is infinite or not a number. "
                        + "Check that the formulas stay finite wherever the priors reach."
                );
            }

            logWeights[i] += logIncrements[i];
        }

        double logMean = LogSpace.LogSumExp(logWeights) - Math.Log(Count);
        LogEvidence += logMean;

        // If no particle has any weight left there is no scale, and the caller finds the cloud collapsed.
        if (double.IsFinite(logMean))
        {
            for (int i = 0; i < Count; i++)
            {
                logWeights[i] -= logMean;
            }
        }
    }

    /// <summary>
    /// Works on every particle in parallel, each with its own random stream under <paramref name="key"/>, and returns
    /// <paramref name="width"/> numbers for each particle of the whole cloud.
    /// </summary>
    public double[] Map(int width, int batchSize, RandomKey key, BatchMeasure measure)
    {
        var values = new double[local.Length * width];
        int offset = Offset;
        long began = Stopwatch.GetTimestamp();
        int batches = (local.Length + batchSize - 1) / batchSize;
        Workers.For(batches, (batch, worker) =>
        {
            int from = batch * batchSize;
            int count = Math.Min(batchSize, local.Length - from);
            var streams = Workers.Streams(worker, count);
            for (int i = 0; i < count; i++)
            {
                streams[i].Restart(key.With(offset + from + i));
            }

            measure(local.AsSpan(from, count), streams, worker, values.AsSpan(from * width, count * width));
        });
        Cluster.Worked(Stopwatch.GetElapsedTime(began));
        return Join(values);
    }

    /// <summary>A cheap measurement of every particle of the whole cloud.</summary>
    public double[] Measure(int width, ParticleMeasure measure)
    {
        var values = new double[local.Length * width];
        for (int i = 0; i < local.Length; i++)
        {
            measure(local[i], values.AsSpan(i * width, width));
        }

        return Join(values);
    }

    /// <summary>The position of every particle of the whole cloud.</summary>
    public double[][] Positions()
    {
        int width = Dimension;
        double[] flat = Measure(width, (particle, values) => particle.Position.CopyTo(values));
        return [.. Enumerable.Range(0, Count).Select(i => flat[(i * width)..((i + 1) * width)])];
    }

    /// <summary>Each process's <paramref name="values"/>, one after another.</summary>
    public T[] Join<T>(T[] values)
        where T : unmanaged
    {
        if (Cluster.Size == 1)
        {
            return values;
        }

        byte[] mine = MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
        byte[] all = Concatenate(Cluster.AllGather(mine));
        return MemoryMarshal.Cast<byte, T>(all).ToArray();
    }

    /// <summary>
    /// Up to <paramref name="count"/> evenly spaced particles, on every process. They are for reading only.
    /// </summary>
    public IReadOnlyList<Particle> EvenlySpaced(int count)
    {
        count = Math.Min(count, Count);
        return Fetch(Enumerable.Range(0, count).Select(i => (int)((long)i * Count / count)));
    }

    /// <summary>The particles at some ascending indices, on every process. They are for reading only.</summary>
    public IReadOnlyList<Particle> Fetch(IEnumerable<int> indices)
    {
        var mine = indices.Select(index => index - Offset).Where(i => i >= 0 && i < local.Length).Select(i => local[i]);
        if (Cluster.Size == 1)
        {
            return [.. mine];
        }

        return [.. Cluster.AllGatherRecords(Pack(mine)).SelectMany(Unpack)];
    }

    /// <summary>A cloud that shares nothing with this one.</summary>
    public Cloud Copy() =>
        new(model, [], Workers, [.. logWeights], Cluster)
        {
            local = Array.ConvertAll(local, particle => particle.Clone()),
        };

    /// <summary>A copy for a model with more or fewer knots: see <see cref="ISequentialModel.On"/>.</summary>
    public Cloud Resized(ISequentialModel other) =>
        new(other, [], Workers, [.. logWeights], Cluster)
        {
            local = Array.ConvertAll(local, particle => particle.Resized(other)),
        };

    /// <summary>The whole cloud on rank 0, and nothing on the others.</summary>
    public IReadOnlyList<Particle> Collect()
    {
        if (Cluster.Size == 1)
        {
            return local;
        }

        var outgoing = Ranks.Select(rank => rank == 0 ? Pack(local) : []);
        return [.. Cluster.ExchangeRecords(outgoing).SelectMany(Unpack)];
    }

    /// <summary>Replaces each particle by a copy of its parent, and evens the weights.</summary>
    /// <param name="parents">For the whole cloud, in ascending order.</param>
    public void Adopt(int[] parents)
    {
        int offset = Offset;
        var received = Cluster.Size > 1 ? ExchangeParents(parents) : [];
        var children = new Particle[local.Length];
        for (int i = 0; i < children.Length; i++)
        {
            int parent = parents[offset + i];
            var source = received.GetValueOrDefault(parent) ?? local[parent - offset];

            // A parent's first child here is the parent itself, which saves a copy.
            bool isFirstChild = i == 0 || parents[offset + i - 1] != parent;
            children[i] = isFirstChild ? source : source.Clone();
        }

        local = children;
        Array.Clear(logWeights);
    }

    /// <summary>A record for each particle.</summary>
    private static IEnumerable<byte[]> Pack(IEnumerable<Particle> particles) =>
        particles.Select(particle => ParticleWire.Pack([particle]));

    private static byte[] Concatenate(byte[][] parts)
    {
        using var whole = new MemoryStream();
        Array.ForEach(parts, part => whole.Write(part));
        return whole.ToArray();
    }

    /// <summary>Sends each local parent once to each other rank on which it has a child.</summary>
    /// <returns>The parents that came from other ranks, by their index in the cloud.</returns>
    private Dictionary<int, Particle> ExchangeParents(int[] parents)
    {
        IEnumerable<int> Needed(int by, int from) =>
            parents[First(by)..First(by + 1)]
                .Distinct()
                .Where(parent => parent >= First(from) && parent < First(from + 1));

        IEnumerable<byte[]> RecordsFor(int rank) =>
            rank == Cluster.Rank
                ? []
                : Pack(Needed(by: rank, from: Cluster.Rank).Select(parent => local[parent - Offset]));

        var incoming = Cluster.ExchangeRecords(Ranks.Select(RecordsFor));
        return Ranks
            .SelectMany(rank => Needed(by: Cluster.Rank, from: rank).Zip(Unpack(incoming[rank])))
            .ToDictionary();
    }

    private IEnumerable<Particle> Unpack(List<byte[]> records) =>
        records.SelectMany(record => ParticleWire.Unpack(record, model));

    /// <summary>The index in the cloud of a rank's first particle.</summary>
    private int First(int rank) => (int)((long)rank * Count / Cluster.Size);
}
