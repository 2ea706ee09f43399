using Daybreak.Parallelism;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Mpi;

/// <summary>A cloud travels in pieces. Threads stand in for the ranks.</summary>
public class PieceTests
{
    private const int Ranks = 3;

    [Theory]
    [InlineData(3)]
    [InlineData(30)]
    [InlineData(3000)]
    public async Task Records_of_any_length_arrive_whole_and_in_order(int roundBytes)
    {
        // Rank 0 sends nothing, and some records are empty.
        static byte[][] Sent(int from, int to) =>
            [
                .. Enumerable
                    .Range(0, from * (to + 1))
                    .Select(i => Enumerable.Range(from, i * 7).Select(n => (byte)n).ToArray()),
            ];

        int[] ranks = [.. Enumerable.Range(0, Ranks)];
        var job = new Job(roundBytes);
        await job.Run(rank =>
        {
            var gathered = rank.AllGatherRecords(Sent(rank.Rank, 2));
            var exchanged = rank.ExchangeRecords(ranks.Select(to => Sent(rank.Rank, to)));
            Assert.All(ranks, from => Assert.Equal(Sent(from, 2), gathered[from]));
            Assert.All(ranks, from => Assert.Equal(Sent(from, rank.Rank), exchanged[from]));
        });
        Assert.InRange(job.LargestExchange, 1, roundBytes + Ranks);
    }

    [Fact]
    public async Task An_update_in_small_pieces_gives_the_results_of_the_plain_run()
    {
        const int RoundBytes = 600;
        using var desk = Farms.Desk();
        desk.Run("update ~ --from 5 --until 10 --particles 101 --days 2 --out ~/plain");
        var options = new UpdateOptions
        {
            From = "5",
            Until = "10",
            Particles = 101,
            Threads = 1,
            Forecast = new() { Days = 2 },
        };

        var job = new Job(RoundBytes);
        await job.Run(rank =>
        {
            var outbreak = Outbreak.Load(desk["model.toml"]);
            if (rank.Rank > 0)
            {
                Analysis.Follow(rank, outbreak, options, default);
                return;
            }

            using var analysis = Analysis.Open(desk["pieces"]);
            analysis.Lead(rank, outbreak, options, null, default);
        });

        desk.AssertSameResults("plain", "pieces");
        Assert.InRange(job.LargestExchange, RoundBytes, RoundBytes + Ranks);
    }

    /// <summary>Ranks that meet at a barrier to swap their messages.</summary>
    private sealed class Job(int roundBytes)
    {
        private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

        private readonly byte[][][] posted = new byte[Ranks][][];
        private readonly int[] largest = new int[Ranks];

        /// <summary>The most bytes that a rank has received in one exchange.</summary>
        public int LargestExchange => largest.Max();

        private int RoundBytes => roundBytes;

        public async Task Run(Action<ICluster> work)
        {
            using var barrier = new Barrier(Ranks);
            Task Start(int rank) =>
                Task.Factory.StartNew(() => work(new Member(this, barrier, rank)), TaskCreationOptions.LongRunning);

            await Task.WhenAll(Enumerable.Range(0, Ranks).Select(Start));
        }

        private sealed class Member(Job job, Barrier barrier, int rank) : ICluster
        {
            public int Rank => rank;

            public int Size => Ranks;

            public int RoundBytes => job.RoundBytes;

            public byte[][] AllGather(byte[] mine) => Swap([.. Enumerable.Repeat(mine, Ranks)]);

            public byte[][] Exchange(byte[][] outgoing)
            {
                byte[][] incoming = Swap(outgoing);
                job.largest[rank] = Math.Max(job.largest[rank], incoming.Sum(message => message.Length));
                return incoming;
            }

            private byte[][] Swap(byte[][] outgoing)
            {
                job.posted[rank] = outgoing;
                Assert.True(barrier.SignalAndWait(Patience));
                byte[][] incoming = Array.ConvertAll(job.posted, from => from[rank]);
                Assert.True(barrier.SignalAndWait(Patience));
                return incoming;
            }
        }
    }
}
