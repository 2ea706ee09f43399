using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads where the units are.</summary>
/// <param name="units">Their table.</param>
/// <param name="distanceUser">
/// A formula that needs distances. Without one, coordinates serve only maps and ring policies, and may be faulty.
/// </param>
internal sealed class Coordinates(UnitRows units, Setting? distanceUser)
{
    private const double Farthest = 1e12;

    private readonly Table table = units.Table;

    public UnitPopulation AddTo(UnitPopulation population)
    {
        var x = table.Find("x");
        var y = table.Find("y");
        var longitude = table.Find("longitude", "lon", "lng", "long");
        var latitude = table.Find("latitude", "lat");
        bool hasFlat = x is not null && y is not null;
        bool hasGeographic = longitude is not null && latitude is not null;

        // Where the table has both pairs, x and y are used unless the model file points to the other.
        bool geographic =
            hasGeographic && (!hasFlat || longitude == x || (table.IsRenamed("longitude") && !table.IsRenamed("x")));
        if (!hasFlat && !hasGeographic)
        {
            string? missingPartner = (x, y, longitude, latitude) switch
            {
                (not null, _, _, _) => "y",
                (_, not null, _, _) => "x",
                (_, _, not null, _) => "latitude",
                (_, _, _, not null) => "longitude",
                _ => null,
            };
            RefuseIfNeeded(missingPartner);
            return population;
        }

        try
        {
            var (east, north) = geographic ? (longitude!, latitude!) : (x!, y!);
            var placed = geographic ? OnGlobe(population, east, north) : Flat(population, east, north, hasGeographic);
            new PlaceCheck(units, placed, east, north).Warn(needsDistances: distanceUser is not null);
            return hasGeographic && !geographic ? MapPlaces.AddTo(placed, units, longitude!, latitude!) : placed;
        }
        catch (DaybreakException error) when (distanceUser is null)
        {
            table.Options.Warnings.Add(
                $"The coordinates are left out, since the model does not need them. {error.Message}"
            );
            return population;
        }
    }

    /// <summary>
    /// Degrees lie in a small patch well away from the origin, and need several decimals. A plot or a unit square
    /// starts near 0.
    /// </summary>
    private static bool LookLikeDegrees(double[] x, double[] y)
    {
        double across = Math.Max(x.Max() - x.Min(), y.Max() - y.Min());
        double away = Math.Max(x.Min(Math.Abs), y.Min(Math.Abs));
        return x.Concat(y).All(value => Math.Abs(value) <= 180)
            && Math.Min(x.Max(Math.Abs), y.Max(Math.Abs)) <= 90
            && across > 0
            && away > Math.Max(1, across)
            && x.Concat(y).Any(value => !double.IsInteger(value));
    }

    /// <summary>
    /// For a table with no pair of coordinates. Fails if a formula or <c>[data.columns]</c> expects one.
    /// </summary>
    /// <param name="missingPartner">The column that would complete a pair, if the table has half of one.</param>
    private void RefuseIfNeeded(string? missingPartner)
    {
        if (distanceUser is not null && missingPartner is not null)
        {
            table.Require(missingPartner);
        }

        table.RefuseRenamed("x", "y", "longitude", "latitude");
        if (distanceUser is not null)
        {
            throw distanceUser.Error(
                $"this needs the distance d, but {table.Name} has neither x and y nor longitude and latitude. "
                    + $"Its columns are {Few(table.Headers.ToList(), Printable, ChoicesShown)}. "
                    + "To use your own names, add x = \"Your name\" and y to [data.columns]."
            );
        }
    }

    private UnitPopulation Flat(UnitPopulation population, Column x, Column y, bool alsoGeographic)
    {
        if (Degrees.IsMarked(x[0]) && Degrees.IsMarked(y[0]))
        {
            var (longitude, latitude) = Degrees.Parse(x[0])?.IsLatitude == true ? (y, x) : (x, y);
            throw x.Error(
                $"found {x.Found([0])}, but x and y are for a flat map. For degrees, add longitude = "
                    + $"\"{Printable(longitude.Name)}\" and latitude = \"{Printable(latitude.Name)}\" to "
                    + "[data.columns], and d will be in kilometres."
            );
        }

        population = population with
        {
            X = Within(x, x.Numbers(), Farthest, "a coordinate"),
            Y = Within(y, y.Numbers(), Farthest, "a coordinate"),
        };
        if (LookLikeDegrees(population.X, population.Y))
        {
            x.Warn(
                "x and y look like degrees, but distances between them are measured as on a flat map. "
                    + $"If they are degrees, add longitude = \"{Printable(x.Name)}\" and latitude = "
                    + $"\"{Printable(y.Name)}\" to [data.columns], and d will be in kilometres."
            );
        }
        else if (alsoGeographic && distanceUser is not null && !table.IsRenamed("x"))
        {
            x.Warn(
                "distances come from x and y, and not from longitude and latitude. "
                    + "Name the pair that you want in [data.columns]."
            );
        }

        return population;
    }

    private UnitPopulation OnGlobe(UnitPopulation population, Column longitude, Column latitude)
    {
        string swapped =
            "Longitude and latitude seem to be swapped. Correct those rows or, if all are so, "
            + PlaceCheck.SwapAdvice(longitude, latitude);
        double[] east = Angles(longitude, isLatitude: false, swapped);
        double[] north = Angles(latitude, isLatitude: true, swapped);
        const string WantedLatitude = "a latitude in degrees, from -90 to 90";
        bool IsSwapped(int row) =>
            Math.Abs(north[row]) is > 90 and <= 180 && Math.Abs(east[row]) <= 90 && !SuspectCodes.IsUsual(north[row]);

        units.Refuse(latitude, IsSwapped, $"{WantedLatitude}. {swapped}");
        return population with
        {
            X = Within(longitude, east, 360, "a longitude in degrees"),
            Y = Within(latitude, north, 90, WantedLatitude),
            Geographic = true,
        };
    }

    /// <summary>By row, in degrees. NaN where missing.</summary>
    /// <param name="column">Numbers, or degrees with minutes, seconds or a hemisphere.</param>
    /// <param name="isLatitude">Which of the two it should hold.</param>
    /// <param name="swapped">What to say of a cell that names the hemisphere of the other.</param>
    private double[] Angles(Column column, bool isLatitude, string swapped)
    {
        var rows = Enumerable.Range(0, table.Count);
        if (!rows.Any(row => Degrees.SeemsMarked(column[row])))
        {
            return column.Numbers();
        }

        // States of format 1 were saved without these coordinates, and reading them would change the fingerprint.
        if (distanceUser is null)
        {
            throw column.Error("they are not plain numbers. For maps and rings, write them as decimal degrees.");
        }

        Degrees?[] angles = [.. rows.Select(row => column.IsMissing(row) ? null : Degrees.Parse(column[row]))];
        string name = isLatitude ? "latitude" : "longitude";
        string examples = isLatitude ? "54.6535 or 54°39'12.5\"N" : "-2.7535 or 2°45'12.5\"W";
        units.Refuse(
            column,
            row => angles[row] is null && !column.IsMissing(row),
            $"a {name} such as {examples}, with minutes and seconds below 60, and N, S, E or W for the hemisphere"
        );
        units.Refuse(column, row => angles[row]?.IsLatitude == !isLatitude, $"a {name}. {swapped}");
        return Array.ConvertAll(angles, angle => angle?.Value ?? double.NaN);
    }

    /// <summary>Puts a coordinate into the order of the units, if no row's is missing or too large.</summary>
    private double[] Within(Column column, double[] values, double largest, string wanted)
    {
        units.Refuse(
            column,
            row => Math.Abs(values[row]) > largest && SuspectCodes.IsUsual(values[row]),
            $"{wanted}. That looks like a code for a missing place. Give each unit its coordinates, even roughly"
        );
        units.Refuse(column, row => !(Math.Abs(values[row]) <= largest), wanted);
        return units.ByUnit(values);
    }
}
