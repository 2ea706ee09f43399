using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Geometry;

/// <summary>The least rectangle around some units.</summary>
internal readonly record struct Box(double West, double East, double South, double North)
{
    /// <summary>Half of its diagonal.</summary>
    public double Radius => FromCentre(West, South);

    /// <summary>The distance from its centre to a point.</summary>
    [MethodImpl(Simd.Inline)]
    public double FromCentre(double x, double y) =>
        Math.Sqrt(Square(x - (0.5 * (West + East))) + Square(y - (0.5 * (South + North))));

    /// <summary>The squared distance to the box from a point, as <see cref="UnitTree.PointOf"/> gives it.</summary>
    [MethodImpl(Simd.Inline)]
    public double SquaredDistance(Vector256<double> point)
    {
        // The lanes are West - x, x - East, South - y and y - North. Each is positive only beyond that side.
        var sides = Unsafe.BitCast<Box, Vector256<double>>(this) * Vector256.Create(1.0, -1, 1, -1);
        var outside = Vector256.MaxNative(sides - point, Vector256<double>.Zero);
        return Vector256.Sum(outside * outside);
    }

    private static double Square(double value) => value * value;
}

/// <summary>
/// A k-d tree over the units. Node 1 is the root, the children of node n are 2n and 2n + 1, and each holds one half of
/// its parent's run of <see cref="Order"/>.
/// </summary>
internal sealed class UnitTree
{
    public const int Root = 1;
    public const int LeafSize = 4;

    private readonly Box[] boxes;
    private readonly double[] x;
    private readonly double[] y;

    public UnitTree(UnitGrid grid)
    {
        int count = grid.UnitAt.Length;

        // On the globe these are a projection, which never lengthens a distance.
        bool hasCoordinates = grid.Axes.Count > 0;
        x = hasCoordinates ? grid.Axes[0] : new double[count];
        y = hasCoordinates ? grid.Axes[1] : new double[count];
        Order = [.. Enumerable.Range(0, count)];
        boxes = new Box[2 * BitOperations.RoundUpToPowerOf2((uint)(count / LeafSize) + 1)];
        Split(Root, 0, count, new double[count]);
    }

    /// <summary>The units, from the first leaf to the last.</summary>
    public int[] Order { get; }

    public ref readonly Box this[int node] => ref boxes[node];

    /// <summary>A unit as <see cref="Box.SquaredDistance"/> takes it. The unit -1 is inside every box.</summary>
    public Vector256<double> PointOf(int unit) =>
        unit < 0 ? Vector256.Create(double.MaxValue) : Vector256.Create(x[unit], -x[unit], y[unit], -y[unit]);

    /// <summary>
    /// Finds a node's box, and halves its units across the longer side. The keys are room to sort in.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Split(int node, int from, int to, double[] keys)
    {
        var box = new Box(double.MaxValue, double.MinValue, double.MaxValue, double.MinValue);
        foreach (int unit in Order.AsSpan(from..to))
        {
            box = new Box(
                Math.Min(box.West, x[unit]),
                Math.Max(box.East, x[unit]),
                Math.Min(box.South, y[unit]),
                Math.Max(box.North, y[unit])
            );
        }

        boxes[node] = box;
        if (to - from > LeafSize)
        {
            double[] axis = box.East - box.West >= box.North - box.South ? x : y;
            for (int i = from; i < to; i++)
            {
                keys[i] = axis[Order[i]];
            }

            Array.Sort(keys, Order, from, to - from);
            int middle = (from + to) / 2;
            Split(2 * node, from, middle, keys);
            Split((2 * node) + 1, middle, to, keys);
        }
    }
}
