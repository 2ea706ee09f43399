using Daybreak.Parallelism;

namespace Daybreak.Storage;

/// <summary>Replaces files so that a reader, or a crash, finds each one whole: the old or the new.</summary>
internal static class AtomicFiles
{
    /// <summary>Writes every file under another name first, and renames them only when all are on the disk.</summary>
    public static void Write(string folder, IReadOnlyList<(string Name, Action<Stream> Write)> files, Workers workers)
    {
        string[] paths = [.. files.Select(file => Path.Combine(folder, file.Name))];
        Guard(folder, () => Directory.CreateDirectory(folder));
        try
        {
            // The report comes last in the list and takes longest, so the work starts from that end.
            workers.For(files.Count, (turn, _) => WriteDraft(paths[^(turn + 1)], files[^(turn + 1)].Write));

            foreach (string path in paths)
            {
                Guard(path, () => File.Move(DraftOf(path), path, overwrite: true));
            }
        }
        finally
        {
            foreach (string draft in paths.Select(DraftOf).Where(File.Exists))
            {
                File.Delete(draft);
            }
        }
    }

    public static string DraftOf(string path) =>
        Path.Combine(Path.GetDirectoryName(path)!, $".{Path.GetFileName(path)}.draft");

    public static void Guard(string path, Action work) => Guard(path, () =>
        {
            work();
            return true;
        });

    /// <summary>Turns the system's refusal to write into a message.</summary>
    public static T Guard<T>(string path, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The runtime reports a file past the process's size limit as an argument out of range.
            string cause =
                error is ArgumentOutOfRangeException
                    ? "The file is too large for the disk or its quota"
                    : error.Message.TrimEnd('.');
            throw new DaybreakException(
                Fault.Input,
                $"{path} could not be written. {cause}. Check the disk's free space and the folder's permissions, "
                    + $"close any program that has the file open, then {Mention.Retry.Name()}.",
                error
            );
        }
    }

    private static void WriteDraft(string path, Action<Stream> write)
    {
        // The content is made first, so that only the system's errors are reported as a failure to write.
        using var content = new MemoryStream();
        write(content);
        Guard(path, () =>
        {
            using var draft = new FileStream(
                DraftOf(path),
                FileMode.Create,
                FileAccess.Write,
                FileShare.None,
                bufferSize: 0
            );
            draft.Write(content.ToArray());
            draft.Flush(flushToDisk: true);
        });
    }
}
