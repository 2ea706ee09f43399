using System.Diagnostics;

namespace Daybreak.Mpi;

/// <summary>This process's life as one rank of an MPI job.</summary>
internal static class MpiJob
{
    /// <summary>
    /// Does <paramref name="work"/> on every rank, and has rank 0 tell <paramref name="log"/> what it cost. An
    /// exception on any rank stops them all and is thrown on rank 0 alone, so it is reported once. The others return: a
    /// launcher that saw them fail would kill rank 0 before it had spoken. Call it once in a process.
    /// </summary>
    public static void Run(TextWriter log, Action<MpiCluster> work)
    {
        var clock = Stopwatch.StartNew();
        var launch = Launch.From(Environment.GetEnvironmentVariable);
        var library = launch.Load();
        var (rank, size) = library.Start();
        var cluster = new MpiCluster(library, rank, size);
        try
        {
            RequireLaunchedSize(launch, library, size);
            var here = Node.Here();
            var nodes = here.Gather(cluster);
            Node.RequireAlike(nodes);
            cluster.Cores = here.Threads(Environment.ProcessorCount, nodes);
            if (rank == 0 && library.Threading.Warning(library.Name) is { } warning)
            {
                log.WriteLine($"Note: {warning}");
            }

            work(cluster);
            var efforts = cluster.Effort.Gather(cluster);
            cluster.Leave();
            if (rank == 0)
            {
                log.WriteLine(Effort.Describe(efforts, clock.Elapsed));
            }
        }
        catch (Exception error)
        {
            if (cluster.IsStranded)
            {
                // The others are inside an operation that will never end, so only the launcher can stop them.
                log.WriteLine($"Rank {rank}: {error.Message}");
                library.Abort((int)Fault.Inference);
            }
            else if (!cluster.HasEnded)
            {
                cluster.Fail(error);
            }

            if (rank == 0)
            {
                throw;
            }
        }
        finally
        {
            library.Finish();
        }
    }

    /// <summary>
    /// A library that cannot hear the launcher makes every process a job of one, and all would write the same state.
    /// </summary>
    private static void RequireLaunchedSize(Launch launch, MpiLibrary library, int size)
    {
        if (launch.Size is { } launched && launched != size)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The launcher started {launched} ranks, but {library.Name} sees {size}, so they belong to different "
                    + "MPIs. Use the mpirun that came with that library, give srun its --mpi option, or set "
                    + $"{Launch.LibraryVariable} to the launcher's own library."
            );
        }
    }
}
