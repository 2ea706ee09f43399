using System.Net;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;
using Daybreak.Parallelism;

namespace Daybreak.Mpi;

/// <summary>Where a rank runs, and with what.</summary>
/// <param name="Host">The machine's name.</param>
/// <param name="Cores">The cores that the launcher lets it use, in any form that tells one set from another.</param>
/// <param name="Arithmetic">All that can change the last bit of a result.</param>
internal sealed record Node(string Host, string Cores, string Arithmetic)
{
    public static Node Here()
    {
        string? version = typeof(ICluster).Assembly.GetName().Version?.ToString(3);
        string arithmetic =
            $"Daybreak {version} on {RuntimeInformation.ProcessArchitecture} with {VectorBits()}-bit vectors";
        return new Node(Dns.GetHostName(), AllowedCores(), arithmetic);
    }

    /// <summary>
    /// Ranks repeat some calculations instead of sending the answers, so they must agree in every bit.
    /// </summary>
    public static void RequireAlike(IReadOnlyList<Node> nodes)
    {
        if (nodes.FirstOrDefault(node => node.Arithmetic != nodes[0].Arithmetic) is { } odd)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"All ranks must compute alike, but {nodes[0].Host} runs {nodes[0].Arithmetic} "
                    + $"and {odd.Host} runs {odd.Arithmetic}. "
                    + "Ask for nodes of one kind (Slurm's --constraint), and use one installation of Daybreak."
            );
        }
    }

    /// <summary>Every rank's node, by rank.</summary>
    public Node[] Gather(ICluster cluster) =>
        [
            .. cluster
                .AllGather(Encoding.UTF8.GetBytes($"{Host}\n{Cores}\n{Arithmetic}"))
                .Select(message => Encoding.UTF8.GetString(message).Split('\n'))
                .Select(lines => new Node(lines[0], lines[1], lines[2])),
        ];

    /// <summary>An even share of <paramref name="cores"/> among the ranks that were given the same ones.</summary>
    public int Threads(int cores, IEnumerable<Node> nodes) =>
        Math.Max(1, cores / nodes.Count(node => (node.Host, node.Cores) == (Host, Cores)));

    /// <summary>Linux's list of the cores that this process may run on. Empty on other systems.</summary>
    private static string AllowedCores()
    {
        const string Status = "/proc/self/status";
        var lines = File.Exists(Status) ? File.ReadLines(Status) : [];
        return lines.FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal)) ?? "";
    }

    private static int VectorBits()
    {
        if (Vector512.IsHardwareAccelerated)
        {
            return 512;
        }

        return Vector256.IsHardwareAccelerated ? 256 : 128;
    }
}
