using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Geometry;

/// <summary>A run of places in a <see cref="UnitGrid"/>.</summary>
internal readonly record struct PlaceRange(int Start, int End);

/// <summary>
/// The spatial index. Units are given <i>places</i>: strips of equal count from south to north, each running west to
/// east. The units near any one are then a few runs of places, which suits vector code however they cluster.
/// </summary>
internal sealed class UnitGrid
{
    private readonly int stripSize;
    private readonly Lazy<UnitTree> tree;
    private readonly double[] east = [],
        southEdges = [],
        northEdges = [];

    public UnitGrid(UnitPopulation units)
    {
        Axes =
            units.X is null || units.Y is null ? []
            : units.Geographic ? OnSphere(units.X, units.Y)
            : [units.X, units.Y];
        UnitAt = [.. Enumerable.Range(0, units.Count)];
        stripSize = Math.Max(256, (int)(8 * Math.Sqrt(units.Count)));
        if (Axes.Count > 0)
        {
            int[][] strips = [.. UnitAt.OrderBy(unit => Axes[1][unit]).Chunk(stripSize)];
            southEdges = [.. strips.Select(strip => Axes[1][strip[0]])];
            northEdges = [.. strips.Select(strip => Axes[1][strip[^1]])];
            UnitAt = [.. strips.SelectMany(strip => strip.OrderBy(unit => Axes[0][unit]))];
            east = Array.ConvertAll(UnitAt, unit => Axes[0][unit]);

            // An arc is at most pi / 2 times its chord, and within 1% of it below 3,000 km.
            double diagonal = Math.Sqrt(Axes.Sum(axis => Math.Pow(axis.Max() - axis.Min(), 2)));
            Extent = diagonal * (units.Geographic && diagonal > 3000 ? Math.PI / 2 : 1.01);
            Spacing = TypicalSpacing();
        }

        tree = new(() => new UnitTree(this));
        PlaceOf = new int[units.Count];
        for (int place = 0; place < UnitAt.Length; place++)
        {
            PlaceOf[UnitAt[place]] = place;
        }
    }

    /// <summary>Cartesian coordinates by unit: none, two, or for the globe east, north and up from the units' centre, in kilometres.</summary>
    public IReadOnlyList<double[]> Axes { get; }

    public int[] UnitAt { get; }

    public int[] PlaceOf { get; }

    /// <summary>The same units, for work that treats far ones in bulk.</summary>
    public UnitTree Tree => tree.Value;

    /// <summary>No two units are further apart.</summary>
    public double Extent { get; }

    /// <summary>The median distance to the nearest unit at another point, over a sample. 0 if all are at one point.</summary>
    public double Spacing { get; }

    /// <summary>The most runs that <see cref="Near"/> can write.</summary>
    public int MaxRanges => southEdges.Length + 1;

    /// <summary>Writes ascending runs of places that hold every unit within <paramref name="radius"/>, and some others. Returns how many.</summary>
    public int Near(int unit, double radius, Span<PlaceRange> ranges)
    {
        if (radius >= Extent)
        {
            ranges[0] = new PlaceRange(0, UnitAt.Length);
            return 1;
        }

        // The margin covers distances rounded to single precision.
        radius += 1e-6 * Extent;
        double x = Axes[0][unit],
            y = Axes[1][unit];
        int count = 0;
        for (int strip = 0; strip < southEdges.Length && southEdges[strip] <= y + radius; strip++)
        {
            double across = Math.Max(0, Math.Max(southEdges[strip] - y, y - northEdges[strip]));
            if (across > radius)
            {
                continue;
            }

            double half = Math.Sqrt((radius * radius) - (across * across));
            int start = FirstEastOf(strip, x - half),
                end = FirstEastOf(strip, x + half);
            if (count > 0 && ranges[count - 1].End == start)
            {
                start = ranges[--count].Start;
            }

            if (end > start)
            {
                ranges[count++] = new PlaceRange(start, end);
            }
        }

        return count;
    }

    private static double[][] OnSphere(double[] longitudes, double[] latitudes)
    {
        static double[] Direction(double longitude, double latitude) =>
            [
                double.CosPi(latitude / 180) * double.CosPi(longitude / 180),
                double.CosPi(latitude / 180) * double.SinPi(longitude / 180),
                double.SinPi(latitude / 180),
            ];

        double[][] points = [.. longitudes.Zip(latitudes, Direction)];
        double[] centre = [.. Enumerable.Range(0, 3).Select(axis => points.Average(point => point[axis]))];
        double meridian = double.Atan2Pi(centre[1], centre[0]) * 180,
            parallel = double.Atan2Pi(centre[2], double.Hypot(centre[0], centre[1])) * 180;
        double[][] frame =
        [
            Direction(meridian + 90, 0),
            Direction(meridian, parallel + 90),
            Direction(meridian, parallel),
        ];
        return
        [
            .. frame.Select(axis =>
                Array.ConvertAll(points, point =>
                    UnitPopulation.EarthRadius * ((point[0] * axis[0]) + (point[1] * axis[1]) + (point[2] * axis[2]))
                )
            ),
        ];
    }

    private int FirstEastOf(int strip, double x)
    {
        int low = strip * stripSize,
            high = Math.Min(east.Length, low + stripSize);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = east[middle] < x ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private double TypicalSpacing()
    {
        double Nearest(int unit)
        {
            double[] x = Axes[0],
                y = Axes[1];
            double least = double.PositiveInfinity;
            for (int other = 0; other < x.Length; other++)
            {
                double squared =
                    ((x[other] - x[unit]) * (x[other] - x[unit])) + ((y[other] - y[unit]) * (y[other] - y[unit]));
                least = squared > 0 && squared < least ? squared : least;
            }

            return double.IsFinite(least) ? Math.Sqrt(least) : 0;
        }

        const int Sample = 33;
        return Enumerable
            .Range(0, Sample)
            .Select(i => Nearest(UnitAt[(int)((long)i * UnitAt.Length / Sample)]))
            .Order()
            .ElementAt(Sample / 2);
    }
}
