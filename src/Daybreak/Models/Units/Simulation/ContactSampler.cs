using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// Draws all of a source's meetings along one route, exactly, without visiting each target. A Poisson process runs at a
/// bound on the hazard of each node of the k-d tree, and is thinned to the true hazard (Lewis and Shedler 1979).
/// </summary>
/// <remarks>
/// Lay the hazards of all targets and days end to end on a line, with a node's bound in place of its units' hazards.
/// The points of a Poisson process of rate 1 on that line are the candidate meetings. <see cref="gap"/> is the distance
/// to the next point, so a node without one costs a subtraction and no random draw.
/// <para>
/// A node's units are <c>tree.Order[from..to]</c>, and a day's offset counts from <see cref="firstDay"/>.
/// </para>
/// </remarks>
internal sealed class ContactSampler(SimulationSetup setup, RouteHazard route)
{
    /// <summary>A node that expects more points than this is opened, since its children's bounds are tighter.</summary>
    private const double MostExpectedPoints = 0.5;

    /// <summary>-log(1 - q) is at most this times q, for q up to <see cref="MostExpectedPoints"/>.</summary>
    private const double ProbabilityMargin = 1.39;

    /// <summary>A distance's bin is the top bits of its square: two bins to each doubling of the square.</summary>
    private const int BinShift = 51;

    /// <summary>The last bin holds the greatest distance in the population, and the first reaches down to 0.</summary>
    private const int Bins = 56;

    /// <summary>Moves a bin's near edge in a little, so that rounding cannot put a distance outside its bin.</summary>
    private const double EdgeSlack = 1 - 1e-9;

    private const int Root = 1;

    private readonly UnitTree tree = setup.Grid.Tree;
    private readonly long firstBin = Math.Max(0, BinOf(setup.Grid.Extent * setup.Grid.Extent) + 1 - Bins);

    /// <summary>By bin of distance, the most that the kernel can be there or further out.</summary>
    private readonly double[] kernelBounds = new double[Bins];

    /// <summary>The summed susceptibility of the units before each in the tree's order.</summary>
    private readonly double[] susceptibilityBefore = new double[
        route.Compiled.Partners is null ? setup.Model.Units.Count + 1 : 0
    ];

    /// <summary>A bound on the hazard, over the same bound on level × pair: 1 in the rate form.</summary>
    private readonly double margin = route.IsProbabilityForm ? ProbabilityMargin : 1;

    // What the two tables above were worked out for.
    private double[]? tabulatedValues;
    private int tabulatedVersion;

    // The rest is the state of one call of Draw.
    private int source;
    private Vector256<double> sourcePoint;
    private double infectivity;
    private int firstDay;
    private int dayCount;
    private Rng rng = null!;
    private List<Meeting> found = null!;

    /// <summary>By offset of the day, the most that the source's level can be under any control.</summary>
    private double[] levels = [];
    private double totalLevel;

    /// <summary>How much more hazard there is to pass before the next point of the Poisson process.</summary>
    private double gap;

    /// <summary>
    /// Adds the meetings of the days from <paramref name="from"/> up to but not including <paramref name="end"/>. They
    /// include all that could infect were the source notified sooner, so a policy can use the same ones.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Draw(in InfectionTimeline infection, int from, int end, Rng stream, List<Meeting> meetings)
    {
        var term = route.Compiled.Term.Route;
        firstDay = Math.Max(Math.Max(from, term.FirstDay), infection.Onset);
        dayCount = Math.Min(Math.Min(end, term.EndDay), route.EndOf(infection)) - firstDay;
        BoundLevels(infection);
        infectivity = totalLevel > 0 ? route.Infectivity(infection.Unit) : 0;
        if (!(infectivity > 0))
        {
            return;
        }

        source = infection.Unit;
        rng = stream;
        found = meetings;
        gap = stream.Exponential();
        if (route.Compiled.Partners is null)
        {
            UpdateTables();
            sourcePoint = tree.PointOf(source);
            Visit(Root, 0, tree.Order.Length, NodeBound(Root));
            return;
        }

        foreach (var contact in route.Targets(source, firstDay, firstDay + dayCount))
        {
            DrawForPair(contact);
        }
    }

    private static long BinOf(double squaredDistance) => BitConverter.DoubleToInt64Bits(squaredDistance) >> BinShift;

    /// <summary>Fills <see cref="levels"/>. A visit could notify the source early, which may raise its level.</summary>
    [MethodImpl(Simd.Inline)]
    private void BoundLevels(in InfectionTimeline infection)
    {
        if (levels.Length < dayCount)
        {
            levels = new double[2 * dayCount];
        }

        totalLevel = 0;
        for (int offset = 0; offset < dayCount; offset++)
        {
            int day = firstDay + offset;
            double factor = day >= infection.Notified ? route.NotifiedFactor : Math.Max(1, route.NotifiedFactor);
            levels[offset] = route.LevelIfUnnotified(infection, day) * factor;
            totalLevel += levels[offset];
        }
    }

    /// <summary>Brings the tables up to the parameter values that the route is bound to.</summary>
    [MethodImpl(Simd.Hot)]
    private void UpdateTables()
    {
        if (ReferenceEquals(tabulatedValues, route.Values))
        {
            return;
        }

        tabulatedValues = route.Values;
        TabulateKernelBounds();
        if (tabulatedVersion != route.Version)
        {
            tabulatedVersion = route.Version;
            TabulateSusceptibility();
        }
    }

    [MethodImpl(Simd.Inline)]
    private void TabulateKernelBounds()
    {
        double far = setup.Grid.Extent;
        double most = 0;
        for (int bin = Bins - 1; bin >= 0; bin--)
        {
            double squaredEdge = BitConverter.Int64BitsToDouble((firstBin + bin) << BinShift);
            double near = bin == 0 ? 0 : Math.Min(far, Math.Sqrt(squaredEdge) * EdgeSlack);
            most = Math.Max(most, route.Compiled.Range.Bounds(route.Values, near, far).High);
            kernelBounds[bin] = most;
            far = near;
        }
    }

    [MethodImpl(Simd.Inline)]
    private void TabulateSusceptibility()
    {
        var susceptibilities = route.Susceptibilities;
        double sum = 0;
        for (int i = 0; i < susceptibilities.Length; i++)
        {
            sum += susceptibilities[setup.PlacesInTree[i]];
            susceptibilityBefore[i + 1] = sum;
        }
    }

    /// <summary>The most that infectivity × kernel can be for any unit of a node.</summary>
    [MethodImpl(Simd.Inline)]
    private double NodeBound(int node)
    {
        long bin = BinOf(tree[node].SquaredDistance(sourcePoint)) - firstBin;
        return infectivity * kernelBounds[Math.Min(Math.Max(bin, 0), Bins - 1)];
    }

    /// <summary>Opens a node, draws its points, or passes over it.</summary>
    [MethodImpl(Simd.Inline)]
    private void Visit(int node, int from, int to, double bound)
    {
        double expected = totalLevel * bound * (susceptibilityBefore[to] - susceptibilityBefore[from]);
        if (expected > MostExpectedPoints)
        {
            Open(node, from, to);
        }
        else if (gap < expected * margin)
        {
            DrawForNode(from, to, bound, expected * margin);
        }
        else if (expected > 0)
        {
            gap -= expected * margin;
        }
    }

    /// <summary>
    /// Visits a node's children, or a leaf's units. The two children are taken together: their bounds are then worked
    /// out side by side, and most need no call of their own.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Open(int node, int from, int to)
    {
        if (to - from <= UnitTree.LeafSize)
        {
            for (int i = from; i < to; i++)
            {
                DrawForPair(new Contact(source, tree.Order[i], 1));
            }

            return;
        }

        int middle = (from + to) / 2;
        int left = 2 * node;
        int right = left + 1;
        double leftBound = NodeBound(left);
        double rightBound = NodeBound(right);
        Visit(left, from, middle, leftBound);
        Visit(right, middle, to, rightBound);
    }

    /// <summary>Gives each point within a node to one of its units, in proportion to susceptibility.</summary>
    [MethodImpl(Simd.Hot)]
    private void DrawForNode(int from, int to, double bound, double expected)
    {
        double before = susceptibilityBefore[from];
        double within = susceptibilityBefore[to] - before;
        while (gap < expected)
        {
            int position = Find(before + (within * gap / expected), from, to);
            Thin(tree.Order[position], bound);
            gap += rng.Exponential();
        }

        gap -= expected;
    }

    /// <summary>By binary search, the last position with no more than <paramref name="mass"/> before it.</summary>
    [MethodImpl(Simd.Inline)]
    private int Find(double mass, int from, int to)
    {
        for (int count = to - from; count > 1; count -= count / 2)
        {
            // Arithmetic in place of a branch, which the processor would mistake half of the time.
            int half = count / 2;
            int maskIfBeyond = -Unsafe.BitCast<bool, byte>(susceptibilityBefore[from + half] <= mass);
            from += half & maskIfBeyond;
        }

        return from;
    }

    /// <summary>Gives a point of the bounding process a day, and a uniform height under the bound.</summary>
    [MethodImpl(Simd.Hot)]
    private void Thin(int target, double bound)
    {
        int offset = DrawDayOffset();
        double susceptibility = route.Susceptibility(target);
        double height = rng.NextDouble() * margin * levels[offset] * bound * susceptibility;
        double pair = infectivity * susceptibility * route.Kernel(source, target);
        KeepIfPossible(target, offset, height, pair);
    }

    /// <summary>A day, with a chance in proportion to its level.</summary>
    [MethodImpl(Simd.Inline)]
    private int DrawDayOffset()
    {
        double remaining = totalLevel * rng.NextDouble();
        int last = dayCount - 1;
        for (int offset = 0; offset < last; offset++)
        {
            remaining -= levels[offset];
            if (!(remaining > 0))
            {
                return offset;
            }
        }

        return last;
    }

    /// <summary>
    /// Runs the process over one target's own hazards, day by day. Only a day's first point matters, since it has the
    /// lowest threshold.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void DrawForPair(in Contact contact)
    {
        int first = Math.Max(0, contact.FirstDay - firstDay);
        int end = Math.Min(dayCount, contact.LastDay + 1 - firstDay);
        if (first >= end || contact.To == source || route.Susceptibility(contact.To) == 0)
        {
            return;
        }

        double pair = infectivity * route.Susceptibility(contact.To) * route.Kernel(source, contact.To, contact.Weight);
        if (!(pair > 0))
        {
            return;
        }

        for (int offset = first; offset < end; offset++)
        {
            double hazard = levels[offset] > 0 ? route.Hazard(levels[offset] * pair) : 0;
            if (gap < hazard)
            {
                KeepIfPossible(contact.To, offset, height: gap, pair);
                gap = rng.Exponential();
            }
            else
            {
                gap -= hazard;
            }
        }
    }

    /// <summary>
    /// A point infects if the hazard is above its height h: that is, if the level is above h / pair, or in the
    /// probability form (1 - exp(-h)) / pair. It is kept as a meeting if the level can be so high.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private void KeepIfPossible(int target, int offset, double height, double pair)
    {
        double threshold = (route.IsProbabilityForm ? PressureField.Chance(height) : height) / pair;
        if (threshold < levels[offset] && pair > 0 && target != source)
        {
            found.Add(new Meeting(source, target, firstDay + offset, route.Index, threshold));
        }
    }
}
