using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Daybreak.Numerics;

/// <summary>
/// Bounds checks for <see cref="Aligned{T}"/> buffers, in a build made with <c>-p:Checked=true</c>. In any other build
/// the compiler drops every call to this class.
/// </summary>
/// <remarks>
/// Hot loops use raw pointers, so there are three checks. Each throws a <see cref="BufferOverrunException"/>.
/// <list type="bullet">
/// <item>An index must be within the buffer's length.</item>
/// <item>A vector load or store, and all that a compiled formula reads or writes, must lie in one live buffer. Memory
/// on the thread's own stack is let through unchecked.</item>
/// <item>A scalar write through a pointer cannot be intercepted. So each buffer lies between two guard zones, which
/// <see cref="VerifyGuards"/> inspects later. A scalar read from a guard zone gives NaN, or -1 as an integer.</item>
/// </list>
/// </remarks>
internal static unsafe class BufferChecks
{
#if CHECKED
    public const bool Enabled = true;
#else
    public const bool Enabled = false;
#endif

    /// <summary>The size of the guard zone on each side of a buffer.</summary>
    public const int GuardBytes = Enabled ? 512 : 0;

    private const string Symbol = "CHECKED";
    private const byte GuardPattern = 0xFF;

    /// <summary>An address up to this far above a local variable is taken to be in a caller's stack frame.</summary>
    private const int StackBytes = 1 << 20;

    private const int LeastSweepCount = 1024;

    private static readonly Lock Gate = new();
    private static readonly List<Registration> Registered = [];

    /// <summary>With this many buffers registered, the dead ones are swept out.</summary>
    private static int sweepCount = LeastSweepCount;

    /// <summary>Fills a new buffer's guard zones, and allows access to it for as long as its owner lives.</summary>
    /// <param name="owner">The buffer.</param>
    /// <param name="store">The pinned array that holds it and its guard zones.</param>
    /// <param name="start">Its first byte, which starts a cache line.</param>
    /// <param name="end">Just past its last usable byte.</param>
    [Conditional(Symbol)]
    public static void Register(object owner, Array store, void* start, void* end)
    {
        var buffer = new Registration(new WeakReference(owner), store, (nint)start, (nint)end);
        buffer.FillGuards();
        lock (Gate)
        {
            AddressMap.Set(buffer.Start, buffer.End, buffer.End);
            Registered.Add(buffer);
            if (Registered.Count >= sweepCount)
            {
                VerifyGuards();
            }
        }
    }

    [Conditional(Symbol)]
    public static void CheckIndex(int index, int length)
    {
        if ((uint)index >= (uint)length)
        {
            throw new BufferOverrunException($"Index {index} is outside a buffer of length {length}.");
        }
    }

    /// <summary>Checks that <paramref name="count"/> elements from an address on lie in one live buffer.</summary>
    [Conditional(Symbol)]
    [MethodImpl(Simd.Inline)]
    public static void CheckAccess<T>(T* first, nint count)
        where T : unmanaged
    {
        if ((nint)(first + count) > AddressMap.BufferEndAt((nint)first))
        {
            RequireStack((nint)first, count * sizeof(T));
        }
    }

    /// <summary>
    /// Throws if any guard zone has been written to since the last call, and forgets the buffers that have died. It
    /// runs after each test, and whenever the number of buffers has doubled.
    /// </summary>
    [Conditional(Symbol)]
    public static void VerifyGuards()
    {
        lock (Gate)
        {
            var overrun = Registered.Find(buffer => !buffer.GuardsAreIntact);
            if (overrun is not null)
            {
                overrun.FillGuards();
                throw new BufferOverrunException($"A write fell just outside {overrun.Description}.");
            }

            Registration[] all = [.. Registered];
            Registered.Clear();
            foreach (var buffer in all)
            {
                if (buffer.Owner.IsAlive)
                {
                    Registered.Add(buffer);
                }
                else
                {
                    AddressMap.Set(buffer.Start, buffer.End, 0);
                }
            }

            sweepCount = Math.Max(LeastSweepCount, 2 * Registered.Count);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void RequireStack(nint address, nint bytes)
    {
        byte local = 0;
        bool onStack = (nuint)(address - (nint)(&local)) < StackBytes;
        if (!onStack && bytes > 0)
        {
            throw new BufferOverrunException($"The {bytes} bytes at 0x{address:X} do not lie in one live buffer.");
        }
    }

    /// <summary>One buffer. It holds the store, so that a dead buffer's guard zones can still be read.</summary>
    private sealed record Registration(WeakReference Owner, Array Store, nint Start, nint End)
    {
        public bool GuardsAreIntact =>
            !GuardBefore.ContainsAnyExcept(GuardPattern) && !GuardAfter.ContainsAnyExcept(GuardPattern);

        public string Description => $"a buffer of {End - Start} bytes of {Store.GetType().GetElementType()}";

        private Span<byte> GuardBefore => new((void*)(Start - GuardBytes), GuardBytes);

        private Span<byte> GuardAfter => new((void*)End, GuardBytes);

        public void FillGuards()
        {
            GuardBefore.Fill(GuardPattern);
            GuardAfter.Fill(GuardPattern);
        }
    }

    /// <summary>
    /// For each cache line, the end of the live buffer that holds it, or 0. Every vector load looks here, so it is a
    /// two-level table like a processor's page table, and reading it takes no lock.
    /// </summary>
    private static class AddressMap
    {
        private const int AddressBits = 48;
        private const int RegionBits = 26;
        private const int RegionCount = 1 << (AddressBits - RegionBits);
        private const int LinesPerRegion = (1 << RegionBits) / Simd.CacheLine;

        /// <summary>Null for a region that has never held a buffer. Unwritten pages take no memory.</summary>
        private static readonly nint** Regions = (nint**)NativeMemory.AllocZeroed(RegionCount, (nuint)sizeof(nint));

        [MethodImpl(Simd.Inline)]
        public static nint BufferEndAt(nint address)
        {
            nint* region = Regions[RegionOf(address)];
            return region is null ? 0 : region[LineOf(address)];
        }

        public static void Set(nint start, nint end, nint value)
        {
            for (nint address = start; address < end; address += Simd.CacheLine)
            {
                if (Regions[RegionOf(address)] is null)
                {
                    Regions[RegionOf(address)] = (nint*)NativeMemory.AllocZeroed(LinesPerRegion, (nuint)sizeof(nint));
                }

                Regions[RegionOf(address)][LineOf(address)] = value;
            }
        }

        [MethodImpl(Simd.Inline)]
        private static nuint RegionOf(nint address) => ((nuint)address >> RegionBits) % RegionCount;

        [MethodImpl(Simd.Inline)]
        private static nuint LineOf(nint address) => (nuint)address / Simd.CacheLine % LinesPerRegion;
    }
}

/// <summary>A checked build has found an access outside a buffer. That is always a bug in Daybreak.</summary>
internal sealed class BufferOverrunException(string message) : Exception(message);
