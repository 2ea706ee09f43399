using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Reads longitudes and latitudes that serve only a map, in a table whose distances come from x and y. No fit depends
/// on them, so a fault in them stops nothing.
/// </summary>
internal static class MapPlaces
{
    public static UnitPopulation AddTo(UnitPopulation population, UnitRows units, Column longitude, Column latitude)
    {
        double[] Degrees(Column column, double largest, string wanted)
        {
            // A unit with a blank is only missing from the map.
            double[] values = column.Numbers();
            units.Refuse(column, row => Math.Abs(values[row]) > largest, wanted);
            return units.ByUnit(values);
        }

        try
        {
            double[] longitudes = Degrees(longitude, 360, "a longitude in degrees");
            double[] latitudes = Degrees(latitude, 90, "a latitude in degrees, from -90 to 90");
            bool hasAny = longitudes.Zip(latitudes).Any(place => !double.IsNaN(place.First + place.Second));
            return hasAny ? population with { MapPlaces = (longitudes, latitudes) } : population;
        }
        catch (DaybreakException error)
        {
            units.Table.Options.Warnings.Add(
                $"Longitude and latitude are left out of the results, so there is no risk.geojson. {error.Message}"
            );
            return population;
        }
    }
}
