using System.Runtime.ExceptionServices;
using Daybreak.Numerics;

namespace Daybreak.Parallelism;

/// <summary>The threads of one process, and the signal that stops them.</summary>
internal sealed class Workers(int threads, CancellationToken cancellation = default)
{
    /// <summary>
    /// Long loops are claimed in about this many chunks for each thread: few claims, yet an even finish.
    /// </summary>
    private const int ChunksPerThread = 256;

    private readonly Rng[]?[] streams = new Rng[threads][];

    public int Count { get; } = threads;

    public CancellationToken Cancellation { get; } = cancellation;

    /// <summary>A worker's reusable generators, to be restarted before use.</summary>
    public ReadOnlySpan<Rng> Streams(int worker, int count)
    {
        Rng[] mine = streams[worker] ?? [];
        if (mine.Length < count)
        {
            mine = [.. Enumerable.Range(0, count).Select(_ => new Rng(default))];
            streams[worker] = mine;
        }

        return mine.AsSpan(0, count);
    }

    /// <summary>
    /// Calls <paramref name="body"/> with each index and the number of the worker that runs it, which picks scratch
    /// space. No result may depend on that number. The first exception stops all workers, and is thrown here.
    /// </summary>
    public void For(int count, Action<int, int> body)
    {
        int workers = Math.Min(Count, count);
        int chunk = Math.Max(1, count / (ChunksPerThread * Count));
        int next = 0;
        ExceptionDispatchInfo? failure = null;
        void Work(int worker)
        {
            try
            {
                while (failure is null)
                {
                    int from = Interlocked.Add(ref next, chunk) - chunk;
                    if (from >= count)
                    {
                        break;
                    }

                    Cancellation.ThrowIfCancellationRequested();
                    int end = Math.Min(count, from + chunk);
                    for (int index = from; index < end; index++)
                    {
                        body(index, worker);
                    }
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        if (workers > 1)
        {
            Parallel.For(0, workers, Work);
        }
        else
        {
            Work(0);
        }

        failure?.Throw();
    }
}
