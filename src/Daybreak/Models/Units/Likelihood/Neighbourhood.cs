using Daybreak.Inference;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// How far a typical case is from the units around it: the yardstick for every approximation of a kernel. The
/// log-likelihood holds the exposure of the units that <i>escaped</i> infection, so errors are judged against those
/// units, at their real distances. One is made for a day's data, and shared by all threads.
/// </summary>
/// <remarks>
/// The kernel's own greatest value is no yardstick: a power law takes it where no pair lies. Nor is the population's
/// spacing: the cases may be far from its towns, or have infected everyone near them. Where the units are stays, only
/// those count that are present on the case's last day before its notification.
/// </remarks>
internal sealed class Neighbourhood
{
    private const int MostSources = 24;

    /// <summary>A distance's bin is its bits as a float, less the last so many. That leaves 32 to an octave.</summary>
    private const int BinShift = 18;

    /// <summary>The bins span the 24 octaves below the population's extent.</summary>
    private const int Bins = 32 * 24;

    private readonly int firstBin;

    /// <summary>By bin, the median over the sources of how many non-cases are nearer than its start.</summary>
    private readonly double[] medianEscapers = new double[Bins + 1];

    /// <summary>By bin, the mean over the sources of how many units are nearer than its start.</summary>
    private readonly double[] meanUnits = new double[Bins + 1];

    public Neighbourhood(UnitGrid grid, ConditioningData data)
    {
        int[] cases = [.. data.Known.Where(IsLikelyCase).Select(facts => facts.Record.Unit).Order()];
        Sources = Resampling.Thin(cases.Length > 0 ? cases : grid.UnitAt, MostSources);
        firstBin = BitsOf(grid.Extent) + 1 - Bins;
        if (grid.Extent == 0)
        {
            return;
        }

        var isCase = new bool[grid.UnitAt.Length];
        foreach (int unit in cases)
        {
            isCase[unit] = true;
        }

        // Escapers are summarised by medians, since one close pair would dominate a mean under a steep kernel.
        var counts = Array.ConvertAll(Sources, source => CountAround(source, grid, data, isCase));
        var escapersBySource = new int[Sources.Length];
        for (int bin = 0; bin <= Bins; bin++)
        {
            for (int source = 0; source < Sources.Length; source++)
            {
                escapersBySource[source] = counts[source].Escapers[bin];
                meanUnits[bin] += (double)counts[source].Units[bin] / Sources.Length;
            }

            Array.Sort(escapersBySource);
            medianEscapers[bin] = escapersBySource[(Sources.Length - 1) / 2];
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
    public double EscapersWithin(double distance) => medianEscapers[BinOf(distance)];

    /// <summary>The mean number of units within a distance of a case.</summary>
    public double UnitsWithin(double distance) => meanUnits[BinOf(distance)];

    private static bool IsLikelyCase(UnitFacts facts) =>
        facts.Record.IsCase || Array.Exists(facts.Tests, test => test.Positive);

    private static int BitsOf(double distance) => BitConverter.SingleToInt32Bits((float)distance) >> BinShift;

    private int BinOf(double distance) => Math.Clamp(BitsOf(distance) - firstBin, 0, Bins);

    /// <summary>
    /// By bin, how many non-cases and how many units are nearer to a source than the bin's start; and the distance to
    /// the nearest non-case. On the globe a chord stands in for the arc, which is close enough for a yardstick.
    /// </summary>
    private (int[] Escapers, int[] Units, double Gap) CountAround(
        int source,
        UnitGrid grid,
        ConditioningData data,
        bool[] isCase
    )
    {
        var escaping = new int[Bins + 2];
        var all = new int[Bins + 2];
        double[][] axes = [.. grid.Axes];
        double gap = grid.Extent;
        int[]? entered = grid.Entered;
        var record = data[source].Record;
        int endDay = Math.Min(data.LastInfectionDay, Math.Min(record.Notified, record.Removed));
        int day = Math.Max(entered?[source] ?? 0, endDay - 1);
        for (int unit = 0; unit < isCase.Length; unit++)
        {
            if (entered is not null && (entered[unit] > day || data[unit].Record.Removed <= day))
            {
                continue;
            }

            double squared = 0;
            foreach (double[] axis in axes)
            {
                squared += (axis[unit] - axis[source]) * (axis[unit] - axis[source]);
            }

            double distance = Math.Sqrt(squared);
            int nextBin = BinOf(distance) + 1;
            all[nextBin]++;
            if (!isCase[unit] && distance > 0)
            {
                escaping[nextBin]++;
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
