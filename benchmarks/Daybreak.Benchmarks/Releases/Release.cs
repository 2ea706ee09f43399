using System.IO.Compression;
using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Units;

namespace Daybreak.Benchmarks.Releases;

/// <summary>The first release's command, which the present one is measured against.</summary>
internal static class Release
{
    private const string Commit = "4f18cd2";

    /// <summary>The environment variable that may name the <c>daybreak.dll</c> of a ready build of it.</summary>
    private const string ReadyBuild = "DAYBREAK_RELEASE";

    /// <summary>The words that start it.</summary>
    public static string[] Command => field ??= ["dotnet", Environment.GetEnvironmentVariable(ReadyBuild) ?? Build()];

    /// <summary>A folder with its analysis of 1,000 particles up to a day, to be copied and continued.</summary>
    public static string Saved(string name, string model, object from, object until, int seed = 1) =>
        Bench.Cached($"{name}-from-{from}-until-{until}-seed-{seed}", folder =>
            Product.Launch([
                .. Command,
                "update",
                model,
                "--from",
                from,
                "--until",
                until,
                "--seed",
                seed,
                "--days",
                0,
                "--out",
                folder,
                .. Step.Settings,
            ])
        );

    private static string Build()
    {
        string built = Bench.Cached($"release-{Commit}", folder =>
        {
            string archive = Path.Combine(folder, "source.zip");
            string source = Path.Combine(folder, "source");
            string project = Path.Combine(source, "src", "Daybreak.Cli");
            string output = Path.Combine(folder, "bin");
            Archive(archive);
            ZipFile.ExtractToDirectory(archive, source);

            // A build server would outlive the build, and hold its output open.
            Product.Launch([
                "dotnet",
                "build",
                project,
                "-c",
                "Release",
                "-o",
                output,
                "-p:RunAnalyzers=false",
                "--disable-build-servers",
            ]);
            Directory.Delete(source, recursive: true);
            File.Delete(archive);
        });
        return Path.Combine(built, "bin", "daybreak.dll");
    }

    private static void Archive(string path)
    {
        try
        {
            Product.Launch(["git", "-C", Bench.Root, "archive", "--format=zip", "-o", path, Commit]);
        }
        catch (InvalidOperationException failure)
        {
            throw new MissingDataException($"{failure.Message.Trim()}. Fetch commit {Commit}, or set {ReadyBuild}");
        }
    }
}
