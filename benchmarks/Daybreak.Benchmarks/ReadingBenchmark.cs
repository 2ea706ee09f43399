using System.Globalization;
using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks;

/// <summary>What <c>check</c> costs on a register far larger than any country's.</summary>
internal sealed class ReadingBenchmark : IBenchmark
{
    private const int Units = 1_000_000,
        UnitsPerCase = 100,
        Repeats = 3;

    public string Name => "reading";

    public string About => "check on 1,000,000 farms in no order, with two covariates and 10,000 dated cases";

    public void Run(Bench bench)
    {
        string folder = bench.Folder(copyOf: Path.Combine(Bench.Root, "examples", "farms"));
        File.WriteAllLines(Path.Combine(folder, "units.csv"), Rows().Prepend("id,x,y,cattle,sheep,notified,removed"));
        var cost = Enumerable
            .Range(0, Repeats)
            .Select(_ => Product.Run("check", folder))
            .OrderBy(run => run.Seconds)
            .ElementAt(Repeats / 2);
        if (!cost.Output.Contains("1,000,000 units", StringComparison.Ordinal))
        {
            throw new InvalidOperationException($"check did not read every unit: {cost.Output}");
        }

        bench.Report("Time", cost.Seconds, "s", atMost: 5);
        bench.Report("Peak memory", cost.Megabytes, "MB", atMost: 1000);
    }

    /// <summary>Ids look like British holding numbers, and dates are day-first.</summary>
    private static IEnumerable<string> Rows()
    {
        var random = new Random(1);
        int[] holdings = [.. Enumerable.Range(0, Units)];
        random.Shuffle(holdings);
        foreach (int holding in holdings)
        {
            int day = random.Next(1, 28);
            string events = holding % UnitsPerCase == 0 ? $"{day:00}/03/2001,{day + 2:00}/03/2001" : ",";
            yield return string.Create(
                CultureInfo.InvariantCulture,
                $"{holding % 97:00}/{holding / 10_000:000}/{holding % 10_000:0000},"
                    + $"{7e5 * random.NextDouble():F1},{12e5 * random.NextDouble():F1},"
                    + $"{random.Next(300)},{random.Next(2000)},{events}"
            );
        }
    }
}
