namespace Daybreak.Tests;

/// <summary>Other people's programs, which some tests need and not every machine has.</summary>
internal static class Programs
{
    /// <summary>The path of the first of these that is installed.</summary>
    public static string? Find(params string[] names) =>
        names
            .SelectMany(name =>
                (Environment.GetEnvironmentVariable("PATH") ?? "")
                    .Split(Path.PathSeparator)
                    .Select(folder => Path.Combine(folder, name))
            )
            .FirstOrDefault(File.Exists);
}
