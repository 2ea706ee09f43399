using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// Draws all of a source's meetings along one pathway, exactly, without visiting each target. A Poisson process runs at
/// a bound on the hazard of each node of the tree, and is thinned to the true hazard (Lewis and Shedler 1979).
/// </summary>
internal sealed class ContactSampler(SimulationSetup setup, RouteHazard link)
{
    /// <summary>A node that expects more points than this is opened, since its children's bounds are tighter.</summary>
    private const double Crowded = 0.5;

    /// <summary>-log(1 - q) is at most this times q, for q up to <see cref="Crowded"/>.</summary>
    private const double ChanceMargin = 1.39;

    /// <summary>A band of distances is the top bits of the squared distance: two bands to each doubling of it.</summary>
    private const int BandShift = 51,
        Bands = 56;

    private readonly UnitTree tree = setup.Grid.Tree;
    private readonly long firstBand = Math.Max(0, BandOf(setup.Grid.Extent * setup.Grid.Extent) + 1 - Bands);

    /// <summary>By band, the most that the kernel can be there or further out.</summary>
    private readonly double[] ceilings = new double[Bands];

    /// <summary>The summed susceptibility of the units before each in the tree's order.</summary>
    private readonly double[] before = new double[link.Compiled.Partners is null ? setup.Model.Units.Count + 1 : 0];

    private double[] levels = [];
    private double[]? boundValues;
    private int version,
        source,
        firstDay,
        days;
    private double infectivity,
        totalLevel,
        margin,
        gap;
    private Vector256<double> point;
    private Rng rng = null!;
    private List<Meeting> found = null!;

    /// <summary>Adds the meetings of the days from <paramref name="from"/> up to but not including <paramref name="end"/>.</summary>
    /// <remarks>They include all that could infect were the source notified sooner, so a policy can use the same ones.</remarks>
    [MethodImpl(Simd.Hot)]
    public void Draw(in InfectionTimeline of, int from, int end, Rng stream, List<Meeting> meetings)
    {
        firstDay = Math.Max(from, of.Onset);
        days = Math.Min(end, of.Removed) - firstDay;
        levels = levels.Length < days ? new double[2 * days] : levels;
        totalLevel = 0;
        for (int i = 0; i < days; i++)
        {
            totalLevel += levels[i] =
                link.LevelIfUnnotified(of, firstDay + i)
                * (firstDay + i >= of.Notified ? link.NotifiedFactor : Math.Max(1, link.NotifiedFactor));
        }

        if (!(totalLevel > 0 && (infectivity = link.Infectivity(of.Unit)) > 0))
        {
            return;
        }

        (source, rng, found, gap) = (of.Unit, stream, meetings, stream.Exponential());
        if (link.Compiled.Partners is null)
        {
            Refresh();
            point = tree.PointOf(source);
            Visit(1, 0, tree.Order.Length, Ceiling(1));
            return;
        }

        foreach (var contact in link.Targets(source, firstDay, firstDay + days))
        {
            Meet(contact);
        }
    }

    private static long BandOf(double squaredDistance) => BitConverter.DoubleToInt64Bits(squaredDistance) >> BandShift;

    [MethodImpl(Simd.Hot)]
    private void Refresh()
    {
        if (ReferenceEquals(boundValues, link.Values))
        {
            return;
        }

        (boundValues, margin) = (link.Values, link.IsProbabilityForm ? ChanceMargin : 1);
        double far = setup.Grid.Extent,
            most = 0;
        for (int band = Bands - 1; band >= 0; band--)
        {
            double near =
                band == 0
                    ? 0
                    : Math.Min(
                        far,
                        Math.Sqrt(BitConverter.Int64BitsToDouble((firstBand + band) << BandShift)) * (1 - 1e-9)
                    );
            ceilings[band] = most = Math.Max(most, link.Compiled.Range.Bounds(boundValues, near, far).High);
            far = near;
        }

        var susceptibilities = link.Susceptibilities;
        double sum = 0;
        for (int i = 0; version != link.Version && i < susceptibilities.Length; i++)
        {
            before[i + 1] = sum += susceptibilities[setup.PlacesInTree[i]];
        }

        version = link.Version;
    }

    /// <summary>Takes a node's children together: their bounds are then worked out side by side, and most need no call of their own.</summary>
    [MethodImpl(Simd.Hot)]
    private void Open(int node, int from, int to)
    {
        if (to - from <= UnitTree.LeafSize)
        {
            for (int i = from; i < to; i++)
            {
                Meet(new Contact(source, tree.Order[i], 1));
            }

            return;
        }

        int middle = (from + to) / 2;
        double low = Ceiling(2 * node),
            high = Ceiling((2 * node) + 1);
        Visit(2 * node, from, middle, low);
        Visit((2 * node) + 1, middle, to, high);
    }

    [MethodImpl(Simd.Inline)]
    private double Ceiling(int node) =>
        infectivity * ceilings[Math.Min(Math.Max(BandOf(tree[node].SquaredDistance(point)) - firstBand, 0), Bands - 1)];

    [MethodImpl(Simd.Inline)]
    private void Visit(int node, int from, int to, double ceiling)
    {
        double expected = totalLevel * ceiling * (before[to] - before[from]);
        if (expected > Crowded)
        {
            Open(node, from, to);
        }
        else if (gap < expected * margin)
        {
            Strew(from, to, ceiling, expected * margin);
        }
        else if (expected > 0)
        {
            gap -= expected * margin;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Strew(int from, int to, double ceiling, double expected)
    {
        for (; gap < expected; gap += rng.Exponential())
        {
            Thin(tree.Order[Find(before[from] + ((before[to] - before[from]) * gap / expected), from, to)], ceiling);
        }

        gap -= expected;
    }

    [MethodImpl(Simd.Inline)]
    private int Find(double mass, int from, int to)
    {
        // Arithmetic in place of a branch, which the processor would mistake half of the time.
        for (int count = to - from; count > 1; count -= count / 2)
        {
            from += (count / 2) & -Unsafe.BitCast<bool, byte>(before[from + (count / 2)] <= mass);
        }

        return from;
    }

    /// <summary>Gives a point of the bounding process a day, and a height under the bound.</summary>
    [MethodImpl(Simd.Hot)]
    private void Thin(int target, double ceiling)
    {
        int day = 0;
        for (double left = totalLevel * rng.NextDouble(); day < days - 1 && (left -= levels[day]) > 0; )
        {
            day++;
        }

        double susceptibility = link.Susceptibility(target);
        Offer(
            target,
            day,
            rng.NextDouble() * margin * levels[day] * ceiling * susceptibility,
            infectivity * susceptibility * link.Kernel(source, target)
        );
    }

    [MethodImpl(Simd.Hot)]
    private void Meet(in Contact contact)
    {
        int first = Math.Max(0, contact.FirstDay - firstDay),
            end = Math.Min(days, contact.LastDay + 1 - firstDay);
        double pair =
            first < end && contact.To != source
                ? infectivity * link.Susceptibility(contact.To) * link.Kernel(source, contact.To, contact.Weight)
                : 0;
        for (int day = first; day < end && pair > 0; day++)
        {
            double hazard = levels[day] > 0 ? link.Hazard(levels[day] * pair) : 0;
            if (gap < hazard)
            {
                Offer(contact.To, day, gap, pair);
                gap = rng.Exponential();
            }
            else
            {
                gap -= hazard;
            }
        }
    }

    /// <summary>A point at some height infects if the hazard is above it.</summary>
    [MethodImpl(Simd.Inline)]
    private void Offer(int target, int day, double height, double pair)
    {
        double need = (link.IsProbabilityForm ? PressureField.Chance(height) : height) / pair;
        if (need < levels[day] && pair > 0 && target != source)
        {
            found.Add(new Meeting(source, target, firstDay + day, link.Index, need));
        }
    }
}
