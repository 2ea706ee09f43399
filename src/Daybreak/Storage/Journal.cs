using System.Buffers.Binary;

namespace Daybreak.Storage;

/// <summary>
/// The file in which SQLite keeps the old pages during a commit. A kill leaves it behind, and SQLite then writes those
/// pages into whichever database has the name. That mends the file that was being written, and destroys any other, such
/// as a backup copied over it. Nothing in a journal names its database, so the two are tried together on a copy.
/// </summary>
internal static class Journal
{
    /// <summary>Where a database's header holds its count of commits, as a big-endian 32-bit number.</summary>
    private const int CommitCountOffset = 24;

    /// <summary>SQLite follows a link to a database, and keeps the journal beside the file itself.</summary>
    public static string PathOf(string database) => Target(database).FullName + "-journal";

    /// <summary>The file that a path leads to, through any links.</summary>
    public static FileInfo Target(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file : new FileInfo(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    /// <summary>Whether SQLite would play a journal back. It ignores one that is empty or starts with a zero.</summary>
    public static bool IsHot(string database)
    {
        try
        {
            const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
            using var journal = new FileStream(PathOf(database), FileMode.Open, FileAccess.Read, Sharing);
            return journal.ReadByte() > 0;
        }
        catch (FileNotFoundException)
        {
            return false;
        }
    }

    /// <summary>
    /// Whether the hot journal beside a database can be its own. It is called another's only for something that a
    /// commit of one day, cut short at any point, cannot leave. Neither file is changed.
    /// </summary>
    /// <param name="database">Which no connection of this process has open.</param>
    /// <param name="trial">Room for the copies.</param>
    public static bool Belongs(string database, StateDraft trial)
    {
        trial.Fill(database, journal: null);
        var found = Inspect(trial.Path, database);
        trial.Fill(database, PathOf(database));
        var rolledBack = Inspect(trial.Path, database);
        if (found.Rows is null && rolledBack.Rows is not null)
        {
            return true;
        }

        // The header was either written by the commit, which counts one more, or not.
        if (found.Commits - rolledBack.Commits is not (0 or 1 or null))
        {
            return false;
        }

        if (found.Rows is null)
        {
            return true;
        }

        // A journal leads back to a whole state.
        if (rolledBack.Rows is null)
        {
            return false;
        }

        // The commit added rows for one day, and no settings.
        StateRow[] added = [.. found.Rows.Except(rolledBack.Rows)];
        bool isOneDay = added.DistinctBy(row => row.Day).ToArray() is [] or [{ Day: not null }];
        bool isCounted = found.Commits != rolledBack.Commits;
        return isOneDay && (isCounted || !HasOtherParticles(found.Rows, rolledBack.Rows));
    }

    /// <summary>
    /// Whether two states end on one day, with other particles. Two small analyses of one length have the same pages,
    /// so the journal of one turns the other into such a twin. No kill leaves this under an unchanged count, since a
    /// commit writes the header first. A power failure could, in the correction of a last day. But then the day is
    /// either finished, or has its old record, which differs from the data and has the day fitted again.
    /// </summary>
    private static bool HasOtherParticles(IReadOnlyList<StateRow> found, IReadOnlyList<StateRow> rolledBack)
    {
        int? last = found.Max(row => row.Day);

        // Part 0 only names the parameters.
        var particles = found.Where(row => row.Day == last && row.Part > 0);
        return last == rolledBack.Max(row => row.Day) && !particles.Intersect(rolledBack).Any();
    }

    /// <summary>The rows are null if the state is damaged, and the count if the file is too short.</summary>
    private static (long? Commits, IReadOnlyList<StateRow>? Rows) Inspect(string copy, string name)
    {
        long? commits = CommitCount(copy);
        try
        {
            using var state = StateFile.Open(copy, name);
            return (commits, state.CheckEveryRow());
        }
        catch (DaybreakException error) when (StateFaults.DamageIn(error) is not null)
        {
            return (commits, null);
        }
    }

    private static long? CommitCount(string database)
    {
        using var file = File.OpenHandle(database);
        Span<byte> count = stackalloc byte[sizeof(uint)];
        bool isThere = RandomAccess.Read(file, count, CommitCountOffset) == count.Length;
        return isThere ? BinaryPrimitives.ReadUInt32BigEndian(count) : null;
    }
}
