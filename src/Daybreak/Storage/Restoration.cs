namespace Daybreak.Storage;

/// <summary>A backup that has taken the place of a folder's state.</summary>
/// <param name="LastDay">The backup's.</param>
/// <param name="SetAside">Where the old state is kept. Null if there was none.</param>
/// <param name="Notes">What the user should know.</param>
internal sealed record Restoration(SavedDay LastDay, string? SetAside, IReadOnlyList<string> Notes)
{
    /// <summary>
    /// Restores a backup, which is only read. At every step the folder holds a state that opens as it did before or as
    /// the backup does, so a kill loses nothing.
    /// </summary>
    public static Restoration Of(string backup, string folder)
    {
        if (!File.Exists(backup))
        {
            throw new DaybreakException(Fault.Input, $"There is no file {backup} to restore.");
        }

        using var store = new Store(folder);
        string state = store.StatePath;
        if (Path.GetFullPath(backup) == state)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{backup} is the folder's own state. Name a backup of it, such as state.backup-1.db, or another "
                    + $"folder with {Mention.Folder.Name()}."
            );
        }

        return AtomicFiles.Guard(state, () =>
        {
            using var draft = new StateDraft(state + ".restored");
            var lastDay = CopyAndCheck(backup, draft);
            string? setAside = SetAsideState(store);
            Disk.Rename(draft.Path, state);
            return new Restoration(lastDay, setAside, store.Notes);
        });
    }

    /// <summary>A backup that was itself copied after a kill is whole only with its journal.</summary>
    private static SavedDay CopyAndCheck(string backup, StateDraft draft)
    {
        try
        {
            RequireReadable(backup);
            bool hasJournal = Journal.IsHot(backup) && Journal.Belongs(backup, draft);
            draft.Fill(backup, hasJournal ? Journal.PathOf(backup) : null);
            using var copy = StateFile.Open(draft.Path, backup);
            copy.CheckEveryRow();
            return copy.Days[^1];
        }
        catch (DaybreakException error) when (StateFaults.DamageIn(error) is { } how)
        {
            throw new DaybreakException(
                Fault.Input,
                $"{backup} is damaged: {how}. Nothing was restored or changed. Choose another backup.",
                error
            );
        }
    }

    private static void RequireReadable(string backup)
    {
        try
        {
            File.OpenHandle(backup, share: FileShare.ReadWrite | FileShare.Delete).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new DaybreakException(Fault.Input, $"{backup} cannot be read. {error.Message}", error);
        }
    }

    /// <summary>
    /// Copies the state and its journal, byte for byte since they may be damaged, and leaves no journal behind.
    /// </summary>
    private static string? SetAsideState(Store store)
    {
        string state = store.StatePath;
        if (!File.Exists(state))
        {
            return null;
        }

        string kept = store.NextBackup!;
        string journal = Journal.PathOf(state);
        using var draft = new StateDraft(state);
        void Keep(string from, string to)
        {
            Disk.Copy(from, draft.Path);
            Disk.Rename(draft.Path, to);
        }

        // The journal goes first, so that a half-written copy is never found without it.
        if (File.Exists(journal))
        {
            Keep(journal, Journal.PathOf(kept));
        }

        Keep(state, kept);

        // Deleting a hot journal would leave a half-written state until the backup is in place, so it is used up.
        StateFile.RollBack(state);
        File.Delete(journal);
        Disk.SyncFolder(store.Folder!);
        return kept;
    }
}
