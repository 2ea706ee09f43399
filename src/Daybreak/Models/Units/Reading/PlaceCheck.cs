using System.Runtime.InteropServices;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Warns of coordinates that can be read, but are unlikely to be where the units are.</summary>
/// <param name="rows">The table of units.</param>
/// <param name="units">What was read from it, with coordinates.</param>
/// <param name="east">The column of x, or of longitudes.</param>
/// <param name="north">The column of y, or of latitudes.</param>
internal sealed class PlaceCheck(UnitRows rows, UnitPopulation units, Column east, Column north)
{
    /// <summary>Hardly anyone lives or farms outside these latitudes.</summary>
    private const double FarSouth = -57;
    private const double FarNorth = 72;

    /// <summary>Fewer units than this at one point are an address, however small the table.</summary>
    private const int SmallCrowd = 5;

    /// <summary>So many are more than a family or a yard.</summary>
    private const int LargeCrowd = 20;

    private readonly double[] x = units.X!;
    private readonly double[] y = units.Y!;

    /// <summary>The lines that read each of two columns as the other.</summary>
    public static string SwapAdvice(Column longitude, Column latitude) =>
        $"add longitude = \"{Printable(latitude.Name)}\" and latitude = \"{Printable(longitude.Name)}\" "
        + "to [data.columns]";

    /// <param name="needsDistances">Whether a formula uses them. Maps are not harmed by units at one point.</param>
    public void Warn(bool needsDistances)
    {
        var strays = new StrayPlaces(units);
        WarnOfStrays(strays);
        WarnOfPoles();
        if (needsDistances)
        {
            WarnOfCrowds([.. strays.Coded]);
        }
    }

    private static bool IsPolar(double latitude) => latitude is < FarSouth or > FarNorth;

    /// <summary>
    /// The fewest units at one point that are out of keeping with the rest. Where most points are shared, as by
    /// households or villages, it takes many more.
    /// </summary>
    /// <param name="sizes">The number of units at each point, in ascending order.</param>
    /// <param name="count">The number of units.</param>
    private static int LeastCrowd(int[] sizes, int count)
    {
        if (sizes.Length == 1)
        {
            return SmallCrowd;
        }

        int usual = sizes[(sizes.Length - 1) * 4 / 5];
        if (usual > 1)
        {
            return Math.Max(LargeCrowd, 10 * usual);
        }

        int least = Math.Clamp(count / 100, SmallCrowd, LargeCrowd);
        int largestAddress = sizes.Last(size => size < least);
        return Math.Clamp(3 * largestAddress, least, LargeCrowd);
    }

    private void Say(string message) =>
        rows.Table.Options.Warnings.Add(
            $"{rows.Table.Name}, columns {Quote(east.Name)} and {Quote(north.Name)}: {message}"
        );

    private string Place(int unit) => $"{Exact(x[unit])}, {Exact(y[unit])}";

    private string Located(int unit) => $"{rows.Named(unit)} at {Place(unit)}";

    private void WarnOfStrays(StrayPlaces strays)
    {
        if (strays.Coded.Length > 0)
        {
            Say(
                $"found {Few(strays.Coded, Located)}, far from the other units. That looks like a code for a missing "
                    + "place, but it was read as a real one. Give each unit its coordinates, even roughly."
            );
        }

        foreach (var alike in strays.Slipped.GroupBy(stray => stray.Slip, stray => stray.Unit))
        {
            Say(
                $"found {Few([.. alike], Located)}, far from the other units. It seems that {alike.Key}. "
                    + "The coordinates were read as written: correct them."
            );
        }

        if (strays.Alone.Length > 0)
        {
            Say($"found {Few(strays.Alone, Located)}, far from all other units. Check for a typing error.");
        }
    }

    private void WarnOfPoles()
    {
        bool SeemsSwapped(int unit) => IsPolar(y[unit]) && !IsPolar(x[unit]);
        if (units.Geographic && 2 * Enumerable.Range(0, units.Count).Count(SeemsSwapped) > units.Count)
        {
            Say(
                $"latitudes from {Number(y.Min())} to {Number(y.Max())} put the units near a pole. "
                    + $"If longitude and latitude are swapped, {SwapAdvice(east, north)}."
            );
        }
    }

    /// <summary>A geocoder puts every address that it cannot find at the centre of its district.</summary>
    /// <param name="named">Units whose place has been warned of already.</param>
    private void WarnOfCrowds(HashSet<int> named)
    {
        var sizes = new Dictionary<(double, double), int>(units.Count);
        for (int unit = 0; unit < units.Count; unit++)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(sizes, (x[unit], y[unit]), out _)++;
        }

        if (sizes.Values.Max() < SmallCrowd)
        {
            return;
        }

        int least = LeastCrowd([.. sizes.Values.Order()], units.Count);
        var crowded = sizes.Where(point => point.Value >= least).Select(point => point.Key).ToHashSet();
        int[][] crowds =
        [
            .. Enumerable
                .Range(0, units.Count)
                .Where(unit => crowded.Contains((x[unit], y[unit])) && !named.Contains(unit))
                .GroupBy(unit => (x[unit], y[unit]), (_, members) => members.ToArray())
                .Where(crowd => !IsOneGroup(crowd))
                .OrderByDescending(crowd => crowd.Length),
        ];
        if (crowds.Length > 0)
        {
            string Shown(int[] crowd) =>
                $"{Count(crowd.Length, "unit")} at {Place(crowd[0])} ({Few(crowd, unit => Quote(units.Ids[unit]))})";
            Say(
                $"many units are at one point: {Few(crowds, Shown, shown: 3)}. The kernel takes them for the closest "
                    + "of neighbours. If such a point is the centroid of a district, or stands for a missing place, "
                    + "give each unit its own coordinates."
            );
        }
    }

    /// <summary>Whether the units are the whole of a group that the model knows, such as a care home.</summary>
    private bool IsOneGroup(int[] crowd) =>
        units.Groupings.Any(grouping =>
            grouping.Group[crowd[0]] is >= 0 and var group
            && crowd.All(unit => grouping.Group[unit] == group)
            && grouping.Group.AsSpan().Count(group) == crowd.Length
        );
}
