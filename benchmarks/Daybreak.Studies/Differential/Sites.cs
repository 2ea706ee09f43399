using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Differential;

/// <summary>The units as their table has them: coordinates, herd size and plot.</summary>
internal sealed class Sites
{
    /// <summary>The mean radius, in kilometres.</summary>
    private const double EarthRadius = 6371.0088;

    /// <summary>The side of a square plot, in spacings.</summary>
    private const double PlotSide = 7;

    /// <summary>Longitudes and latitudes: astride the date line, in the Arctic, and astride both zeros.</summary>
    private static readonly (double X, double Y)[] GlobeCentres = [(180, -17), (25, 71), (0, 0)];

    public Sites(Recipe recipe)
    {
        var random = recipe.Stream("sites");
        var points = Layouts.Draw(recipe.Layout, recipe.Units, random);
        OnGlobe = recipe.Layout == Layout.Globe;
        Countryside = Layouts.Countryside(recipe.Layout, recipe.Units);
        Plot = [.. points.Select(point => (1000 * PlotLine(point.X)) + PlotLine(point.Y))];
        double skew = recipe.SkewedHerds ? 2 : 0.5;

        // In the probability form, one vast herd would hold the rate too low for any spread among the rest.
        double largest = recipe.ProbabilityForm ? 200 : double.PositiveInfinity;
        Size = [.. points.Select(_ => Math.Min(largest, Math.Ceiling(LogNormal.Sample(random, 3, skew))))];
        if (OnGlobe)
        {
            Spacing = Math.Pow(50, random.NextDouble());
            var centre = GlobeCentres[random.Next(GlobeCentres.Length)];
            Place = [.. points.Select(point => InDegrees(point, centre, Math.Sqrt(recipe.Units) / 2))];
            return;
        }

        // A tie is a tie in any arithmetic only if the lattice is exact in binary, as 125 m is in each unit of length.
        double metres = recipe.Kernel == KernelKind.TiedCutOff ? 125 : 2 * Math.Pow(1000, random.NextDouble());
        double Converted(double length) =>
            recipe.Length switch
            {
                "km" => length / 1000,
                "cm" => length * 100,
                _ => length,
            };
        double east = recipe.NationalGrid ? Converted(450_000) : 0;
        double north = recipe.NationalGrid ? Converted(5_400_000) : 0;
        Spacing = Converted(metres);
        Place = [.. points.Select(point => (east + (Spacing * point.X), north + (Spacing * point.Y)))];
    }

    public int Count => Place.Length;

    /// <summary>How many units lie outside any town. They come first.</summary>
    public int Countryside { get; }

    /// <summary>Whether places are longitudes and latitudes.</summary>
    public bool OnGlobe { get; }

    /// <summary>The distance between neighbours if the units were spread evenly, in the unit of <c>d</c>.</summary>
    public double Spacing { get; }

    public (double X, double Y)[] Place { get; }

    public double[] Size { get; }

    public int[] Plot { get; }

    /// <summary>On the globe, along a great circle by the haversine formula.</summary>
    public double Distance(int a, int b)
    {
        double east = Place[a].X - Place[b].X;
        double north = Place[a].Y - Place[b].Y;
        if (!OnGlobe)
        {
            return Math.Sqrt((east * east) + (north * north));
        }

        double narrowing = double.CosPi(Place[a].Y / 180) * double.CosPi(Place[b].Y / 180);
        return 2 * EarthRadius * Math.Asin(Math.Sqrt(Haversine(north) + (narrowing * Haversine(east))));
    }

    /// <summary>The distance to the nearest other unit that passes a test. Infinite if none does.</summary>
    public double Nearest(int unit, Func<int, bool> counts) =>
        Enumerable
            .Range(0, Count)
            .Where(other => other != unit && counts(other))
            .Select(other => Distance(unit, other))
            .Append(double.PositiveInfinity)
            .Min();

    private static int PlotLine(double coordinate) => (int)Math.Floor(coordinate / PlotSide);

    private static double Haversine(double degrees) => Math.Pow(double.SinPi(degrees / 360), 2);

    private (double X, double Y) InDegrees((double X, double Y) point, (double X, double Y) centre, double middle)
    {
        double degrees = double.RadiansToDegrees(Spacing / EarthRadius);
        double longitude = centre.X + (degrees * (point.X - middle) / double.CosPi(centre.Y / 180));
        double latitude = centre.Y + (degrees * (point.Y - middle));
        return (longitude > 180 ? longitude - 360 : longitude, latitude);
    }
}
