using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Daybreak.Storage;

/// <summary>Makes what was written outlast a power failure.</summary>
internal static partial class Disk
{
    /// <summary>O_RDONLY.</summary>
    private const int ReadOnly = 0;

    public static void SyncFile(string path)
    {
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Write);
        RandomAccess.FlushToDisk(file);
    }

    /// <summary>
    /// A rename or a deletion is a change to the folder, which syncing a file does not cover. Windows has no such call,
    /// and some file systems refuse it. Nothing more can be done on those, so a refusal is no error.
    /// </summary>
    public static void SyncFolder(string folder)
    {
        // The runtime will not open a folder as a file.
        int descriptor = OperatingSystem.IsWindows() ? -1 : Open(Path.GetFullPath(folder), ReadOnly);
        if (descriptor < 0)
        {
            return;
        }

        using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        try
        {
            RandomAccess.FlushToDisk(handle);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The files themselves were synced, and their errors reported.
        }
    }

    /// <summary>Copies the content alone, so that the copy of a read-only file can be written to.</summary>
    public static void Copy(string from, string to)
    {
        using var source = new FileStream(from, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var copy = new FileStream(to, FileMode.Create, FileAccess.Write);
        source.CopyTo(copy);
        copy.Flush(flushToDisk: true);
    }

    /// <summary>Renames a file within its folder, in place of any of that name.</summary>
    public static void Rename(string from, string to)
    {
        File.Move(from, to, overwrite: true);
        SyncFolder(Path.GetDirectoryName(to)!);
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);
}
