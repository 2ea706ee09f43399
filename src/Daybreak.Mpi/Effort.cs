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
    /// <summary>A line from which a user can tell whether more ranks would help.</summary>
    public static string Describe(IReadOnlyList<Effort> ranks, TimeSpan whole) =>
        FormattableString.Invariant(
            $"MPI: {Wording.Count(ranks.Count, "rank")}; {whole.TotalSeconds:F2} s, of which {ranks.Average(rank => rank.Shared.TotalSeconds):F2} s on work that ranks share; "
        )
        + FormattableString.Invariant(
            $"{ranks.Sum(rank => rank.Broadcast) / 1e6:F2} MB broadcast and {ranks.Sum(rank => rank.Direct) / 1e6:F2} MB sent directly in {ranks[0].Operations} exchanges."
        );

    /// <summary>Every rank's effort, by rank.</summary>
    public Effort[] Gather(ICluster cluster) =>
        Array.ConvertAll(cluster.AllGather(MemoryMarshal.AsBytes([this]).ToArray()), message =>
            MemoryMarshal.Read<Effort>(message)
        );
}
