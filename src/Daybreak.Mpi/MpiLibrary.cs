using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Daybreak.Mpi;

/// <summary>
/// The few MPI calls that Daybreak makes, on all ranks and on bytes alone. A handle is an int in MPICH's ABI and a
/// pointer in Open MPI's. Both travel in a full register or stack slot on 64-bit machines, so one signature serves
/// both.
/// </summary>
/// <remarks>
/// Return codes are not read: MPI's default error handler ends the job, so a call that returns has succeeded.
/// </remarks>
internal sealed unsafe class MpiLibrary
{
    // MPI_COMM_WORLD and MPI_BYTE in MPICH's ABI. Open MPI's are the addresses of symbols that it exports.
    private const int MpichWorld = 0x44000000;
    private const int MpichByte = 0x4c00010d;

    /// <summary>More 64-bit words than an MPI_Status has in either ABI.</summary>
    private const int StatusWords = 8;

    /// <summary>How long a wait polls flat out. Ranks with even shares of work meet well within it.</summary>
    private static readonly TimeSpan Eagerness = TimeSpan.FromMilliseconds(100);

    private readonly nint handle;

    /// <summary>MPI_COMM_WORLD.</summary>
    private readonly nint world;

    /// <summary>MPI_BYTE.</summary>
    private readonly nint bytes;
    private readonly delegate* unmanaged<nint*, int*, void*, int> test;

    public MpiLibrary(string name, nint handle)
    {
        Name = name;
        this.handle = handle;
        test = (delegate* unmanaged<nint*, int*, void*, int>)Export("MPI_Test");
        bool isOpenMpi = NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out nint openMpiWorld);
        world = isOpenMpi ? openMpiWorld : MpichWorld;
        bytes = isOpenMpi ? Export("ompi_mpi_byte") : MpichByte;
    }

    public string Name { get; }

    /// <summary>What the library granted. Before <see cref="Start"/>, the least that it could.</summary>
    public ThreadSupport Threading { get; private set; } = new(0);

    /// <summary>Joins the job.</summary>
    public (int Rank, int Size) Start()
    {
        var initialise = (delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread");
        var getRank = (delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank");
        var getSize = (delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size");
        int provided;
        int rank;
        int size;
        initialise(null, null, ThreadSupport.Serialized, &provided);
        Threading = new ThreadSupport(provided);
        getRank(world, &rank);
        getSize(world, &size);
        return (rank, size);
    }

    public void Finish() => ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    /// <summary>Has the launcher end every rank, this one included.</summary>
    public void Abort(int exitCode) => ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, exitCode);

    /// <summary>Sends one value to each rank, and returns the one from each.</summary>
    public T[] AllToAll<T>(T[] outgoing)
        where T : unmanaged
    {
        var incoming = new T[outgoing.Length];
        var start = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int>)Export("MPI_Ialltoall");
        fixed (T* from = outgoing)
        fixed (T* into = incoming)
        {
            nint request = 0;
            start(from, sizeof(T), bytes, into, sizeof(T), bytes, world, &request);
            Wait(&request, maySleep: true);
        }

        return incoming;
    }

    /// <summary>Sends one message to all ranks, and fills <paramref name="incoming"/> with the one from each.</summary>
    public void AllGather(byte[] mine, Parcels incoming)
    {
        var start = (delegate* unmanaged<void*, int, nint, void*, int*, int*, nint, nint, nint*, int>)Export(
            "MPI_Iallgatherv"
        );

        // Pinning an empty array in the usual way gives null, which MPI refuses.
        fixed (byte* from = &MemoryMarshal.GetArrayDataReference(mine))
        fixed (byte* into = incoming.Bytes)
        fixed (int* lengths = incoming.Lengths)
        fixed (int* offsets = incoming.Offsets)
        {
            nint request = 0;
            start(from, mine.Length, bytes, into, lengths, offsets, bytes, world, &request);
            Wait(&request, maySleep: false);
        }
    }

    /// <summary>
    /// Sends each rank its own message, and fills <paramref name="incoming"/> with the one from each.
    /// </summary>
    public void AllToAll(Parcels outgoing, Parcels incoming)
    {
        var start = (delegate* unmanaged<void*, int*, int*, nint, void*, int*, int*, nint, nint, nint*, int>)Export(
            "MPI_Ialltoallv"
        );
        fixed (byte* from = outgoing.Bytes)
        fixed (byte* into = incoming.Bytes)
        fixed (int* sentLengths = outgoing.Lengths)
        fixed (int* sentOffsets = outgoing.Offsets)
        fixed (int* lengths = incoming.Lengths)
        fixed (int* offsets = incoming.Offsets)
        {
            nint request = 0;
            start(from, sentLengths, sentOffsets, bytes, into, lengths, offsets, bytes, world, &request);
            Wait(&request, maySleep: false);
        }
    }

    /// <summary>
    /// MPI's blocking calls spin, which starves a rank that shares the core and burns the others while rank 0 writes
    /// results. This gives way instead. Bulk data moves only while it is polled, so those waits never sleep.
    /// </summary>
    private void Wait(nint* request, bool maySleep)
    {
        long began = Stopwatch.GetTimestamp();
        long* status = stackalloc long[StatusWords];
        int done = 0;
        test(request, &done, status);
        while (done == 0)
        {
            if (maySleep && Stopwatch.GetElapsedTime(began) > Eagerness)
            {
                Thread.Sleep(1);
            }
            else
            {
                Thread.Yield();
            }

            test(request, &done, status);
        }
    }

    private nint Export(string symbol) =>
        NativeLibrary.TryGetExport(handle, symbol, out nint address)
            ? address
            : throw new DaybreakException(
                Fault.Usage,
                $"{Name} is not a library of MPI 3 or later: it has no {symbol}. Use MPICH or Open MPI."
            );
}
