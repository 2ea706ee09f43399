using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Benchmarks.Harness;
using Daybreak.Tests.Mpi;

namespace Daybreak.Benchmarks;

/// <summary>Ranks against threads, and what the measured costs imply for a large cluster.</summary>
internal sealed class ClusterBenchmark : IBenchmark
{
    private const int Particles = 1000, Projected = 256, Repeats = 3;

    /// <summary>What the projection assumes of the network, for one collective among all ranks and for one rank's link.</summary>
    private const double Latency = 100e-6, BytesPerSecond = 1e9;

    public string Name => "mpi";

    public string About => "The county's day 43 on two single-threaded ranks and on two threads";

    public void Run(Bench bench)
    {
        string model = Bench.Shared("cases/county/model.toml"), start = bench.Folder();
        Product.Run("update", model, "--from", 40, "--until", 42, "--particles", Particles, "--out", start);
        string[] Ranks(string library, int count) => Mpirun.Words(library, count) ?? throw new MissingDataException($"mpirun.{library} is missing");
        Job Day43(string[] launcher, params object[] options) => Enumerable.Range(0, Repeats)
            .Select(_ => new Job(Product.Launch([.. launcher, .. Product.Command, "update", model, "--until", 43, "--out", bench.Folder(start), .. options])))
            .OrderBy(job => job.Seconds).ElementAt(Repeats / 2);

        double threads = Day43([], "--threads", 2).Seconds;
        bench.Report("Two threads", threads, "s");
        Job Pair(string library)
        {
            var job = Day43(Ranks(library, 2), "--mpi", "--threads", 1);
            bench.Report($"Two ranks, {library}", job.Seconds, "s");
            bench.Report("  speed against two threads", 100 * threads / job.Seconds, "%", atLeast: 85);
            return job;
        }

        Pair("openmpi");
        Job two = Pair("mpich"), one = Day43(Ranks("mpich", 1), "--mpi", "--threads", 1);
        double serial = one.Seconds - one.Shared;
        bench.Report("One rank", one.Seconds, "s");
        bench.Report("  serial share, start-up and result files included", 100 * serial / one.Seconds, "%");
        bench.Report("Broadcast between two ranks", two.Broadcast / 1e6, "MB");
        bench.Report("Sent directly between two ranks", two.Direct / 1e6, "MB");
        bench.Report("Exchanges", two.Exchanges, "");

        // At any size a rank receives about the two ranks' broadcasts together. Direct bytes are mostly for rank 0, which
        // takes in half of the cloud from one other rank and nearly all of it from many.
        double network = (2 * two.Exchanges * Latency) + ((two.Broadcast + (2 * two.Direct)) / BytesPerSecond);
        double projected = serial + network + (one.Shared * Math.Ceiling(Particles / (double)Projected) / Particles);
        bench.Report($"PROJECTION, not measured: {Projected} ranks", projected, "s");
        bench.Report("  of which the network", network, "s");
    }

    /// <summary>A run, with the figures of the line that <c>--mpi</c> ends with.</summary>
    private sealed class Job(Cost cost)
    {
        public double Seconds => cost.Seconds;

        public double Shared => Before("s on work");

        public double Broadcast => 1e6 * Before("MB broadcast");

        public double Direct => 1e6 * Before("MB sent");

        public double Exchanges => Before("exchanges");

        private double Before(string words) => double.Parse(Regex.Match(cost.Errors, $@"([\d.]+) {words}").Groups[1].Value, CultureInfo.InvariantCulture);
    }
}
