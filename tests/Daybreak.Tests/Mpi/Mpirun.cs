namespace Daybreak.Tests.Mpi;

/// <summary>
/// Starts MPI jobs that stay on this machine: ranks talk by shared memory, and the launcher by loopback.
/// </summary>
internal static class Mpirun
{
    /// <summary>The words that go before a command, or null where that MPI is not installed.</summary>
    /// <param name="library"><c>mpich</c> or <c>openmpi</c>.</param>
    /// <param name="ranks">Any number, however few cores there are.</param>
    public static string[]? Words(string library, int ranks)
    {
        string options =
            library == "mpich"
                ? "-launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -genv UCX_TLS self,sm"
                : "--allow-run-as-root --oversubscribe --bind-to none --mca plm isolated --mca pml ob1 --mca "
                    + "btl self,vader --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0";
        return Programs.Find($"mpirun.{library}") is { } program
            ? [program, .. options.Split(' '), "-n", $"{ranks}"]
            : null;
    }
}
