using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Units;
using Daybreak.Models.Units.Outputs;
using Daybreak.Tests.Mpi;

namespace Daybreak.Benchmarks;

/// <summary>Ranks against threads, and what the measured costs imply for a large cluster.</summary>
internal sealed class ClusterBenchmark : IBenchmark
{
    private const int Particles = 1000,
        Projected = 256,
        Repeats = 3;

    /// <summary>
    /// The risks and sources are summed in this many blocks, so more ranks than that do not speed them.
    /// </summary>
    private const int ResultRanks = SimulatedFutures.Blocks;

    /// <summary>
    /// What the projection assumes of the network, for one collective among all ranks and for one rank's link.
    /// </summary>
    private const double Latency = 100e-6,
        BytesPerSecond = 1e9;

    public string Name => "mpi";

    public string About => "The county's day 43 on two single-threaded ranks and on two threads";

    public void Run(Bench bench)
    {
        string model = CountyBenchmark.Model;
        static string[] Ranks(string library, int count) =>
            Mpirun.Words(library, count) ?? throw new MissingDataException($"mpirun.{library} is missing");
        string[][] launchers =
        [
            [],
            Ranks("openmpi", 2),
            Ranks("mpich", 2),
            Ranks("mpich", 1),
        ];
        string start = CountyBenchmark.Day42(bench);
        Job Day43(string[] launcher, string folder) =>
            new(
                Product.Launch([
                    .. launcher,
                    .. Product.Command,
                    "update",
                    model,
                    "--until",
                    43,
                    "--out",
                    folder,
                    .. launcher is [] ? ["--threads", 2] : (object[])["--threads", 1, "--mpi"],
                ]),
                folder
            );

        // Taking turns spreads any drift in the machine's speed over all of them.
        Job[][] rounds =
        [
            .. Enumerable
                .Range(0, Repeats)
                .Select(_ => Array.ConvertAll(launchers, launcher => Day43(launcher, bench.Folder(start)))),
        ];
        Job Median(int launcher) =>
            rounds.Select(round => round[launcher]).OrderBy(job => job.Seconds).ElementAt(Repeats / 2);
        Job threads = Median(0),
            two = Median(2),
            one = Median(3);
        bench.Report("Two threads", threads.Seconds, "s");
        foreach (var (library, job) in new[] { ("Open MPI", Median(1)), ("MPICH", two) })
        {
            bench.Report($"Two ranks, {library}", job.Seconds, "s");
            bench.Report("  speed against two threads", 100 * threads.Seconds / job.Seconds, "%", atLeast: 85);
        }

        // The job's clock misses what each rank repeats inside shared work, such as compiling. Amdahl's law takes that
        // in.
        double clocked = one.Seconds - one.Shared,
            implied = (2 * two.Seconds) - one.Seconds,
            serial = Math.Max(clocked, implied);
        bench.Report("One rank", one.Seconds, "s");
        bench.Report(
            "  serial share by its clock, start-up and result files included",
            100 * clocked / one.Seconds,
            "%"
        );
        bench.Report("  serial share by Amdahl's law, from one rank and two", 100 * implied / one.Seconds, "%");

        // With day 43 already saved, an update only makes the results.
        double results = Day43(launchers[3], one.Folder).Shared,
            fitting = Math.Max(0, one.Seconds - serial - results);
        bench.Report("  shared work on risks and forecasts", results, "s");
        bench.Report("Broadcast between two ranks", two.Broadcast / 1e6, "MB");
        bench.Report("Sent directly between two ranks", two.Direct / 1e6, "MB");
        bench.Report("Exchanges", two.Exchanges, "");

        // At any size a rank receives about the two ranks' broadcasts together. Direct bytes are mostly for rank 0,
        // which takes in half of the cloud from one other rank and nearly all of it from many.
        double network = (2 * two.Exchanges * Latency) + ((two.Broadcast + (2 * two.Direct)) / BytesPerSecond);
        double projected =
            serial
            + network
            + (results / ResultRanks)
            + (fitting * Math.Ceiling(Particles / (double)Projected) / Particles);
        bench.Report($"PROJECTION, not measured: {Projected} ranks", projected, "s");
        bench.Report("  of which the network", network, "s");
    }

    /// <summary>A run, with the figures of the line that <c>--mpi</c> ends with.</summary>
    private sealed class Job(Cost cost, string folder)
    {
        public string Folder => folder;

        public double Seconds => cost.Seconds;

        public double Shared => Before("s on work");

        public double Broadcast => 1e6 * Before("MB broadcast");

        public double Direct => 1e6 * Before("MB sent");

        public double Exchanges => Before("exchanges");

        private double Before(string words) =>
            double.Parse(Regex.Match(cost.Errors, $@"([\d.]+) {words}").Groups[1].Value, CultureInfo.InvariantCulture);
    }
}
