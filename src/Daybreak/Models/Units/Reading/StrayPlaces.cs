using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Finds units whose coordinates put them far from all the rest. A kernel leaves such a unit out of the outbreak, or
/// stretches to reach it if it is a case.
/// </summary>
internal sealed class StrayPlaces
{
    /// <summary>Fewer places than this do not show where the population lies.</summary>
    private const int FewestPlaces = 8;

    /// <summary>From this many places on, their box is unlikely to grow much with one more.</summary>
    private const int ManyPlaces = 100;

    /// <summary>The middle of the population is found from about this many units.</summary>
    private const int Sampled = 5000;

    /// <summary>A prime, so that the sample does not follow one line of a grid.</summary>
    private const long Stride = 15_485_863;

    /// <summary>More far units than this are a part of the population, and not slips.</summary>
    private const int MostAlone = 500;

    private static readonly Slip[] Slips =
    [
        new("the two are swapped", (x, y) => (y, x)),
        new("a sign is wrong", (x, y) => (-x, y)),
        new("a sign is wrong", (x, y) => (x, -y)),
        new("both signs are wrong", (x, y) => (-x, -y)),
        new("the two are swapped and a sign is wrong", (x, y) => (-y, x)),
        new("the two are swapped and a sign is wrong", (x, y) => (y, -x)),
        new("a digit is lost", (x, y) => (10 * x, y), Rescales: true),
        new("a digit is lost", (x, y) => (x, 10 * y), Rescales: true),
        new("there is a digit too many", (x, y) => (x / 10, y), Rescales: true),
        new("there is a digit too many", (x, y) => (x, y / 10), Rescales: true),
        new("they are in kilometres, among metres", (x, y) => (1000 * x, 1000 * y), Rescales: true),
    ];

    private readonly double[] x;
    private readonly double[] y;
    private readonly bool geographic;

    /// <summary>
    /// Longitudes are taken within half a turn of this one, so that the date line parts no neighbours.
    /// </summary>
    private readonly double middleLongitude;

    /// <summary>The length of a degree of longitude, in degrees of latitude.</summary>
    private readonly double eastScale = 1;

    public StrayPlaces(UnitPopulation units)
    {
        (x, y, geographic) = (units.X!, units.Y!, units.Geographic);
        int[] placed = [.. Enumerable.Range(0, units.Count).Where(unit => !MayBeCode(unit))];
        int[] sample =
            placed.Length <= Sampled
                ? placed
                : [.. Enumerable.Range(0, Sampled).Select(i => placed[i * Stride % placed.Length])];
        int places = sample.DistinctBy(unit => (x[unit], y[unit])).Count();
        if (geographic && places > 0)
        {
            middleLongitude = sample.Select(unit => x[unit]).Order().ElementAt(sample.Length / 2);
            eastScale = double.CosPi(sample.Select(unit => y[unit]).Order().ElementAt(sample.Length / 2) / 180);
        }

        if (places < FewestPlaces)
        {
            // On the globe, 0, 0 is in the open sea.
            Coded = [.. Enumerable.Range(0, units.Count).Where(unit => geographic && (x[unit], y[unit]) == (0, 0))];
            return;
        }

        var core = Core(sample);
        bool IsNear(int unit) => core.Diagonal == 0 || core.DistanceTo(Point(unit)) <= 2 * core.Diagonal;
        var rest = Box.Around(placed.Where(IsNear).Select(Point));
        int[] far = Array.FindAll(placed, unit => !IsNear(unit));

        Coded = FindCoded(rest, far, places);
        Slipped = [.. far.Select(unit => (Unit: unit, Slip: SlipOf(unit, rest))).Where(one => one.Slip != "")];
        int[] unexplained = [.. far.Except(Slipped.Select(one => one.Unit))];
        double leastGap = (places >= ManyPlaces ? 2 : 5) * rest.Diagonal;
        if (unexplained.Length is > 0 and <= MostAlone)
        {
            // A hamlet may have a house at 0, 0.
            var passed = Enumerable.Range(0, units.Count).Where(MayBeCode).Except(Coded).Take(MostAlone);
            int[] company = [.. unexplained, .. passed];
            Alone = Array.FindAll(unexplained, unit => IsAlone(unit, rest, leastGap, company));
        }
    }

    /// <summary>The units at a place such as 0, 0 or -999, -999, away from the rest.</summary>
    public int[] Coded { get; }

    /// <summary>The far units that would lie among the rest but for a common slip, which is given in words.</summary>
    public (int Unit, string Slip)[] Slipped { get; } = [];

    /// <summary>The other units that are very far, but for those with neighbours, as on an island.</summary>
    public int[] Alone { get; } = [];

    private bool MayBeCode(int unit)
    {
        static bool IsLongCode(double value) => Math.Abs(value) >= 99 && SuspectCodes.IsUsual(value);
        bool isPairOfCodes = x[unit] == y[unit] && (x[unit] == 0 || SuspectCodes.IsUsual(x[unit]));
        return isPairOfCodes || IsLongCode(x[unit]) || IsLongCode(y[unit]);
    }

    private (double X, double Y) Point(int unit) => OnMap((x[unit], y[unit]));

    /// <summary>A place on a flat map, which is true enough to tell near from far.</summary>
    private (double X, double Y) OnMap((double X, double Y) place) =>
        geographic ? (eastScale * Math.IEEERemainder(place.X - middleLongitude, 360), place.Y) : place;

    /// <summary>The box that leaves out a fifth of the units on each side.</summary>
    private Box Core(int[] sample)
    {
        double[] east = [.. sample.Select(unit => Point(unit).X).Order()];
        double[] north = [.. sample.Select(unit => Point(unit).Y).Order()];
        int cut = sample.Length / 5;
        return new(east[cut], east[^(cut + 1)], north[cut], north[^(cut + 1)]);
    }

    /// <summary>The corner of a grid may be at 0, 0, but it is then no further out than the grid's spacing.</summary>
    private int[] FindCoded(Box rest, int[] far, int places)
    {
        double leastGap = Math.Clamp(10 / Math.Sqrt(places), 0.1, 1) * rest.Diagonal;
        bool IsAtSea(int unit) => geographic && (x[unit], y[unit]) == (0, 0);
        bool IsApart(int unit) =>
            rest.DistanceTo(Point(unit)) > leastGap
            && !far.Take(MostAlone).Any(other => Between(unit, other) < leastGap / 2);

        return [.. Enumerable.Range(0, x.Length).Where(unit => MayBeCode(unit) && (IsAtSea(unit) || IsApart(unit)))];
    }

    /// <summary>Empty if no slip explains the unit's place.</summary>
    private string SlipOf(int unit, Box rest)
    {
        // Any far place shrinks into a population that lies about the origin.
        bool mayRescale = rest.DistanceTo(OnMap((0, 0))) > rest.Diagonal;
        bool Explains(Slip slip) =>
            (mayRescale || !slip.Rescales) && rest.DistanceTo(OnMap(slip.Undo(x[unit], y[unit]))) <= rest.Diagonal / 10;

        bool isFar = rest.DistanceTo(Point(unit)) > rest.Diagonal;
        if (!isFar)
        {
            return "";
        }

        var (east, north) = Point(unit);
        bool lacksOne =
            (x[unit] == 0 && rest.DistanceTo((rest.West, north)) <= rest.Diagonal / 10)
            || (y[unit] == 0 && rest.DistanceTo((east, rest.South)) <= rest.Diagonal / 10);
        return lacksOne && mayRescale ? "0 stands for a missing coordinate" : Array.Find(Slips, Explains)?.Words ?? "";
    }

    private bool IsAlone(int unit, Box rest, double leastGap, int[] company)
    {
        const int FewestOnIsland = 3;
        double gap = rest.DistanceTo(Point(unit));
        var neighbours = company.Where(other => Between(unit, other) < gap / 2);
        return gap > leastGap && neighbours.DistinctBy(Point).Count() < FewestOnIsland;
    }

    private double Between(int unit, int other) =>
        double.Hypot(Point(unit).X - Point(other).X, Point(unit).Y - Point(other).Y);

    private sealed record Slip(string Words, Func<double, double, (double, double)> Undo, bool Rescales = false);

    private readonly record struct Box(double West, double East, double South, double North)
    {
        public double Diagonal { get; } = double.Hypot(East - West, North - South);

        public static Box Around(IEnumerable<(double X, double Y)> points)
        {
            var (west, east, south, north) = (double.MaxValue, double.MinValue, double.MaxValue, double.MinValue);
            foreach (var (x, y) in points)
            {
                (west, east) = (Math.Min(west, x), Math.Max(east, x));
                (south, north) = (Math.Min(south, y), Math.Max(north, y));
            }

            return new(west, east, south, north);
        }

        /// <summary>0 inside the box.</summary>
        public double DistanceTo((double X, double Y) point)
        {
            double across = point.X - Math.Clamp(point.X, West, East);
            double up = point.Y - Math.Clamp(point.Y, South, North);
            return Math.Sqrt((across * across) + (up * up));
        }
    }
}
