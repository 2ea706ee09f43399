using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;
using MathNet.Numerics.Statistics;

namespace Daybreak.Benchmarks.Units;

internal sealed class CountiesBenchmark : IBenchmark
{
    private const int Counties = 5;
    private const int From = 28;
    private const int Until = 40;
    private const int Week = 7;

    public string Name => "counties";

    public string About => "the worst day's step in each of five simulated counties, over days 29 to 40";

    public void Run(Bench bench)
    {
        for (int seed = 1; seed <= Counties; seed++)
        {
            var outbreak = Outbreak.Load(DenseCounty.Another(bench.Folder(), seed));
            if (seed == 1)
            {
                DayFit.WarmUp(outbreak, From);
            }

            double[] seconds = Array.ConvertAll(DayFit.Replay(outbreak, From, Until, seed), fit => fit.Seconds);
            double[] ratios = [.. seconds.Select((own, index) => own / WeekAround(seconds, index).Median())];
            int worst = Array.IndexOf(ratios, ratios.Max());
            bench.Report($"County {seed}: the median step", seconds.Median(), "s");
            bench.Report($"  the step to day {From + 1 + worst}", seconds[worst], "s");
            bench.Report("  against the median of the week around it", ratios[worst], "times", atMost: 3);
        }
    }

    /// <summary>The seven days centred on one, or the first or last seven for a day near either end.</summary>
    private static double[] WeekAround(double[] seconds, int index)
    {
        int first = Math.Clamp(index - (Week / 2), 0, seconds.Length - Week);
        return seconds[first..(first + Week)];
    }
}
