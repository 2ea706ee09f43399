namespace Daybreak.Studies.Differential;

/// <summary>
/// A density on an interval, as straight lines between nodes that crowd where its mass and jumps are.
/// </summary>
internal sealed class Quadrature
{
    /// <summary>The bulk is where the log density is within this of its peak.</summary>
    private const double BulkDepth = 15;

    /// <summary>Halving stops here, near the last digits of the interval's width.</summary>
    private const int MostRounds = 40;

    private readonly double[] density,
        below;

    /// <summary>
    /// Starts with equal cells, and halves them until the bulk spans as many and none could hold more than
    /// <paramref name="share"/> of the mass. A jump within a cell then misplaces at most half that share.
    /// </summary>
    public Quadrature(Func<double, double> logDensity, double low, double high, int cells, double share)
    {
        var logs = new SortedList<double, double>();
        double[] wanted =
        [
            .. Enumerable.Range(0, cells + 1).Select(node => double.Lerp(low, high, 1.0 * node / cells)),
        ];
        int round = 0;
        do
        {
            foreach (double node in wanted)
            {
                logs[node] = logDensity(node);
            }

            double peak = Math.Max(logs.Values.Max(), double.MinValue);
            Nodes = [.. logs.Keys];
            density = [.. logs.Values.Select(log => Math.Exp(log - peak))];
            below = new double[Nodes.Length];
            for (int cell = 0; cell + 1 < Nodes.Length; cell++)
            {
                below[cell + 1] = below[cell] + (Width(cell) * (density[cell] + density[cell + 1]) / 2);
            }

            LogIntegral = peak + Math.Log(below[^1]);
            wanted = Midpoints(cells, share);
            round++;
        } while (wanted.Length > 0 && round < MostRounds);
    }

    /// <summary>Ascending.</summary>
    public double[] Nodes { get; }

    public double LogIntegral { get; }

    /// <summary>A node's share of the mass, by the trapezium rule.</summary>
    public double Weight(int node)
    {
        double span = Nodes[Math.Min(node + 1, Nodes.Length - 1)] - Nodes[Math.Max(node - 1, 0)];
        return density[node] * span / 2 / below[^1];
    }

    /// <summary>The cell that a point is in, and how far across it. Points outside go to the nearer end.</summary>
    public (int Cell, double Across) Locate(double point)
    {
        int found = Array.BinarySearch(Nodes, point);
        int cell = Math.Clamp(found >= 0 ? found : ~found - 1, 0, Nodes.Length - 2);
        return (cell, Math.Clamp((point - Nodes[cell]) / Width(cell), 0, 1));
    }

    public double Cdf(double point)
    {
        var (cell, across) = Locate(point);
        double meanDensity = double.Lerp(density[cell], density[cell + 1], across / 2);
        return (below[cell] + (across * Width(cell) * meanDensity)) / below[^1];
    }

    private double Width(int cell) => Nodes[cell + 1] - Nodes[cell];

    private double Height(int cell) => Math.Max(density[cell], density[cell + 1]);

    /// <summary>Those of the cells that are still too wide.</summary>
    private double[] Midpoints(int cells, double share)
    {
        int[] bulk = [.. Enumerable.Range(0, Nodes.Length - 1).Where(cell => Height(cell) > Math.Exp(-BulkDepth))];
        double widest = 1.001 * bulk.Sum(Width) / cells;
        var tooWide = bulk.Where(cell => Width(cell) > widest || Width(cell) * Height(cell) > share * below[^1]);
        return [.. tooWide.Select(cell => Nodes[cell] + (Width(cell) / 2))];
    }
}
