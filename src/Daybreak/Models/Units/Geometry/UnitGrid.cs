using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Geometry;

/// <summary>A run of places in a <see cref="UnitGrid"/>. The end is not included.</summary>
internal readonly record struct PlaceRange(int Start, int End);

/// <summary>
/// The spatial index. Units are given <i>places</i>: strips of equal count from south to north, each running west to
/// east. The units near any one are then a few runs of places, which suits vector code however they cluster.
/// </summary>
internal sealed class UnitGrid
{
    private const int LeastStripSize = 256;

    /// <summary>A strip holds this many times the square root of the number of units.</summary>
    private const int StripFactor = 8;

    /// <summary>As a share of the extent, the most that rounding to single precision can change a distance.</summary>
    public const double RoundingMargin = 1e-6;

    private readonly int stripSize;
    private readonly Lazy<UnitTree> tree;
    private readonly Lazy<PlaceBlocks> blocks;

    /// <summary>By place.</summary>
    private readonly double[] eastings = [];

    // By strip.
    private readonly double[] southEdges = [];
    private readonly double[] northEdges = [];

    public UnitGrid(UnitPopulation units)
    {
        Axes = AxesOf(units);
        Entered = units.Entered;
        Sites = SitesOf(units);
        UnitAt = [.. Enumerable.Range(0, units.Count)];
        stripSize = Math.Max(LeastStripSize, (int)(StripFactor * Math.Sqrt(units.Count)));
        if (Axes.Count > 0)
        {
            int[][] strips = [.. UnitAt.OrderBy(unit => Axes[1][unit]).Chunk(stripSize)];
            southEdges = [.. strips.Select(strip => Axes[1][strip[0]])];
            northEdges = [.. strips.Select(strip => Axes[1][strip[^1]])];
            UnitAt = [.. strips.SelectMany(strip => strip.OrderBy(unit => Axes[0][unit]))];
            eastings = Array.ConvertAll(UnitAt, unit => Axes[0][unit]);
            Extent = ExtentOf(Axes, units.Geographic);
            Spacing = TypicalSpacing();
        }

        tree = new(() => new UnitTree(this));
        blocks = new(() => new PlaceBlocks(this));
        PlaceOf = new int[units.Count];
        for (int place = 0; place < UnitAt.Length; place++)
        {
            PlaceOf[UnitAt[place]] = place;
        }
    }

    /// <summary>
    /// Cartesian coordinates by unit: none, two, or for the globe east, north and up from the units' centre, in
    /// kilometres.
    /// </summary>
    public IReadOnlyList<double[]> Axes { get; }

    /// <inheritdoc cref="UnitPopulation.Entered"/>
    public int[]? Entered { get; }

    /// <summary>
    /// By unit, a number that the stays of one site share. Those are at one point, but are never present together. Null
    /// where there are no stays.
    /// </summary>
    public int[]? Sites { get; }

    /// <summary>By place.</summary>
    public int[] UnitAt { get; }

    /// <summary>By unit.</summary>
    public int[] PlaceOf { get; }

    /// <summary>The same units, for work that treats far ones in bulk.</summary>
    public UnitTree Tree => tree.Value;

    /// <summary>The same units, for a walk outwards from one. It needs coordinates.</summary>
    public PlaceBlocks Blocks => blocks.Value;

    /// <summary>No two units are further apart.</summary>
    public double Extent { get; }

    /// <summary>
    /// The median distance to the nearest unit at another point, over a sample. 0 if all are at one point.
    /// </summary>
    public double Spacing { get; }

    /// <summary>The most runs that <see cref="Near"/> can write.</summary>
    public int MaxRanges => southEdges.Length + 1;

    /// <summary>
    /// Writes ascending runs of places that hold every unit within <paramref name="radius"/>, and some others. Returns
    /// how many.
    /// </summary>
    public int Near(int unit, double radius, Span<PlaceRange> ranges)
    {
        if (radius >= Extent)
        {
            ranges[0] = new PlaceRange(0, UnitAt.Length);
            return 1;
        }

        radius += RoundingMargin * Extent;
        double x = Axes[0][unit];
        double y = Axes[1][unit];
        int count = 0;
        for (int strip = 0; strip < southEdges.Length; strip++)
        {
            if (southEdges[strip] > y + radius)
            {
                break;
            }

            double across = Math.Max(0, Math.Max(southEdges[strip] - y, y - northEdges[strip]));
            if (across > radius)
            {
                continue;
            }

            // Half the width of the circle, at the edge of the strip that is nearest to its centre.
            double half = Math.Sqrt((radius * radius) - (across * across));
            int start = FirstEastOf(strip, x - half);
            int end = FirstEastOf(strip, x + half);
            if (count > 0 && ranges[count - 1].End == start)
            {
                // It adjoins the run before, so the two become one.
                count--;
                start = ranges[count].Start;
            }

            if (end > start)
            {
                ranges[count] = new PlaceRange(start, end);
                count++;
            }
        }

        return count;
    }

    private static double[][] AxesOf(UnitPopulation units)
    {
        if (units.X is null || units.Y is null)
        {
            return [];
        }

        return units.Geographic ? OnSphere(units.X, units.Y) : [units.X, units.Y];
    }

    /// <summary>A site's number is its first unit. The units of a pool may share an id, but each is a site.</summary>
    private static int[]? SitesOf(UnitPopulation units)
    {
        if (units.Entered is null)
        {
            return null;
        }

        var firstUnits = new Dictionary<string, int>(units.Count);
        var sites = new int[units.Count];
        for (int unit = 0; unit < sites.Length; unit++)
        {
            bool isFirst = units.Pools?[unit] is not null || firstUnits.TryAdd(units.Ids[unit], unit);
            sites[unit] = isFirst ? unit : firstUnits[units.Ids[unit]];
        }

        return sites;
    }

    private static double ExtentOf(IReadOnlyList<double[]> axes, bool geographic)
    {
        // An arc is at most pi / 2 times its chord, and within 1% of it below 3,000 km.
        const double ShortChord = 3000;
        const double ShortArcOverChord = 1.01;
        double diagonal = Math.Sqrt(axes.Sum(axis => Math.Pow(axis.Max() - axis.Min(), 2)));
        return diagonal * (geographic && diagonal > ShortChord ? Math.PI / 2 : ShortArcOverChord);
    }

    /// <summary>Coordinates from the Earth's centre, along east, north and up as those are amid the units.</summary>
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
        double meridian = double.Atan2Pi(centre[1], centre[0]) * 180;
        double parallel = double.Atan2Pi(centre[2], double.Hypot(centre[0], centre[1])) * 180;
        double[] Along(double[] axis) =>
            Array.ConvertAll(points, point =>
                UnitPopulation.EarthRadius * ((point[0] * axis[0]) + (point[1] * axis[1]) + (point[2] * axis[2]))
            );

        double[] east = Direction(meridian + 90, 0);
        double[] north = Direction(meridian, parallel + 90);
        double[] up = Direction(meridian, parallel);
        return [Along(east), Along(north), Along(up)];
    }

    /// <summary>A strip's first place that is not west of <paramref name="x"/>, or else the strip's end.</summary>
    private int FirstEastOf(int strip, double x)
    {
        int low = strip * stripSize;
        int high = Math.Min(eastings.Length, low + stripSize);
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (eastings[middle] < x)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private double TypicalSpacing()
    {
        double Nearest(int unit)
        {
            double[] x = Axes[0];
            double[] y = Axes[1];
            double least = double.PositiveInfinity;
            for (int other = 0; other < x.Length; other++)
            {
                double dx = x[other] - x[unit];
                double dy = y[other] - y[unit];
                double squared = (dx * dx) + (dy * dy);
                if (squared > 0 && squared < least)
                {
                    least = squared;
                }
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
