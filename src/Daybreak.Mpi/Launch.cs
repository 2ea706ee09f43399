using System.Globalization;
using System.Runtime.InteropServices;

namespace Daybreak.Mpi;

/// <summary>What the launcher's environment says about the job that this process belongs to.</summary>
/// <param name="Libraries">The MPI libraries that can talk to this launcher, the likeliest first.</param>
/// <param name="Size">The number of ranks that it started, where it says.</param>
internal sealed record Launch(IReadOnlyList<string> Libraries, int? Size)
{
    /// <summary>Names a library to load, in place of the launcher's usual one.</summary>
    public const string LibraryVariable = "DAYBREAK_MPI_LIBRARY";

    private static readonly string SearchPathVariable = OperatingSystem.IsMacOS()
        ? "DYLD_LIBRARY_PATH"
        : "LD_LIBRARY_PATH";

    private static readonly string[] OpenMpi = OperatingSystem.IsMacOS() ? ["libmpi.40.dylib"] : ["libmpi.so.40"];

    // Intel MPI, MVAPICH and Cray MPICH share MPICH's ABI. Debian alone renames the library, so its name comes second:
    // a library that the user has put on the search path wins over the system's.
    private static readonly string[] Mpich = OperatingSystem.IsMacOS()
        ? ["libmpi.12.dylib"]
        : ["libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12"];

    public static Launch From(Func<string, string?> environment)
    {
        var launch = OfLauncher(environment);
        string? chosen = environment(LibraryVariable);
        return string.IsNullOrEmpty(chosen) ? launch : launch with { Libraries = [chosen] };
    }

    /// <summary>Loads the first of <see cref="Libraries"/> that is installed.</summary>
    public MpiLibrary Load()
    {
        foreach (string name in Libraries)
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                return new MpiLibrary(name, handle);
            }
        }

        throw new DaybreakException(
            Fault.Usage,
            $"--mpi needs an MPI library, and none was found (looked for {string.Join(", ", Libraries)}). "
                + "Install MPICH or Open MPI: `apt install mpich` or `apt install openmpi-bin`, or on a cluster load "
                + $"its module. To use one elsewhere, set {LibraryVariable} to its path. "
                + "Without --mpi, Daybreak uses all of this machine's cores and needs no MPI."
        );
    }

    /// <summary>Tells the launcher by the variables that it sets.</summary>
    private static Launch OfLauncher(Func<string, string?> environment)
    {
        int? Number(string name) =>
            int.TryParse(environment(name), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                ? number
                : null;

        if (Number("OMPI_COMM_WORLD_SIZE") is { } openMpiSize)
        {
            return new Launch(OpenMpi, openMpiSize);
        }

        // Hydra, the mpirun of MPICH and its kin, sets both. Slurm's pmi2 sets only the first, for any MPI.
        int? pmiSize = Number("PMI_SIZE");
        if (pmiSize is not null && Number("MPI_LOCALNRANKS") is not null)
        {
            return new Launch(Mpich, pmiSize);
        }

        bool usesPmix = pmiSize is null && Number("PMIX_RANK") is not null;
        string[] libraries = usesPmix ? [.. OpenMpi, .. Mpich] : [.. Mpich, .. OpenMpi];

        // Slurm's own variable is read last, since it describes the step of mpirun's daemons when mpirun starts the
        // ranks.
        return new Launch(
            LoadedFirst(libraries, environment(SearchPathVariable)),
            pmiSize ?? Number("SLURM_STEP_NUM_TASKS")
        );
    }

    /// <summary>
    /// Where the launcher suits either MPI, the one whose module the user has loaded comes before the system's.
    /// </summary>
    private static string[] LoadedFirst(string[] libraries, string? searchPath)
    {
        string[] folders = (searchPath ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        var loaded = folders.SelectMany(folder => libraries.Where(name => File.Exists(Path.Combine(folder, name))));
        return [.. loaded.Union(libraries)];
    }
}
