using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Daybreak.Mpi;

/// <summary>
/// The few MPI calls that Daybreak makes, on all ranks and on bytes alone. A handle is an int in MPICH's ABI and a pointer
/// in Open MPI's. Both travel in a full register or stack slot on 64-bit machines, so one signature serves both.
/// </summary>
/// <remarks>Return codes are not read: MPI's default error handler ends the job, so a call that returns has succeeded.</remarks>
internal sealed unsafe class MpiLibrary
{
    private const int ThreadSerialized = 2;

    /// <summary>How long a wait polls flat out. Ranks with even shares of work meet well within it.</summary>
    private static readonly TimeSpan Eagerness = TimeSpan.FromMilliseconds(100);

    private readonly nint handle;
    private readonly nint world;
    private readonly nint bytes;
    private readonly delegate* unmanaged<nint*, int*, void*, int> test;

    public MpiLibrary(string name, nint handle)
    {
        Name = name;
        this.handle = handle;
        test = (delegate* unmanaged<nint*, int*, void*, int>)Export("MPI_Test");
        (world, bytes) = NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out nint openMpiWorld)
            ? (openMpiWorld, Export("ompi_mpi_byte"))
            : (0x44000000, 0x4c00010d);
    }

    public string Name { get; }

    /// <summary>Joins the job. Calls may then come from any thread, one at a time.</summary>
    public (int Rank, int Size) Start()
    {
        int provided,
            rank,
            size;
        ((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(
            null,
            null,
            ThreadSerialized,
            &provided
        );
        ((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(world, &rank);
        ((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(world, &size);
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
        fixed (
            T* from = outgoing,
                into = incoming
        )
        {
            nint request = 0;
            start(from, sizeof(T), bytes, into, sizeof(T), bytes, world, &request);
            Wait(&request, maySleep: true);
        }

        return incoming;
    }

    public void AllGather(byte[] mine, Parcels incoming)
    {
        var start = (delegate* unmanaged<void*, int, nint, void*, int*, int*, nint, nint, nint*, int>)Export(
            "MPI_Iallgatherv"
        );
        fixed (
            byte* from = &MemoryMarshal.GetArrayDataReference(mine),
                into = incoming.Bytes
        )
        fixed (
            int* lengths = incoming.Lengths,
                offsets = incoming.Offsets
        )
        {
            nint request = 0;
            start(from, mine.Length, bytes, into, lengths, offsets, bytes, world, &request);
            Wait(&request, maySleep: false);
        }
    }

    public void AllToAll(Parcels outgoing, Parcels incoming)
    {
        var start = (delegate* unmanaged<void*, int*, int*, nint, void*, int*, int*, nint, nint, nint*, int>)Export(
            "MPI_Ialltoallv"
        );
        fixed (
            byte* from = outgoing.Bytes,
                into = incoming.Bytes
        )
        fixed (
            int* sentLengths = outgoing.Lengths,
                sentOffsets = outgoing.Offsets,
                lengths = incoming.Lengths,
                offsets = incoming.Offsets
        )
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
        long* status = stackalloc long[8];
        int done = 0;
        for (test(request, &done, status); done == 0; test(request, &done, status))
        {
            if (maySleep && Stopwatch.GetElapsedTime(began) > Eagerness)
            {
                Thread.Sleep(1);
            }
            else
            {
                Thread.Yield();
            }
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
