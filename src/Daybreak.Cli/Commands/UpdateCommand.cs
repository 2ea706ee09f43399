using System.CommandLine;
using Daybreak.Mpi;
using Daybreak.Parallelism;
using Daybreak.Places;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak update</c>: the daily run, in one process or over MPI.</summary>
internal sealed class UpdateCommand : FitVerb
{
    private readonly Option<string> from = Shared.Text(
        "--from",
        "DAY",
        "The day of the first fit. Ignored once a state exists [default: early in the outbreak]"
    );
    private readonly Option<int?> particles = Shared.Whole<int>(
        "--particles",
        "More are slower and more precise [default: as saved, or 1000]"
    );
    private readonly Option<bool> mpi = new("--mpi")
    {
        Description = "Spread the particles, or the places, over the ranks that mpirun or srun started",
    };

    public UpdateCommand(Terminal terminal)
        : base(
            terminal,
            "update",
            "Bring the analysis up to the latest day: start it, or continue from the saved state"
        ) =>
        Takes(
            Shared.Model,
            [
                Shared.Until,
                from,
                Shared.Out,
                particles,
                Shared.Seed,
                Shared.Threads,
                Shared.Set,
                .. ForecastChoices,
                .. SamplerChoices,
                mpi,
            ]
        );

    public override string[] Examples =>
        [
            "model.toml",
            "model.toml --until 2001-03-14",
            "model.toml --particles 5000 --policies policies.toml --out results-5000",
        ];

    protected override void Run(ParseResult given)
    {
        int? threads = given.GetValue(Shared.Threads);
        if (given.GetValue(mpi))
        {
            MpiJob.Run(Terminal.Errors, cluster => Run(given, cluster, cluster.Threads(threads)));
        }
        else
        {
            Run(given, SingleProcess.Instance, threads);
        }
    }

    /// <summary>One rank's part. Rank 0 keeps the state and prints the answer.</summary>
    private void Run(ParseResult given, ICluster cluster, int? threads)
    {
        var options = new UpdateOptions
        {
            Until = given.GetValue(Shared.Until),
            From = given.GetValue(from),
            Particles = given.GetValue(particles),
            Seed = given.GetValue(Shared.Seed),
            Threads = threads,
            Sampler = Sampler(given),
            Forecast = Forecast(given),
        };
        if (cluster.Rank == 0)
        {
            Fit(
                given,
                (analysis, outbreak, progress) =>
                    analysis.Lead(cluster, outbreak, options, progress, Terminal.Interruption),
                places => places.Update(options),
                cluster
            );
        }
        else if (Shared.Places(given) is { } set)
        {
            new PlaceAnalysis(set, Shared.Folder(given), null, Terminal.Interruption) { Cluster = cluster }.Update(
                options
            );
        }
        else
        {
            Analysis.Follow(cluster, Shared.Outbreak(given), options, Terminal.Interruption);
        }
    }
}
