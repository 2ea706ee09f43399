using Daybreak.Parallelism;

namespace Daybreak.Storage;

/// <summary>Replaces files so that a reader, or a crash, finds each one whole: the old or the new.</summary>
internal static class AtomicFiles
{
    /// <summary>Writes all of the files or none: see <see cref="FileSwap"/>.</summary>
    public static void Write(
        string folder,
        IReadOnlyList<(string Name, Action<Stream> Write)> files,
        Workers workers
    ) => new FileSwap(folder).Write(files, workers);

    public static void Replace(string path, Action<Stream> write)
    {
        WriteDraft(path, write);
        Guard(path, () => Disk.Rename(DraftOf(path), path));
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
                $"{path} could not be written. {cause}. {WriteAdvice.For(error)}",
                error
            );
        }
    }

    /// <summary>Puts the content on the disk, under the name that <see cref="DraftOf"/> gives.</summary>
    public static void WriteDraft(string path, Action<Stream> write)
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
