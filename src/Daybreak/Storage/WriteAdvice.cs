namespace Daybreak.Storage;

/// <summary>What to do about each cause of a failed write, as a sentence.</summary>
internal static class WriteAdvice
{
    // The runtime gives the errno as the HResult, and on Windows the system's own code.
    private const int NoSpace = 28;
    private const int ReadOnlyFileSystem = 30;
    private const int WindowsWriteProtected = unchecked((int)0x80070013);
    private const int WindowsSharingViolation = unchecked((int)0x80070020);
    private const int WindowsLockViolation = unchecked((int)0x80070021);
    private const int WindowsHandleDiskFull = unchecked((int)0x80070027);
    private const int WindowsDiskFull = unchecked((int)0x80070070);

    private const string CloseIt = "Close any program that has the file open, such as Excel";

    private static readonly int OverQuota = OperatingSystem.IsLinux() ? 122 : 69;

    public static string Full => Then("Free some space on the disk, or within your quota");

    public static string ReadOnly =>
        "The folder or the file is read-only. Get permission to write there, or copy the folder to where you have it "
        + $"and name the copy with {Mention.Folder.Name()}.";

    public static string Unknown =>
        Then("Check the disk's free space and the folder's permissions, close any program that has the file open");

    public static string For(Exception error) =>
        error switch
        {
            // The runtime reports a file past the process's size limit as an argument out of range.
            ArgumentOutOfRangeException => Full,

            // Windows also denies access to a rename over a file that is open.
            UnauthorizedAccessException when OperatingSystem.IsWindows() => Then(
                $"{CloseIt}, check that you may write to it"
            ),
            UnauthorizedAccessException or { HResult: ReadOnlyFileSystem or WindowsWriteProtected } => ReadOnly,
            { HResult: NoSpace or WindowsDiskFull or WindowsHandleDiskFull } => Full,
            { HResult: WindowsSharingViolation or WindowsLockViolation } => Then(CloseIt),
            _ => error.HResult == OverQuota ? Full : Unknown,
        };

    public static string Then(string remedy) => $"{remedy}, then {Mention.Retry.Name()}.";
}
