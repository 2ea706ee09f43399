using System.CommandLine;
using Daybreak.Storage;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak restore</c>: puts a backup in the place of the saved state.</summary>
internal sealed class RestoreCommand : Verb
{
    private readonly Argument<string> backup = Shared.Paths<string>(
        "BACKUP",
        "A saved state, or a copy of a results folder"
    );

    public RestoreCommand(Terminal terminal)
        : base(terminal, "restore", "Check a backup and put it in the place of the saved state, which is kept")
    {
        Shared.Out.Description = "The results folder to restore it to [default: the one that the backup lies in]";
        Takes(backup, Shared.Out);
    }

    public override string[] Examples => ["results/state.backup-1.db", "results-monday --out results"];

    protected override void Run(ParseResult given)
    {
        string path = given.GetRequiredValue(backup);
        string file = Directory.Exists(path) ? Path.Combine(path, Store.StateName) : path;
        string folder = given.GetValue(Shared.Out) ?? FolderOf(file);
        var restored = Restoration.Of(file, folder);
        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(folder));
                json.WriteCell("day", restored.LastDay.Cell);
                json.WriteString("set_aside", restored.SetAside);
                json.WriteTexts("notes", restored.Notes);
            },
            () => Print(restored, folder)
        );
    }

    /// <summary>A backup may lie anywhere, so its folder is taken only if an analysis has used it.</summary>
    private static string FolderOf(string file)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(file))!;
        bool Holds(string name) => File.Exists(Path.Combine(folder, name));
        if (File.Exists(file) && !Holds(Store.StateName) && !Holds(FolderLock.Name))
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{file} is not in a results folder. Name the folder to restore it to with --out."
            );
        }

        return folder;
    }

    private void Print(Restoration restored, string folder)
    {
        foreach (string note in restored.Notes)
        {
            Terminal.Note(note);
        }

        Terminal.Say($"The state in {folder} is now the backup's, which goes to {restored.LastDay.InWords}.");
        if (restored.SetAside is { } kept)
        {
            Terminal.Say($"The old state is kept as {Path.GetFileName(kept)}.");
        }

        Terminal.Say("The result files were not changed. Run update to write them from this state.");
    }
}
