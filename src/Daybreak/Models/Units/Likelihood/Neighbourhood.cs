using Daybreak.Inference;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// How far a typical case is from the units around it. The log-likelihood holds the exposure of the units that
/// <i>escaped</i> infection, so every approximation of a kernel is judged against those, at their real distances.
/// </summary>
/// <remarks>
/// The kernel's own greatest value is no yardstick: a power law takes it where no pair lies. Nor is the population's
/// spacing: the cases may be far from its towns, or have infected everyone near them.
/// </remarks>
internal sealed class Neighbourhood
{
    private const int MostSources = 24;

    /// <summary>A bin is a distance's top bits as a float: 32 bins to an octave, and 24 octaves below the extent.</summary>
    private const int BinShift = 18,
        Bins = 32 * 24;

    private readonly int firstBin;

    /// <summary>By bin, counts of those that are nearer than its start.</summary>
    private readonly double[] escapers = new double[Bins + 1],
        units = new double[Bins + 1];

    public Neighbourhood(UnitGrid grid, ConditioningData data)
    {
        int[] cases = [.. data.Known.Where(IsLikelyCase).Select(facts => facts.Record.Unit).Order()];
        Sources = Resampling.Thin(cases.Length > 0 ? cases : grid.UnitAt, MostSources);
        firstBin = BitsOf(grid.Extent) + 1 - Bins;
        if (grid.Extent == 0)
        {
            return;
        }

        var infected = new bool[grid.UnitAt.Length];
        Array.ForEach(cases, unit => infected[unit] = true);
        var counts = Array.ConvertAll(Sources, source => CountAround(source, grid, infected));

        // Medians, since one close pair would rule a mean of a steep kernel.
        var column = new int[Sources.Length];
        for (int bin = 0; bin <= Bins; bin++)
        {
            for (int source = 0; source < column.Length; source++)
            {
                column[source] = counts[source].Escapers[bin];
                units[bin] += (double)counts[source].Units[bin] / column.Length;
            }

            Array.Sort(column);
            escapers[bin] = column[(column.Length - 1) / 2];
        }

        double[] gaps = Array.ConvertAll(counts, count => count.Gap);
        Array.Sort(gaps);
        Gap = gaps[gaps.Length / 2];
    }

    /// <summary>A few of the cases, or of the units if there is no case yet.</summary>
    public int[] Sources { get; }

    /// <summary>The median distance from a case to the nearest unit at another point that is not a case.</summary>
    public double Gap { get; }

    /// <summary>The median number of units within a distance of a case that are not cases themselves.</summary>
    public double EscapersWithin(double distance) => escapers[BinOf(distance)];

    /// <summary>The mean number of units within a distance of a case.</summary>
    public double UnitsWithin(double distance) => units[BinOf(distance)];

    private static bool IsLikelyCase(UnitFacts facts) =>
        facts.Record.IsCase || Array.Exists(facts.Tests, test => test.Positive);

    private static int BitsOf(double distance) => BitConverter.SingleToInt32Bits((float)distance) >> BinShift;

    private int BinOf(double distance) => Math.Clamp(BitsOf(distance) - firstBin, 0, Bins);

    /// <summary>On the globe a chord stands in for the arc, which is close enough for a yardstick.</summary>
    private (int[] Escapers, int[] Units, double Gap) CountAround(int source, UnitGrid grid, bool[] infected)
    {
        var (escaping, all) = (new int[Bins + 2], new int[Bins + 2]);
        double[][] axes = [.. grid.Axes];
        double gap = grid.Extent;
        for (int unit = 0; unit < infected.Length; unit++)
        {
            double squared = 0;
            foreach (double[] axis in axes)
            {
                squared += (axis[unit] - axis[source]) * (axis[unit] - axis[source]);
            }

            double distance = Math.Sqrt(squared);
            int next = BinOf(distance) + 1;
            all[next]++;
            if (!infected[unit] && distance > 0)
            {
                escaping[next]++;
                gap = distance < gap ? distance : gap;
            }
        }

        for (int bin = 1; bin <= Bins; bin++)
        {
            escaping[bin] += escaping[bin - 1];
            all[bin] += all[bin - 1];
        }

        return (escaping, all, gap);
    }
}
