namespace Daybreak.Tests;

/// <summary>The checkout that the tests were built in.</summary>
internal static class Checkout
{
    /// <summary>The full path of a file, from its path below the top.</summary>
    public static string Path(string name)
    {
        var top = new DirectoryInfo(AppContext.BaseDirectory);
        while (top.GetFiles("Daybreak.slnx").Length == 0)
        {
            top = top.Parent;
        }

        return System.IO.Path.GetFullPath(name, top.FullName);
    }
}
