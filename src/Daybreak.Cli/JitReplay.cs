using System.Runtime;

namespace Daybreak.Cli;

/// <summary>
/// Has a spare thread compile the methods that a day of the unit model needs, in the order that it needs them. Even a
/// precompiled build leaves thousands to the JIT: hot loops, and generic code over numbers. The build lists them by
/// running a small example (see Precompile.targets), and the runtime replays the list. It changes no result.
/// </summary>
internal sealed class JitReplay : IDisposable
{
    private const string ListName = "daybreak.jit";

    private readonly DirectoryInfo scratch;
    private bool isStopped;

    private JitReplay(DirectoryInfo scratch) => this.scratch = scratch;

    /// <summary>Null if the build made no list, or if there is no temporary folder to copy it to.</summary>
    public static JitReplay? Start()
    {
        string list = Path.Combine(AppContext.BaseDirectory, ListName);
        if (!File.Exists(list))
        {
            return null;
        }

        try
        {
            // The runtime reads the list at once, and would later write a new one over it. So it gets a copy, in a
            // folder that is gone by then.
            var scratch = Directory.CreateTempSubdirectory("daybreak-");
            var folder = scratch.CreateSubdirectory("list");
            File.Copy(list, Path.Combine(folder.FullName, ListName));
            ProfileOptimization.SetProfileRoot(folder.FullName);
            ProfileOptimization.StartProfile(ListName);
            folder.Delete(recursive: true);
            return new JitReplay(scratch);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Stops the replay, if it has not finished.</summary>
    public void Dispose()
    {
        if (isStopped)
        {
            return;
        }

        isStopped = true;
        ProfileOptimization.StartProfile(null);
        try
        {
            scratch.Delete();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // An empty folder that is left, or was cleared away during a long run, is no reason to fail.
        }
    }
}
