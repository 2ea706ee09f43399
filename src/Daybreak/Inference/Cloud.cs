using System.Diagnostics;
using System.Runtime.InteropServices;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference;

/// <summary>Fills <paramref name="values"/> with a fixed count of numbers for each particle of a batch, in turn.</summary>
internal delegate void BatchMeasure(
    ReadOnlySpan<Particle> batch,
    ReadOnlySpan<Rng> streams,
    int worker,
    Span<double> values
);

internal delegate void ParticleMeasure(Particle particle, Span<double> values);

/// <summary>
/// Weighted particles, spread in runs over the processes of a cluster. Every process knows all of the weights and gets
/// all of each measurement in particle order, so statistics are the same however the work is divided.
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

    /// <summary>The log of the product of all mean incremental weights since it was last set.</summary>
    public double LogEvidence { get; set; }

    /// <summary>Multiplies the weights by the exponentials of <paramref name="logIncrements"/>.</summary>
    public void Reweight(ReadOnlySpan<double> logIncrements)
    {
        for (int i = 0; i < Count; i++)
        {
            if (!(logIncrements[i] < double.PositiveInfinity))
            {
                throw new DaybreakException(
                    Fault.Inference,
                    "A particle's weight is infinite or not a number. Check that the formulas stay finite wherever the priors reach."
                );
            }

            logWeights[i] += logIncrements[i];
        }

        double logMean = LogSpace.LogSumExp(logWeights) - Math.Log(Count);
        LogEvidence += logMean;
        for (int i = 0; i < Count && double.IsFinite(logMean); i++)
        {
            logWeights[i] -= logMean;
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
        Workers.For((local.Length + batchSize - 1) / batchSize, (batch, worker) =>
        {
            int from = batch * batchSize,
                count = Math.Min(batchSize, local.Length - from);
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
        where T : unmanaged =>
        Cluster.Size == 1
            ? values
            : MemoryMarshal
                .Cast<byte, T>(Concatenate(Cluster.AllGather(MemoryMarshal.AsBytes(values.AsSpan()).ToArray())))
                .ToArray();

    /// <summary>Up to <paramref name="count"/> evenly spaced particles, on every process. They are for reading only.</summary>
    public IReadOnlyList<Particle> EvenlySpaced(int count)
    {
        count = Math.Min(count, Count);
        return Fetch(Enumerable.Range(0, count).Select(i => (int)((long)i * Count / count)));
    }

    /// <summary>The particles at some ascending indices, on every process. They are for reading only.</summary>
    public IReadOnlyList<Particle> Fetch(IEnumerable<int> indices)
    {
        var mine = indices.Select(index => index - Offset).Where(i => i >= 0 && i < local.Length).Select(i => local[i]);
        return Cluster.Size == 1
            ? [.. mine]
            :
            [
                .. Cluster
                    .AllGather(ParticleWire.Pack(mine))
                    .SelectMany(message => ParticleWire.Unpack(message, model)),
            ];
    }

    /// <summary>A cloud that shares nothing with this one.</summary>
    public Cloud Copy() =>
        new(model, [], Workers, [.. logWeights], Cluster)
        {
            local = Array.ConvertAll(local, particle => particle.Clone()),
        };

    /// <summary>The whole cloud on rank 0, and nothing on the others.</summary>
    public IReadOnlyList<Particle> Collect()
    {
        if (Cluster.Size == 1)
        {
            return local;
        }

        var received = Cluster.Exchange([
            .. Enumerable.Range(0, Cluster.Size).Select(rank => rank == 0 ? ParticleWire.Pack(local) : []),
        ]);
        return [.. received.SelectMany(message => ParticleWire.Unpack(message, model))];
    }

    /// <summary>Replaces each particle by a copy of its parent, and evens the weights. Only parents that change process are sent.</summary>
    /// <param name="parents">For the whole cloud, in ascending order.</param>
    public void Adopt(int[] parents)
    {
        int offset = Offset;
        IEnumerable<int> Needed(int by, int from) =>
            parents[First(by)..First(by + 1)]
                .Distinct()
                .Where(parent => parent >= First(from) && parent < First(from + 1));

        var arrived = new Dictionary<int, Particle>();
        if (Cluster.Size > 1)
        {
            var ranks = Enumerable.Range(0, Cluster.Size);
            var received = Cluster.Exchange([
                .. ranks.Select(rank =>
                    rank == Cluster.Rank
                        ? []
                        : ParticleWire.Pack(Needed(rank, Cluster.Rank).Select(parent => local[parent - offset]))
                ),
            ]);
            arrived = ranks
                .SelectMany(rank => Needed(Cluster.Rank, rank).Zip(ParticleWire.Unpack(received[rank], model)))
                .ToDictionary();
        }

        var children = new Particle[local.Length];
        for (int i = 0; i < children.Length; i++)
        {
            int parent = parents[offset + i];
            var source = arrived.GetValueOrDefault(parent) ?? local[parent - offset];
            children[i] = i > 0 && parents[offset + i - 1] == parent ? source.Clone() : source;
        }

        local = children;
        Array.Clear(logWeights);
    }

    private static byte[] Concatenate(byte[][] parts)
    {
        using var whole = new MemoryStream();
        Array.ForEach(parts, part => whole.Write(part));
        return whole.ToArray();
    }

    private int First(int rank) => (int)((long)rank * Count / Cluster.Size);
}
