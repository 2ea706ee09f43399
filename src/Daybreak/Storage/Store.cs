namespace Daybreak.Storage;

/// <summary>
/// Where an analysis keeps its state: a locked folder, or memory. A new state takes the place of the old one only once
/// its first day is safe, so a refit that fails or is killed changes nothing.
/// </summary>
internal sealed class Store : IDisposable
{
    public const string StateName = "state.db";

    private readonly FolderLock? folderLock;
    private readonly List<string> notes = [];
    private StateFile? state;
    private bool closed;

    /// <param name="folder">Made if it does not exist. Null for memory.</param>
    public Store(string? folder)
    {
        Folder = folder is null ? null : Path.GetFullPath(folder);
        if (Folder is null)
        {
            return;
        }

        folderLock = FolderLock.Take(Folder);
        try
        {
            // A reader trusts any journal while the lock is held, even by a run that never opens the state.
            notes.AddRange(SetAsideStrayJournal(StatePath));
        }
        catch
        {
            folderLock.Dispose();
            throw;
        }
    }

    public string? Folder { get; }

    /// <summary>What the user should know of the folder.</summary>
    public IReadOnlyList<string> Notes => folderLock?.Warning is { } warning ? [warning, .. notes] : [.. notes];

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
    public string? NextBackup => Folder is null ? null : FreePath(StatePath, number => $"state.backup-{number}.db");

    public string StatePath => Path.Combine(Folder!, StateName);

    /// <summary>Opens a folder's state to read it, though another run may be adding to it.</summary>
    /// <param name="path">Of the state.</param>
    /// <param name="notes">Takes what the user should know.</param>
    public static StateFile Read(string path, List<string> notes)
    {
        if (AtomicFiles.Guard(path, () => Journal.IsHot(path)))
        {
            // If a run holds the lock, the journal is that of its commit. Where locks do nothing, one may be running.
            using var held = FolderLock.TryTake(Path.GetDirectoryName(path)!);
            if (held is { Warning: null })
            {
                notes.AddRange(SetAsideStrayJournal(path));
            }
        }

        return StateFile.Open(path);
    }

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
                Disk.SyncFolder(Folder);
            }
            else
            {
                // A journal that outlived its database would be played back into the new one.
                File.Delete(Journal.PathOf(StatePath));
                Disk.Rename(draft, StatePath);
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
                Disk.SyncFile(draft);
                Disk.Rename(draft, backup);
            });
        }
    }

    public void Dispose()
    {
        closed = true;
        state?.Dispose();
        folderLock?.Dispose();
    }

    /// <summary>The first numbered name beside the state that no file has, nor any journal.</summary>
    private static string FreePath(string statePath, Func<int, string> name) =>
        Enumerable
            .Range(1, int.MaxValue)
            .Select(number => Path.Combine(Path.GetDirectoryName(statePath)!, name(number)))
            .First(path => !Path.Exists(path) && !Path.Exists(Journal.PathOf(path)));

    /// <summary>Takes a journal that is not the state's own out of SQLite's way.</summary>
    /// <returns>A note, if there was such a journal.</returns>
    private static string[] SetAsideStrayJournal(string path) => AtomicFiles.Guard<string[]>(path, () =>
        {
            if (!Journal.IsHot(path))
            {
                return [];
            }

            using var trial = new StateDraft(path);
            if (File.Exists(path) && Journal.Belongs(path, trial))
            {
                return [];
            }

            string journal = Journal.PathOf(path);
            string kept = FreePath(path, number => $"state.stray-{number}.journal");
            Disk.Rename(journal, kept);
            return
            [
                $"{journal} was left by a run that was killed while it wrote to another state than the one now there, "
                    + $"which it would have damaged. It is set aside as {Path.GetFileName(kept)}.",
            ];
        });

    private void WithDraft(Action<string> work) => AtomicFiles.Guard(StatePath, () =>
        {
            using var draft = new StateDraft(StatePath);
            work(draft.Path);
        });
}
