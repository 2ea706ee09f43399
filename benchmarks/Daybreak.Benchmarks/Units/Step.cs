using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks.Units;

/// <summary>What it costs to carry a saved analysis one day on, in a fresh process.</summary>
/// <param name="Seconds">For the sampler, with the compiling of its code.</param>
/// <param name="Sweeps">How many the stopping rule asked for.</param>
/// <param name="Whole">For the command, with start-up, forecasts and files.</param>
/// <param name="Folder">With the new state.</param>
internal sealed record Step(double Seconds, double Sweeps, Cost Whole, string Folder)
{
    /// <summary>The settings for which the targets are stated.</summary>
    public static object[] Settings { get; } = ["--particles", 1000, "--threads", 2];

    /// <summary>A folder with an analysis of 1,000 particles up to a day.</summary>
    public static string Saved(Bench bench, string model, int from, int until) =>
        bench.Once($"{model} {from} {until}", () =>
        {
            string folder = bench.Folder();
            Product.Run(["update", model, "--from", from, "--until", until, "--out", folder, .. Settings]);
            return folder;
        });

    /// <summary>The run of median time, among several from the same saved state.</summary>
    public static Step To(
        object day,
        Bench bench,
        string model,
        string saved,
        int repeats = 3,
        params (string Name, string Value)[] environment
    ) =>
        Enumerable
            .Range(0, repeats)
            .Select(_ =>
            {
                string folder = bench.Folder(saved);
                var cost = Product.Launch(
                    [.. Product.Command, "update", model, "--until", day, "--out", folder, .. Settings],
                    environment
                );
                return new Step(
                    new ResultFolder(folder).Seconds(day),
                    new ResultFolder(folder).Number("diagnostics", "sweeps", ("day", day)),
                    cost,
                    folder
                );
            })
            .OrderBy(step => step.Seconds)
            .ElementAt(repeats / 2);
}
