using Microsoft.Data.Sqlite;

namespace Daybreak.Storage;

/// <summary>Says what is wrong with a state's file, and what to do about it.</summary>
internal static class StateFaults
{
    /// <summary>SQLite's primary result codes.</summary>
    private enum Code
    {
        Error = 1,
        Permission = 3,
        Busy = 5,
        Locked = 6,
        NoMemory = 7,
        ReadOnly = 8,
        InputOutput = 10,
        Corrupt = 11,
        Full = 13,
        CannotOpen = 14,
        NotADatabase = 26,
    }

    public static DaybreakException Damaged(string name, string how, Exception? cause = null) =>
        new(
            Fault.Input,
            $"{name} is damaged: {how}. It was left untouched. Put a backup in its place with "
                + $"{Mention.Restore.Name()}, or move it away to start the analysis again from the data.",
            new InvalidDataException(how, cause)
        );

    /// <summary>How the file is damaged, as a clause. Null if the error says nothing against the file.</summary>
    public static string? DamageIn(DaybreakException error) => (error.InnerException as InvalidDataException)?.Message;

    public static DaybreakException Of(SqliteException error, string name, bool writing)
    {
        // In a read, SQLite's general error means that a table or column is missing.
        var code = (Code)error.SqliteErrorCode;
        if (code is Code.Corrupt or Code.NotADatabase || (code == Code.Error && !writing))
        {
            return Damaged(name, error.Message.TrimEnd('.'), error);
        }

        string advice = code switch
        {
            Code.Busy or Code.Locked => "Another program has locked it, such as a database browser or a session of R "
                + $"or Python that has it open. {WriteAdvice.Then("Close that")}",
            Code.Full => WriteAdvice.Full,
            Code.ReadOnly or Code.Permission => WriteAdvice.ReadOnly,
            Code.CannotOpen => WriteAdvice.Then("Check that it is a file, and that you may write to it and its folder"),
            Code.NoMemory => WriteAdvice.Then("Close other programs to free some memory"),
            Code.InputOutput => WriteAdvice.Then("Check the disk, your quota and any connection to a network drive"),
            _ => WriteAdvice.Unknown,
        };

        // Of a file that cannot be read, nothing is known.
        string outcome = writing
            ? $"could not be written. {error.Message} Every finished day is safe."
            : $"could not be read. {error.Message}";
        return new(Fault.Input, $"{name} {outcome} {advice}", error);
    }
}
