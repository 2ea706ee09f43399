using Daybreak.Parallelism;

namespace Daybreak.Mpi;

/// <summary>
/// The ranks of an MPI job. Every operation opens with the same small collective, in which each rank says what it is
/// about to do and how much it will send. A rank that has failed says that instead, so the others never wait for it in
/// vain.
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
    public int Cores { get; set; } = 1;

    /// <summary>What this rank has done so far.</summary>
    public Effort Effort { get; private set; }

    /// <summary>Whether every rank knows that the job is over.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>
    /// Whether this rank has left an operation half done, so that it can no longer tell the others anything.
    /// </summary>
    public bool IsStranded { get; private set; }

    /// <summary>The threads for this rank to work with, given any number that the user asked for.</summary>
    public int Threads(int? asked) => library.Threading.Allow(asked ?? Cores);

    public byte[][] AllGather(byte[] mine)
    {
        int[] lengths = Open(Intent.Gather, _ => mine.Length);
        var incoming = new Parcels(lengths);
        library.AllGather(mine, incoming);
        IsStranded = false;
        return incoming.Split();
    }

    public byte[][] Exchange(byte[][] outgoing)
    {
        var parcels = Parcels.Of(outgoing);
        int[] lengths = Open(Intent.Exchange, to => outgoing[to].Length);
        var incoming = new Parcels(lengths);
        library.AllToAll(parcels, incoming);
        IsStranded = false;
        return incoming.Split();
    }

    public void Worked(TimeSpan time) => Effort = Effort with { Shared = Effort.Shared + time };

    /// <summary>Waits until all ranks have finished their work. Throws if any of them failed.</summary>
    public void Leave()
    {
        Open(Intent.Leave, _ => 0);
        End();
    }

    /// <summary>Stops the other ranks at their next operation.</summary>
    public void Fail(Exception error)
    {
        byte[] reason = RankFailure.Pack(error);
        var headers = Announce(Intent.Fail, _ => reason.Length);
        ShareFailures(headers, reason);
    }

    /// <summary>
    /// Begins an operation, and returns the number of bytes that each rank is about to send to this one. Throws if any
    /// rank has failed, or means to do something else.
    /// </summary>
    private int[] Open(Intent intent, Func<int, int> lengthFor)
    {
        var headers = Announce(intent, lengthFor);
        if (headers.Any(header => header.Intent == Intent.Fail))
        {
            throw ShareFailures(headers, []);
        }

        if (headers.Any(header => header.Intent != intent))
        {
            End();
            throw new DaybreakException(
                Fault.Inference,
                "The ranks fell out of step. Check that all of them read the same model file and data, "
                    + "with the same options."
            );
        }

        return Array.ConvertAll(headers, header => header.Length);
    }

    /// <summary>Tells each rank what this one is about to do, and returns what each has told it.</summary>
    private Header[] Announce(Intent intent, Func<int, int> lengthFor)
    {
        ObjectDisposedException.ThrowIf(HasEnded, this);
        library.Threading.RequireAllowedCaller();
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

    /// <summary>Gathers why ranks have failed, ends the job, and returns the failure of the lowest such rank.</summary>
    private Exception ShareFailures(Header[] headers, byte[] mine)
    {
        var reasons = new Parcels(
            Array.ConvertAll(headers, header => header.Intent == Intent.Fail ? header.Length : 0)
        );
        library.AllGather(mine, reasons);
        End();
        int first = Array.FindIndex(headers, header => header.Intent == Intent.Fail);
        return RankFailure.Unpack(first, reasons.Split()[first]);
    }

    /// <summary>Notes that all ranks have just learnt, in one operation, that the job is over.</summary>
    private void End()
    {
        HasEnded = true;
        IsStranded = false;
    }

    /// <summary>What one rank is about to do, and the bytes that it will send to the rank that reads this.</summary>
    private readonly record struct Header(Intent Intent, int Length);
}
