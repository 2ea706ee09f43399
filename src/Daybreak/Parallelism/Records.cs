namespace Daybreak.Parallelism;

/// <summary>
/// Sends lists of records, such as particles, between the processes of a cluster. One message of MPI, like one array,
/// holds at most 2 GB. So a list is cut into pieces wherever they end, and sent in as many rounds as the longest needs.
/// </summary>
internal static class Records
{
    /// <summary>Gives every process the records that each one brought, by rank.</summary>
    public static List<byte[]>[] AllGatherRecords(this ICluster cluster, IEnumerable<byte[]> mine) =>
        InRounds(cluster, [mine], pieces => cluster.AllGather(pieces[0]));

    /// <summary>Sends each rank its own records, and returns those from each.</summary>
    public static List<byte[]>[] ExchangeRecords(this ICluster cluster, IEnumerable<IEnumerable<byte[]>> outgoing) =>
        InRounds(cluster, outgoing, cluster.Exchange);

    private static List<byte[]>[] InRounds(
        ICluster cluster,
        IEnumerable<IEnumerable<byte[]>> lists,
        Func<byte[][], byte[][]> send
    )
    {
        int pieceBytes = Math.Max(1, cluster.RoundBytes / cluster.Size);
        Outbox[] outboxes = [.. lists.Select(records => new Outbox(records))];
        Inbox[] inboxes = [.. Enumerable.Range(0, cluster.Size).Select(_ => new Inbox())];
        bool anyHasMore = true;
        while (anyHasMore)
        {
            // Every piece ends with whether its sender has more for any rank, so all ranks stop after the same round.
            byte hasMore = outboxes.Any(outbox => outbox.Length > pieceBytes) ? (byte)1 : (byte)0;
            byte[][] received = send(Array.ConvertAll(outboxes, outbox => outbox.Take(pieceBytes, hasMore)));
            foreach (var (inbox, piece) in inboxes.Zip(received))
            {
                inbox.Add(piece.AsSpan(..^1));
            }

            anyHasMore = received.Any(piece => piece[^1] == 1);
        }

        return Array.ConvertAll(inboxes, inbox => inbox.Whole);
    }

    /// <summary>Records that are yet to be sent, each led by its length.</summary>
    private sealed class Outbox
    {
        private readonly Queue<byte[]> waiting = [];
        private ReadOnlyMemory<byte> begun;

        public Outbox(IEnumerable<byte[]> records)
        {
            foreach (byte[] record in records)
            {
                waiting.Enqueue(BitConverter.GetBytes(record.Length));
                waiting.Enqueue(record);
                Length += sizeof(int) + (long)record.Length;
            }
        }

        /// <summary>The bytes that are left.</summary>
        public long Length { get; private set; }

        /// <summary>Up to <paramref name="most"/> of the next bytes, and then <paramref name="last"/>.</summary>
        public byte[] Take(int most, byte last)
        {
            int size = (int)Math.Min(most, Length);
            var piece = new byte[size + 1];
            for (int filled = 0; filled < size; )
            {
                if (begun.IsEmpty)
                {
                    begun = waiting.Dequeue();
                }

                int count = Math.Min(begun.Length, size - filled);
                begun[..count].CopyTo(piece.AsMemory(filled));
                begun = begun[count..];
                filled += count;
            }

            Length -= size;
            piece[size] = last;
            return piece;
        }
    }

    /// <summary>Puts one rank's records together again.</summary>
    private sealed class Inbox
    {
        private readonly byte[] length = new byte[sizeof(int)];

        /// <summary>Null while its length is still coming.</summary>
        private byte[]? record;
        private int filled;

        public List<byte[]> Whole { get; } = [];

        public void Add(ReadOnlySpan<byte> piece)
        {
            while (Fill(record ?? length, ref piece))
            {
                if (record is null)
                {
                    record = new byte[BitConverter.ToInt32(length)];
                }
                else
                {
                    Whole.Add(record);
                    record = null;
                }

                filled = 0;
            }
        }

        /// <summary>Moves bytes from the piece to the target, and says whether that is now full.</summary>
        private bool Fill(byte[] target, ref ReadOnlySpan<byte> piece)
        {
            int count = Math.Min(piece.Length, target.Length - filled);
            piece[..count].CopyTo(target.AsSpan(filled));
            piece = piece[count..];
            filled += count;
            return filled == target.Length;
        }
    }
}
