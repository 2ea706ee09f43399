using Daybreak.Parallelism;

namespace Daybreak.Mpi;

/// <summary>
/// The ranks of an MPI job. Every operation opens with the same small collective, in which each rank says what it is about
/// to do and how much it will send. A rank that has failed says that instead, so the others never wait for it in vain.
/// </summary>
internal sealed class MpiCluster(MpiLibrary library, int rank, int size) : ICluster
{
    private enum Intent
    {
        Gather,
        Exchange,
        Leave,
        Fail,
    }

    public int Rank => rank;

    public int Size => size;

    /// <summary>This rank's share of the cores that it may run on.</summary>
    public int Threads { get; set; } = 1;

    /// <summary>What this rank has done so far.</summary>
    public Effort Effort { get; private set; }

    /// <summary>Whether every rank knows that the job is over.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>Whether this rank has left an operation half done, so that it can no longer tell the others anything.</summary>
    public bool IsStranded { get; private set; }

    public byte[][] AllGather(byte[] mine)
    {
        var incoming = new Parcels(Open(Intent.Gather, _ => mine.Length));
        library.AllGather(mine, incoming);
        IsStranded = false;
        return incoming.Split();
    }

    public byte[][] Exchange(byte[][] outgoing)
    {
        var parcels = Parcels.Of(outgoing);
        var incoming = new Parcels(Open(Intent.Exchange, to => outgoing[to].Length));
        library.AllToAll(parcels, incoming);
        IsStranded = false;
        return incoming.Split();
    }

    public void Worked(TimeSpan time) => Effort = Effort with { Shared = Effort.Shared + time };

    /// <summary>Waits until all ranks have finished their work. Throws if any of them failed.</summary>
    public void Leave()
    {
        Open(Intent.Leave, _ => 0);
        (HasEnded, IsStranded) = (true, false);
    }

    /// <summary>Stops the other ranks at their next operation.</summary>
    public void Fail(Exception error)
    {
        byte[] reason = RankFailure.Pack(error);
        ShareFailures(Announce(Intent.Fail, _ => reason.Length), reason);
    }

    /// <summary>The number of bytes that each rank is about to send to this one.</summary>
    private int[] Open(Intent intent, Func<int, int> lengthFor)
    {
        var headers = Announce(intent, lengthFor);
        if (headers.Any(header => header.Intent == Intent.Fail))
        {
            throw ShareFailures(headers, []);
        }

        if (headers.Any(header => header.Intent != intent))
        {
            (HasEnded, IsStranded) = (true, false);
            throw new DaybreakException(
                Fault.Inference,
                "The ranks fell out of step. Check that all of them read the same model file and data, with the same options."
            );
        }

        return Array.ConvertAll(headers, header => header.Length);
    }

    private Header[] Announce(Intent intent, Func<int, int> lengthFor)
    {
        ObjectDisposedException.ThrowIf(HasEnded, this);
        Header[] mine = [.. Enumerable.Range(0, size).Select(to => new Header(intent, lengthFor(to)))];
        IsStranded = true;
        long sent = mine.Where((_, to) => to != rank).Sum(header => (long)header.Length);
        Effort = Effort with
        {
            Operations = Effort.Operations + 1,
            Broadcast = Effort.Broadcast + (intent == Intent.Gather ? sent : 0),
            Direct = Effort.Direct + (intent == Intent.Exchange ? sent : 0),
        };
        return library.AllToAll(mine);
    }

    /// <summary>The failure of the lowest rank that has one.</summary>
    private Exception ShareFailures(Header[] headers, byte[] mine)
    {
        var reasons = new Parcels(
            Array.ConvertAll(headers, header => header.Intent == Intent.Fail ? header.Length : 0)
        );
        library.AllGather(mine, reasons);
        (HasEnded, IsStranded) = (true, false);
        int first = Array.FindIndex(headers, header => header.Intent == Intent.Fail);
        return RankFailure.Unpack(first, reasons.Split()[first]);
    }

    private readonly record struct Header(Intent Intent, int Length);
}
