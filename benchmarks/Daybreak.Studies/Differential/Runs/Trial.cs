using System.Diagnostics;

namespace Daybreak.Studies.Differential.Runs;

/// <summary>One seed's part in the study.</summary>
/// <param name="Seed">It names the outbreak, and seeds the fit.</param>
/// <param name="Bits">The width of the vectors that it ran with.</param>
/// <param name="Verdict">How it compared.</param>
internal sealed record Trial(int Seed, int Bits, Verdict Verdict)
{
    /// <summary>A right fit takes seconds.</summary>
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(60);

    /// <summary>Runs a seed in this process, leaves its files in a folder, and prints a line.</summary>
    public static Trial Run(int seed, string folder)
    {
        var clock = Stopwatch.StartNew();
        var outbreak = PlainOutbreak.Draw(Recipe.Of(seed));
        var verdict = Verdict.Reach(outbreak, Directory.CreateDirectory(folder).FullName, Timeout);
        string cost = $"{VectorWidth.Current} bits, {clock.Elapsed.TotalSeconds:F1} s";
        Console.WriteLine($"{outbreak.Scene.Recipe}; {outbreak.Cases} cases, {cost}: {verdict}");
        return new Trial(seed, VectorWidth.Current, verdict);
    }
}
