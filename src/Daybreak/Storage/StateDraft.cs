namespace Daybreak.Storage;

/// <summary>
/// A hidden name beside the state, under which a database is made or tried out. Only the holder of the folder's lock
/// may use one. Whatever a killed run left under the name is discarded.
/// </summary>
internal sealed class StateDraft : IDisposable
{
    /// <param name="of">The path that the draft is named after.</param>
    public StateDraft(string of)
    {
        Path = AtomicFiles.DraftOf(of);
        Discard();
    }

    public string Path { get; }

    /// <summary>Copies a database, and has SQLite roll the copy back by any journal that is given.</summary>
    public void Fill(string database, string? journal)
    {
        Discard();
        Disk.Copy(database, Path);
        if (journal is not null)
        {
            Disk.Copy(journal, Journal.PathOf(Path));
            StateFile.RollBack(Path);
        }
    }

    public void Dispose() => Discard();

    private void Discard()
    {
        File.Delete(Journal.PathOf(Path));
        File.Delete(Path);
    }
}
