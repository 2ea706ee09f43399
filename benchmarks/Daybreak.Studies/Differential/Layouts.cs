using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Differential;

/// <summary>Points on a plane, at about one to a unit square.</summary>
internal static class Layouts
{
    private const int VillageSize = 25;

    public static (double X, double Y)[] Draw(Layout layout, int count, Random random)
    {
        int side = (int)Math.Ceiling(Math.Sqrt(count));
        var units = Enumerable.Range(0, count);
        return layout switch
        {
            Layout.Grid => [.. units.Select(unit => ((double)(unit % side), (double)(unit / side)))],
            Layout.Rows => [.. units.Select(unit => (0.5 * (unit % (2 * side)), 2.0 * (unit / (2 * side))))],
            Layout.Scatter or Layout.Globe => Scatter(count, side, random),
            Layout.Villages => Villages(count, side, random),
            Layout.SharedAddresses => WithNeighbours(Scatter(count, side, random), 0.4, () => 0, random),
            Layout.Twins => WithNeighbours(Scatter(count, side, random), 0.15, () => TwinGap(random), random),
            Layout.River => [.. units.Select(_ => OnRiver(count / 4.0 * random.NextDouble(), random))],
            Layout.Town => Town(count, side, random),
            _ => throw new ArgumentOutOfRangeException(nameof(layout)),
        };
    }

    /// <summary>How many units lie outside any town. They come first.</summary>
    public static int Countryside(Layout layout, int count) => layout == Layout.Town ? count * 3 / 5 : count;

    private static (double X, double Y)[] Scatter(int count, double side, Random random) =>
        [.. Enumerable.Range(0, count).Select(_ => (side * random.NextDouble(), side * random.NextDouble()))];

    private static (double X, double Y) Near((double X, double Y) centre, double sd, Random random) =>
        (centre.X + (sd * Normal.Sample(random, 0, 1)), centre.Y + (sd * Normal.Sample(random, 0, 1)));

    /// <summary>A tight village is saturated within days of its first case.</summary>
    private static (double X, double Y)[] Villages(int count, double side, Random random)
    {
        var centres = Scatter(count / VillageSize, side, random);
        double sd = random.Next(2) == 0 ? 0.05 : 0.4;
        return [.. Enumerable.Range(0, count).Select(_ => Near(centres[random.Next(centres.Length)], sd, random))];
    }

    /// <summary>Moves a share of the points to within about a gap of an earlier one.</summary>
    private static (double X, double Y)[] WithNeighbours(
        (double X, double Y)[] points,
        double share,
        Func<double> gap,
        Random random
    )
    {
        for (int unit = 1; unit < points.Length; unit++)
        {
            var moved = Near(points[random.Next(unit)], gap(), random);
            points[unit] = random.NextDouble() < share ? moved : points[unit];
        }

        return points;
    }

    private static double TwinGap(Random random) => Math.Pow(10, ContinuousUniform.Sample(random, -4, -2));

    private static (double X, double Y) OnRiver(double along, Random random) =>
        Near((along, 6 * Math.Sin(along / 8)), 0.3, random);

    private static (double X, double Y)[] Town(int count, double side, Random random)
    {
        var countryside = Scatter(Countryside(Layout.Town, count), 0.8 * side, random);
        var town = Enumerable.Range(0, count - countryside.Length).Select(_ => Near((-10, -10), 0.2, random));
        return [.. countryside, .. town];
    }
}
