namespace Daybreak.Mpi;

/// <summary>What a library has granted of the use of threads. Both ABIs number the levels alike.</summary>
/// <param name="granted">The level that MPI_Init_thread gave, on the thread that makes this object.</param>
internal sealed class ThreadSupport(int granted)
{
    /// <summary>MPI_THREAD_FUNNELED: any number of threads, of which only the first calls MPI.</summary>
    public const int Funneled = 1;

    /// <summary>MPI_THREAD_SERIALIZED: any thread may call MPI, one at a time.</summary>
    public const int Serialized = 2;

    private readonly int firstThread = Environment.CurrentManagedThreadId;

    /// <summary>The threads that a rank may work with, of those that it would like.</summary>
    public int Allow(int threads) => granted < Funneled ? 1 : threads;

    /// <summary>Null unless the library holds the ranks back.</summary>
    public string? Warning(string library) =>
        granted < Funneled
            ? $"{library} was built without support for threads (it grants MPI_THREAD_SINGLE), so each rank uses one. "
                + "Start a rank for each core, or load an MPI that supports threads."
            : null;

    /// <summary>A call from a thread that the library does not expect would corrupt it without a word.</summary>
    public void RequireAllowedCaller()
    {
        if (granted < Serialized && Environment.CurrentManagedThreadId != firstThread)
        {
            throw new InvalidOperationException("This MPI library may be called only by the thread that started it.");
        }
    }
}
