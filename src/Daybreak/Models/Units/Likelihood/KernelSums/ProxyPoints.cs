using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// The <i>points</i> that a row of a reach table sums over: the units, and for each large node of the <see cref="UnitTree"/> a few
/// of its units that stand in for it from afar. They are weighted to give the node's sum of any polynomial of low degree in the coordinates.
/// </summary>
internal sealed unsafe class ProxyPoints<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A node no larger is summed unit by unit.</summary>
    public const int LeafSize = 2 * Terms;

    private const int Degree = 5,
        Terms = (Degree + 1) * (Degree + 2) / 2;

    private readonly UnitGrid grid;
    private readonly int rank;
    private readonly PlaceRange[] byNode;
    private int count;

    /// <param name="model">The units.</param>
    /// <param name="culls">A node with a culled unit changes by the day, and has no proxies.</param>
    /// <param name="basis">The susceptibility basis, by place.</param>
    public ProxyPoints(CompiledModel<T> model, Culls<T> culls, T[][] basis)
    {
        (grid, rank, count) = (model.Structure.Grid, basis.Length, model.Units.Count);
        byNode = new PlaceRange[2 * BitOperations.RoundUpToPowerOf2((uint)(count / LeafSize) + 1)];
        Stride = Simd.Pad(count + (byNode.Length / 2 * Terms));
        (Places, Weights, Columns) = (
            new int[Stride],
            new Aligned<T>(Stride * rank),
            new Aligned<T>(Stride * grid.Axes.Count)
        );
        for (int point = 0; point < count; point++)
        {
            Places[point] = grid.PlaceOf[grid.Tree.Order[point]];
            for (int a = 0; a < rank; a++)
            {
                Weights[(point * rank) + a] = basis[a][Places[point]];
            }
        }

        Gather(1, 0, count, culls);
        for (int axis = 0; axis < grid.Axes.Count; axis++)
        {
            for (int point = 0; point < count; point++)
            {
                Columns[(axis * Stride) + point] = model.Units.Columns[(axis * model.Units.Stride) + Places[point]];
            }
        }
    }

    /// <summary>By point. The first points are the units themselves, in the tree's order.</summary>
    public int[] Places { get; }

    /// <summary>The susceptibility basis, point after point.</summary>
    public Aligned<T> Weights { get; }

    /// <summary>The points' coordinates, as <see cref="UnitColumns{T}"/> has them.</summary>
    public Aligned<T> Columns { get; }

    public int Stride { get; }

    /// <summary>A node's run of points, which is empty if it has no proxies.</summary>
    public PlaceRange Of(int node) => byNode[node];

    /// <summary>Gauss-Jordan elimination with full pivoting. Each row is then one pivot column's share in every column. Returns the pivots.</summary>
    [MethodImpl(Simd.Hot)]
    private static List<int> Eliminate(double[][] rows)
    {
        var pivots = new List<int>();
        for (int done = 0; done < rows.Length; done++)
        {
            var (best, size) = (done, 0.0);
            for (int row = done; row < rows.Length; row++)
            {
                (best, size) =
                    Math.Abs(TensorPrimitives.MaxMagnitude<double>(rows[row])) is var own && own > size
                        ? (row, own)
                        : (best, size);
            }

            // Points on a line or a few spots have fewer independent terms.
            if (size < 1e-9)
            {
                break;
            }

            (rows[done], rows[best]) = (rows[best], rows[done]);
            int pivot = Math.Max(Array.IndexOf(rows[done], size), Array.IndexOf(rows[done], -size));
            TensorPrimitives.Divide(rows[done], rows[done][pivot], rows[done]);
            for (int row = 0; row < rows.Length; row++)
            {
                TensorPrimitives.MultiplyAdd(rows[done], row == done ? 0 : -rows[row][pivot], rows[row], rows[row]);
            }

            pivots.Add(pivot);
        }

        return pivots;
    }

    /// <summary>The points that stand for a node, found from those that stand for its children.</summary>
    private PlaceRange Gather(int node, int from, int to, Culls<T> culls)
    {
        if (to - from <= LeafSize)
        {
            return Array.Exists(Places[from..to], place => culls.DayAt[place] < Observations.Never)
                ? default
                : new PlaceRange(from, to);
        }

        PlaceRange low = Gather(2 * node, from, (from + to) / 2, culls),
            high = Gather((2 * node) + 1, (from + to) / 2, to, culls);
        return low == default || high == default
            ? default
            : byNode[node] = Condense(
                grid.Tree[node],
                [
                    .. Enumerable.Range(low.Start, low.End - low.Start),
                    .. Enumerable.Range(high.Start, high.End - high.Start),
                ]
            );
    }

    [MethodImpl(Simd.Hot)]
    private PlaceRange Condense(Box box, int[] points)
    {
        static double Scaled(double value, double low, double high) =>
            high > low ? ((2 * value) - low - high) / (high - low) : 0;
        double[][] rows = [.. Enumerable.Range(0, Terms).Select(_ => new double[points.Length])];
        for (int i = 0; i < points.Length; i++)
        {
            int unit = grid.UnitAt[Places[points[i]]];
            double x = Scaled(grid.Axes[0][unit], box.West, box.East),
                y = Scaled(grid.Axes[1][unit], box.South, box.North),
                power = 1;
            for (int across = 0, row = 0; across <= Degree; across++, power *= x)
            {
                for (int up = 0; across + up <= Degree; up++, row++)
                {
                    rows[row][i] = up == 0 ? power : rows[row - 1][i] * y;
                }
            }
        }

        int first = count;
        foreach (int pivot in Eliminate(rows))
        {
            double[] shares = rows[count - first];
            for (int a = 0; a < rank; a++)
            {
                double sum = 0;
                for (int i = 0; i < points.Length; i++)
                {
                    sum += shares[i] * double.CreateTruncating(Weights[(points[i] * rank) + a]);
                }

                Weights[(count * rank) + a] = T.CreateTruncating(sum);
            }

            Places[count++] = Places[points[pivot]];
        }

        return new PlaceRange(first, count);
    }
}
