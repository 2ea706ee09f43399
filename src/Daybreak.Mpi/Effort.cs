using System.Globalization;
using System.Runtime.InteropServices;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Mpi;

/// <summary>What a job has cost one rank.</summary>
/// <param name="Shared">Time on its own particles.</param>
/// <param name="Operations">Operations of the cluster, each of them two MPI collectives.</param>
/// <param name="Broadcast">Bytes for all other ranks, such as weights, counted once for each recipient.</param>
/// <param name="Direct">Bytes for one other rank: particles.</param>
internal readonly record struct Effort(TimeSpan Shared, long Operations, long Broadcast, long Direct)
{
    private const double BytesPerMegabyte = 1e6;

    /// <summary>A line from which a user can tell whether more ranks would help.</summary>
    public static string Describe(IReadOnlyList<Effort> ranks, TimeSpan whole)
    {
        string size = Wording.Count(ranks.Count, "rank");
        double sharedSeconds = ranks.Average(rank => rank.Shared.TotalSeconds);
        double broadcast = ranks.Sum(rank => rank.Broadcast) / BytesPerMegabyte;
        double direct = ranks.Sum(rank => rank.Direct) / BytesPerMegabyte;
        return string.Create(
            CultureInfo.InvariantCulture,
            $"MPI: {size}; {whole.TotalSeconds:F2} s, of which {sharedSeconds:F2} s on work that ranks share; "
                + $"{broadcast:F2} MB broadcast and {direct:F2} MB sent directly in {ranks[0].Operations} exchanges."
        );
    }

    /// <summary>Every rank's effort, by rank.</summary>
    public Effort[] Gather(ICluster cluster)
    {
        byte[][] messages = cluster.AllGather(MemoryMarshal.AsBytes([this]).ToArray());
        return Array.ConvertAll(messages, message => MemoryMarshal.Read<Effort>(message));
    }
}
