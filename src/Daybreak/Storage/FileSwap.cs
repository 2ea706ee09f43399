using System.Text;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Storage;

/// <summary>
/// Replaces a set of files, all or none. Each is written under another name and renamed, so a reader finds it whole. If
/// a rename fails, those before it are undone. A kill allows no undoing, so a notice lies in the folder meanwhile.
/// </summary>
internal sealed class FileSwap(string folder)
{
    public const string NoticeName = "MIXED-FILES.txt";

    /// <summary>Files to remove, as part of the set.</summary>
    public IReadOnlyList<string> Obsolete { get; init; } = [];

    /// <summary>What the files in the folder are of, such as <c>day 8</c>. Null if that is not known.</summary>
    public string? OldLabel { get; init; }

    /// <summary>What the new files are of.</summary>
    public string NewLabel { get; init; } = "the latest run";

    /// <summary>Renames a file in place of another. Tests make it fail.</summary>
    public Action<string, string> Move { get; init; } = (from, to) => File.Move(from, to, overwrite: true);

    public void Write(IReadOnlyList<(string Name, Action<Stream> Write)> files, Workers workers)
    {
        string[] written = [.. files.Select(file => file.Name)];
        string[] names = [NoticeName, .. written, .. Obsolete];

        // A notice that is still there says that the old files are themselves of several days.
        bool wasMixed = File.Exists(PathOf(NoticeName));
        string old = wasMixed ? "earlier runs" : OldLabel ?? "an earlier run";
        AtomicFiles.Guard(folder, () => Directory.CreateDirectory(folder));
        try
        {
            (string Name, Action<Stream> Write)[] drafts = [(NoticeName, Text(NoticeOfKill(old))), .. files];

            // The report comes last in the list and takes longest, so the work starts from that end.
            workers.For(drafts.Length, (turn, _) =>
                AtomicFiles.WriteDraft(PathOf(drafts[^(turn + 1)].Name), drafts[^(turn + 1)].Write)
            );
            Array.ForEach(names, KeepSpare);
            SwapAll(names, old);
            AtomicFiles.Guard(PathOf(NoticeName), () => File.Delete(PathOf(NoticeName)));
        }
        finally
        {
            foreach (string left in names.Select(DraftOf).Concat(names.Select(SpareOf)).Where(File.Exists))
            {
                Try(() => File.Delete(left));
            }

            Disk.SyncFolder(folder);
        }
    }

    private static Action<Stream> Text(string text) => stream => stream.Write(Encoding.UTF8.GetBytes(text));

    /// <summary>For work whose failure must not hide the error that is being reported.</summary>
    private static bool Try(Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or DaybreakException)
        {
            return false;
        }
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    private string DraftOf(string name) => AtomicFiles.DraftOf(PathOf(name));

    /// <summary>Where the old file is kept until all the new ones are in place.</summary>
    private string SpareOf(string name) => DraftOf(name + ".old");

    private void KeepSpare(string name) => AtomicFiles.Guard(PathOf(name), () =>
        {
            File.Delete(SpareOf(name));
            if (File.Exists(PathOf(name)))
            {
                File.Copy(PathOf(name), SpareOf(name));

                // Windows would not delete a read-only spare.
                new FileInfo(SpareOf(name)).IsReadOnly = false;
            }
        });

    /// <summary>The notice is the first of the names, so it is the first in place and the last to be undone.</summary>
    private void SwapAll(string[] names, string old)
    {
        int done = 0;
        try
        {
            for (; done < names.Length; done++)
            {
                Swap(names[done]);
            }
        }
        catch (DaybreakException failure)
        {
            while (done > 0 && Try(() => Undo(names[done - 1])))
            {
                done--;
            }

            string outcome = Outcome(names[..done], names[done..], old);
            throw new DaybreakException(failure.Fault, $"{failure.Message} {outcome}", failure);
        }

        Disk.SyncFolder(folder);
    }

    private void Swap(string name) => AtomicFiles.Guard(PathOf(name), () =>
        {
            if (Obsolete.Contains(name))
            {
                File.Delete(PathOf(name));
                return;
            }

            Move(DraftOf(name), PathOf(name));
            if (name == NoticeName)
            {
                Disk.SyncFolder(folder);
            }
        });

    private void Undo(string name)
    {
        if (!File.Exists(SpareOf(name)))
        {
            File.Delete(PathOf(name));
            return;
        }

        Try(() => Disk.SyncFile(SpareOf(name)));
        Move(SpareOf(name), PathOf(name));
    }

    /// <summary>Says what the folder holds after a failure, and if that is a mixture puts it in the notice.</summary>
    private string Outcome(string[] swapped, string[] others, string old)
    {
        string[] Visible(string[] names) =>
            [.. names.Where(name => name != NoticeName && !name.StartsWith('.') && File.Exists(PathOf(name)))];

        var (newer, older) = (Visible(swapped), Visible(others));
        if (newer.Length == 0)
        {
            return older.Length == 0 ? "No file was written." : $"No file was replaced: all are still of {old}.";
        }

        string mixture =
            $"The folder is now mixed. Of {NewLabel}: {Wording.List(newer)}. "
            + $"Of {old}: {(older.Length == 0 ? "none" : Wording.List(older))}. The next run writes them all again.";
        Try(() => AtomicFiles.Replace(PathOf(NoticeName), Text(mixture + "\n")));
        return mixture;
    }

    private string NoticeOfKill(string old)
    {
        string obsolete = Obsolete.Count == 0 ? "" : $"So is any of {Wording.List(Obsolete)}.\n";
        return $"Daybreak began to write the files of {NewLabel} over those of {old}, and has not finished.\n"
            + $"Until the next run, a file NAME is still of {old} if a hidden file .NAME.draft lies beside it.\n"
            + obsolete
            + $"To mend the folder, {Mention.Retry.Name()}. That writes every file, and removes this one.\n";
    }
}
