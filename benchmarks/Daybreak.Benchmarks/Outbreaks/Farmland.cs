using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Benchmarks.Outbreaks;

/// <summary>
/// Invented farms in a rectangle, in metres. Half lie in clusters a few kilometres wide, and herd sizes are skewed.
/// </summary>
internal static class Farmland
{
    private const int FarmsInCluster = 30;
    private const double ClusterSd = 2000;

    /// <param name="count">How many farms.</param>
    /// <param name="width">From west to east.</param>
    /// <param name="height">From south to north.</param>
    /// <param name="key">The source of all randomness.</param>
    /// <param name="stocking">What herd sizes are multiplied by at a place.</param>
    public static ResultTable Draw(
        int count,
        double width,
        double height,
        RandomKey key,
        Func<double, double, double>? stocking = null
    )
    {
        var (table, rng) = (new ResultTable("units", "id", "x", "y", "cattle", "sheep"), key.Stream());
        (double X, double Y) Anywhere() => (width * rng.NextDouble(), height * rng.NextDouble());
        var clusters = Enumerable.Range(0, 1 + (count / (2 * FarmsInCluster))).Select(_ => Anywhere()).ToArray();
        while (table.Rows.Count < count)
        {
            var centre = clusters[rng.Next(clusters.Length)];
            var (x, y) =
                rng.Next(2) == 0
                    ? Anywhere()
                    : (centre.X + (ClusterSd * rng.Normal()), centre.Y + (ClusterSd * rng.Normal()));
            int Herd(double median) => 1 + (int)(median * (stocking?.Invoke(x, y) ?? 1) * Math.Exp(rng.Normal()));
            double kind = rng.NextDouble();
            if (x > 0 && x < width && y > 0 && y < height)
            {
                table.Add(
                    $"F{$"{table.Rows.Count + 1}".PadLeft($"{count}".Length, '0')}",
                    (int)x,
                    (int)y,
                    kind < 0.7 ? Herd(45) : 0,
                    kind > 0.3 ? Herd(200) : 0
                );
            }
        }

        return table;
    }
}
