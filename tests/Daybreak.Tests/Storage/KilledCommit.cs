using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>A real commit of one day: the state before and after it, and the journal that a kill would leave.</summary>
internal sealed record KilledCommit(byte[] Before, byte[] After, byte[] Journal)
{
    private const int PageBytes = 4096;

    public int Pages => After.Length / PageBytes;

    /// <param name="desk">Whose folder <c>results</c> has a state.</param>
    /// <param name="update">A command that saves one day there.</param>
    public static KilledCommit Of(Desk desk, string update)
    {
        Skip.If(OperatingSystem.IsWindows(), "This test reads a file after it is deleted.");
        byte[] before = File.ReadAllBytes(desk["results/state.db"]);

        // SQLite takes up an empty journal that is already there, and this handle outlasts its deletion.
        using var journal = new FileStream(
            desk["results/state.db-journal"],
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.ReadWrite
        );
        desk.Run(update);
        var pages = new byte[journal.Length];
        journal.ReadExactly(pages);
        Assert.True(pages is [> 0, ..], "The journal should be hot.");
        return new(before, File.ReadAllBytes(desk["results/state.db"]), pages);
    }

    /// <summary>The state if only some pages reached the disk.</summary>
    public byte[] Torn(Func<int, bool> isWritten)
    {
        int[] written = [.. Enumerable.Range(0, Pages).Where(isWritten)];
        var state = new byte[Math.Max(Before.Length, (written.DefaultIfEmpty().Max() + 1) * PageBytes)];
        Before.CopyTo(state, 0);
        Array.ForEach(written, page => Array.Copy(After, page * PageBytes, state, page * PageBytes, PageBytes));
        return state;
    }

    /// <summary>Puts a state in a folder, with this journal beside it.</summary>
    public void Leave(string folder, byte[] state)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllBytes(Path.Combine(folder, "state.db"), state);
        File.WriteAllBytes(Path.Combine(folder, "state.db-journal"), Journal);
    }
}
