using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Differential.Runs;

/// <summary>
/// The seeds of one vector width, which run in a child process. The child is this program, told by a variable of a
/// folder that lists the seeds. It leaves each one's files and trial in a subfolder named by the seed.
/// </summary>
internal static class Share
{
    private const string Variable = "DAYBREAK_DIFFERENTIAL_SHARE",
        SeedsName = "seeds.json",
        TrialName = "trial.json";

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        WriteIndented = true,
    };

    /// <summary>In a child, its folder. Otherwise null.</summary>
    public static string? Assigned => Environment.GetEnvironmentVariable(Variable);

    /// <summary>Runs seeds in a child. Any that it leaves no trial for have failed.</summary>
    public static Trial[] Delegate(int[] seeds, int bits, string folder, int threads)
    {
        File.WriteAllText(Path.Combine(folder, SeedsName), JsonSerializer.Serialize(seeds, Json));
        string program = typeof(Share).Assembly.Location;
        var start = VectorWidth.Start(bits, program, DifferentialStudy.Command, "--threads", $"{threads}");
        start.Environment[Variable] = folder;
        using var child = Process.Start(start)!;
        child.WaitForExit();
        var lost = new Verdict([], $"its process ended with code {child.ExitCode}");
        Trial Collect(int seed)
        {
            string path = Path.Combine(folder, $"{seed}", TrialName);
            return File.Exists(path) ? Read<Trial>(path) : new Trial(seed, bits, lost);
        }

        return [.. seeds.Select(Collect)];
    }

    /// <summary>The child's part.</summary>
    public static void Work(string folder, Study study)
    {
        int[] seeds = Read<int[]>(Path.Combine(folder, SeedsName));
        study.Workers.For(seeds.Length, (index, _) =>
        {
            string own = Path.Combine(folder, $"{seeds[index]}");
            var trial = Trial.Run(seeds[index], own);
            File.WriteAllText(Path.Combine(own, TrialName), JsonSerializer.Serialize(trial, Json));
        });
    }

    private static T Read<T>(string path) => JsonSerializer.Deserialize<T>(File.ReadAllText(path), Json)!;
}
