namespace Daybreak.Storage;

/// <summary>
/// Keeps a second run out of a folder. The system holds the lock for the process, so a crash leaves none behind.
/// </summary>
internal sealed class FolderLock : IDisposable
{
    public const string Name = ".lock";

    /// <summary>Set to 1 or true, it has the runtime take no locks.</summary>
    private const string DisablingVariable = "DOTNET_SYSTEM_IO_DISABLEFILELOCKING";

    // What a held lock gives: EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
    private const int HeldOnLinux = 11;
    private const int HeldOnMac = 35;
    private const int HeldOnWindows = unchecked((int)0x80070020);

    private readonly FileStream file;

    private FolderLock(FileStream file, string folder)
    {
        this.file = file;

        // Where flock fails for want of support, the runtime opens the file regardless. So the lock is tried out: a
        // working one refuses even this process a second opening.
        using var second = TryOpen(folder);
        Warning = second is null ? null : Unprotected(folder);
    }

    /// <summary>Null unless the lock would not stop a second run.</summary>
    public string? Warning { get; }

    /// <param name="folder">Made if it does not exist.</param>
    public static FolderLock Take(string folder) =>
        TryTake(folder)
        ?? throw new DaybreakException(
            Fault.Usage,
            $"Another run of Daybreak is using {folder}. Wait for it to finish, or use another folder with "
                + $"{Mention.Folder.Name()}."
        );

    /// <summary>Null if another run holds the lock.</summary>
    public static FolderLock? TryTake(string folder) => AtomicFiles.Guard(folder, () =>
        {
            Directory.CreateDirectory(folder);
            return TryOpen(folder) is { } file ? new FolderLock(file, folder) : null;
        });

    public void Dispose() => file.Dispose();

    private static FileStream? TryOpen(string folder)
    {
        try
        {
            string path = Path.Combine(folder, Name);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (error.HResult is HeldOnLinux or HeldOnMac or HeldOnWindows)
        {
            return null;
        }
    }

    private static string Unprotected(string folder)
    {
        bool isDisabled = Environment.GetEnvironmentVariable(DisablingVariable)?.ToUpperInvariant() is "1" or "TRUE";
        var (cause, remedy) = isDisabled
            ? ($"{DisablingVariable} is set", "unset that variable")
            : ("its file system does not support flock", $"choose a folder elsewhere with {Mention.Folder.Name()}");
        return $"{folder} cannot be locked, since {cause}. Two runs at once there could damage the saved state. "
            + $"Start only one at a time, or {remedy}.";
    }
}
