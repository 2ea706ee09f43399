using System.Runtime.ExceptionServices;
using Daybreak.Numerics;

namespace Daybreak.Parallelism;

/// <summary>The threads of one process, and the signal that stops them.</summary>
internal sealed class Workers(int threads, CancellationToken cancellation = default)
{
    private readonly Rng[]?[] streams = new Rng[threads][];

    public int Count { get; } = threads;

    public CancellationToken Cancellation { get; } = cancellation;

    /// <summary>A worker's reusable generators, to be restarted before use.</summary>
    public ReadOnlySpan<Rng> Streams(int worker, int count)
    {
        if (streams[worker] is not { } mine || mine.Length < count)
        {
            streams[worker] = mine = [.. Enumerable.Range(0, count).Select(_ => new Rng(default))];
        }

        return mine.AsSpan(0, count);
    }

    /// <summary>
    /// Calls <paramref name="body"/> with each index and the number of the worker that runs it, which picks scratch
    /// space. No result may depend on that number.
    /// </summary>
    public void For(int count, Action<int, int> body)
    {
        int workers = Math.Min(Count, count);
        int chunk = Math.Max(1, count / (256 * Count));
        int next = 0;
        ExceptionDispatchInfo? failure = null;
        void Work(int worker)
        {
            try
            {
                for (int from; failure is null && (from = Interlocked.Add(ref next, chunk) - chunk) < count; )
                {
                    Cancellation.ThrowIfCancellationRequested();
                    for (int index = from; index < Math.Min(count, from + chunk); index++)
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
