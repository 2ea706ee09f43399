namespace Daybreak.Storage;

/// <summary>
/// Where an analysis keeps its state: a locked folder, or memory. A new state takes the place of the old one only once
/// its first day is safe, so a refit that fails or is killed changes nothing.
/// </summary>
internal sealed class Store : IDisposable
{
    public const string StateName = "state.db";

    private readonly FileStream? folderLock;
    private StateFile? state;
    private bool closed;

    /// <param name="folder">Made if it does not exist. Null for memory.</param>
    public Store(string? folder)
    {
        Folder = folder is null ? null : Path.GetFullPath(folder);
        folderLock = Folder is null ? null : Lock(Folder);
    }

    public string? Folder { get; }

    /// <summary>Null until a first day has been saved.</summary>
    public StateFile? State
    {
        get
        {
            RequireOpen();
            if (state is null && Folder is not null && Path.Exists(StatePath))
            {
                state = StateFile.Open(StatePath);
            }

            return state;
        }
    }

    /// <summary>The name that the next backup will have. Null in memory, where none is kept.</summary>
    public string? NextBackup =>
        Folder is null
            ? null
            : Enumerable
                .Range(1, int.MaxValue)
                .Select(number => Path.Combine(Folder, $"state.backup-{number}.db"))
                .First(path => !Path.Exists(path));

    private string StatePath => Path.Combine(Folder!, StateName);

    /// <summary>A disposed store no longer holds the folder's lock. The error names what the user disposed.</summary>
    public void RequireOpen()
    {
        if (closed)
        {
            throw Disposed();
        }

        static ObjectDisposedException Disposed() => new("Daybreak.Analysis");
    }

    /// <summary>Makes a new state of one day.</summary>
    public void Begin(RunSettings settings, SavedDay day, Checkpoint checkpoint, bool backUp)
    {
        if (Folder is null)
        {
            state?.Dispose();
            state = StateFile.Create(null, settings);
            state.Save(day, checkpoint);
            return;
        }

        WithDraft(draft =>
        {
            using (var fresh = StateFile.Create(draft, settings))
            {
                fresh.Save(day, checkpoint);
            }

            state?.Dispose();
            state = null;
            if (backUp)
            {
                File.Replace(draft, StatePath, NextBackup);
            }
            else
            {
                // A journal that outlived its database would be played back into the new one.
                File.Delete(StatePath + "-journal");
                File.Move(draft, StatePath, overwrite: true);
            }
        });
    }

    public void BackUp()
    {
        if (NextBackup is { } backup)
        {
            WithDraft(draft =>
            {
                State!.CopyTo(draft);
                File.Move(draft, backup);
            });
        }
    }

    public void Dispose()
    {
        closed = true;
        state?.Dispose();
        folderLock?.Dispose();
    }

    /// <summary>The system holds the lock for the process, so a crash leaves none behind.</summary>
    private static FileStream Lock(string folder)
    {
        // What a held lock gives: EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
        const int Linux = 11;
        const int Mac = 35;
        const int Windows = unchecked((int)0x80070020);
        return AtomicFiles.Guard(folder, () =>
        {
            Directory.CreateDirectory(folder);
            try
            {
                return new FileStream(
                    Path.Combine(folder, ".lock"),
                    FileMode.OpenOrCreate,
                    FileAccess.ReadWrite,
                    FileShare.None
                );
            }
            catch (IOException error) when (error.HResult is Linux or Mac or Windows)
            {
                throw new DaybreakException(
                    Fault.Usage,
                    $"Another run of Daybreak is using {folder}. Wait for it to finish, or use another folder with "
                        + $"{Mention.Folder.Name()}.",
                    error
                );
            }
        });
    }

    private void WithDraft(Action<string> work) => AtomicFiles.Guard(StatePath, () =>
        {
            string draft = AtomicFiles.DraftOf(StatePath);
            void Discard()
            {
                File.Delete(draft + "-journal");
                File.Delete(draft);
            }

            Discard();
            try
            {
                work(draft);
            }
            finally
            {
                Discard();
            }
        });
}
