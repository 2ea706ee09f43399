using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// The points of <see cref="ProxyPoints{T}"/> from <paramref name="Start"/> up to <paramref name="End"/>.
/// </summary>
internal readonly record struct PointRange(int Start, int End)
{
    public int Count => End - Start;

    public IEnumerable<int> Indices => Enumerable.Range(Start, Count);
}

/// <summary>
/// The <i>points</i> that a row of a kernel-sum table sums over. The first are the units themselves, in the order of
/// the <see cref="UnitTree"/>. The rest are <i>proxies</i>: for each large node of the tree, a few of its units that
/// stand in for all of them when the source is far away.
/// </summary>
/// <remarks>
/// The proxies <c>p</c> of a node have weights <c>W</c> such that, for any polynomial <c>f</c> of low degree in the
/// coordinates, <c>sum over p of W[a](p) * f(p) = sum over the node's units l of U[a](l) * f(l)</c>, where <c>U</c> is
/// the susceptibility basis. Across a far node, a smooth kernel is close to such a polynomial.
/// </remarks>
internal sealed unsafe class ProxyPoints<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A node with no more units than this has no proxies, and is summed unit by unit.</summary>
    public const int LeafSize = 2 * Monomials;

    private const int Degree = 5;

    /// <summary>How many <c>x^i * y^j</c> there are up to that degree. No node has more proxies.</summary>
    private const int Monomials = (Degree + 1) * (Degree + 2) / 2;

    /// <summary>Elimination treats a smaller entry as 0. The entries start between -1 and 1.</summary>
    private const double LeastPivot = 1e-9;

    private readonly UnitGrid grid;
    private readonly int rank;
    private readonly PointRange[] proxiesByNode;

    /// <summary>The number of points, which grows while the constructor adds proxies.</summary>
    private int count;

    /// <param name="model">The units.</param>
    /// <param name="culls">
    /// A node with a culled unit changes by the day, so it has no proxies. With stays that would be every node, so the
    /// proxies then have <see cref="Daily"/> weights.
    /// </param>
    /// <param name="endDay">The day after the last day of exposure.</param>
    /// <param name="basis">The susceptibility basis <c>U</c>, by <c>a</c> and then by place.</param>
    public ProxyPoints(CompiledModel<T> model, Culls<T> culls, int endDay, T[][] basis)
    {
        int unitCount = model.Units.Count;
        grid = model.Structure.Grid;
        rank = basis.Length;
        int mostLeaves = (int)BitOperations.RoundUpToPowerOf2((uint)(unitCount / LeafSize) + 1);
        proxiesByNode = new PointRange[2 * mostLeaves];

        // Only inner nodes have proxies, and there are fewer of those than leaves.
        Stride = Simd.Pad(unitCount + (mostLeaves * Monomials));
        Places = new int[Stride];
        Weights = new Aligned<T>(Stride * rank);
        Columns = new Aligned<T>(Stride * grid.Axes.Count);

        AddUnits(basis);
        if (culls.HasEntries)
        {
            Daily = new DailyWeights<T>(culls, endDay, rank, Monomials);
            AddDailyProxiesWithin(UnitTree.Root, 0, unitCount, Daily);
        }
        else
        {
            AddProxiesWithin(UnitTree.Root, 0, unitCount, culls);
        }

        CopyCoordinates(model.Units);
    }

    /// <summary>By point, the place of the unit at which it lies.</summary>
    public int[] Places { get; }

    /// <summary>At <c>point * rank + a</c>: <c>U[a]</c> for a unit, and <c>W[a]</c> for a proxy.</summary>
    public Aligned<T> Weights { get; }

    /// <summary>Null unless the units are stays. It then replaces the proxies' <see cref="Weights"/>.</summary>
    public DailyWeights<T>? Daily { get; }

    /// <summary>At <c>axis * Stride + point</c>, the coordinates as <see cref="UnitColumns{T}"/> has them.</summary>
    public Aligned<T> Columns { get; }

    public int Stride { get; }

    /// <summary>Empty for a node that has none.</summary>
    public PointRange ProxiesOf(int node) => proxiesByNode[node];

    /// <summary>
    /// Gauss-Jordan elimination with full pivoting, in place. Returns the pivot columns. Each column of the original is
    /// the sum over <c>r</c> of <c>rows[r][column]</c> times the original column <c>pivots[r]</c>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static List<int> Eliminate(double[][] rows)
    {
        var pivots = new List<int>();
        for (int done = 0; done < rows.Length; done++)
        {
            var (bestRow, magnitude) = LargestEntry(rows, done);

            // Points on a line, or at a few spots, have fewer independent monomials.
            if (magnitude < LeastPivot)
            {
                break;
            }

            (rows[done], rows[bestRow]) = (rows[bestRow], rows[done]);
            double[] pivotRow = rows[done];
            int pivot = Math.Max(Array.IndexOf(pivotRow, magnitude), Array.IndexOf(pivotRow, -magnitude));
            TensorPrimitives.Divide(pivotRow, pivotRow[pivot], pivotRow);
            foreach (double[] row in rows)
            {
                if (row != pivotRow)
                {
                    TensorPrimitives.MultiplyAdd(pivotRow, -row[pivot], row, row);
                }
            }

            pivots.Add(pivot);
        }

        return pivots;
    }

    [MethodImpl(Simd.Inline)]
    private static (int Row, double Magnitude) LargestEntry(double[][] rows, int firstRow)
    {
        int bestRow = firstRow;
        double largest = 0;
        for (int row = firstRow; row < rows.Length; row++)
        {
            double magnitude = Math.Abs(TensorPrimitives.MaxMagnitude<double>(rows[row]));
            if (magnitude > largest)
            {
                bestRow = row;
                largest = magnitude;
            }
        }

        return (bestRow, largest);
    }

    /// <summary>Maps a range onto that from -1 to 1.</summary>
    private static double Standardise(double value, double low, double high) =>
        high > low ? ((2 * value) - low - high) / (high - low) : 0;

    private void AddUnits(T[][] basis)
    {
        foreach (int unit in grid.Tree.Order)
        {
            int place = grid.PlaceOf[unit];
            Places[count] = place;
            for (int a = 0; a < rank; a++)
            {
                Weights[(count * rank) + a] = basis[a][place];
            }

            count++;
        }
    }

    private void CopyCoordinates(UnitColumns<T> units)
    {
        for (int axis = 0; axis < grid.Axes.Count; axis++)
        {
            for (int point = 0; point < count; point++)
            {
                Columns[(axis * Stride) + point] = units.Columns[(axis * units.Stride) + Places[point]];
            }
        }
    }

    /// <summary>
    /// Gives proxies to a node and those below it, choosing each node's from the points that stand for its children.
    /// Returns the points that stand for this one: a leaf's units, a larger node's proxies, or none if it has a cull.
    /// </summary>
    private PointRange AddProxiesWithin(int node, int from, int to, Culls<T> culls)
    {
        if (to - from <= LeafSize)
        {
            bool hasCull = Array.Exists(Places[from..to], place => culls.DayAt[place] < Observations.Never);
            return hasCull ? default : new PointRange(from, to);
        }

        int middle = (from + to) / 2;
        var low = AddProxiesWithin(2 * node, from, middle, culls);
        var high = AddProxiesWithin((2 * node) + 1, middle, to, culls);
        if (low.Count > 0 && high.Count > 0)
        {
            proxiesByNode[node] = AddProxiesFor([.. low.Indices, .. high.Indices], grid.Tree[node]).Proxies;
        }

        return proxiesByNode[node];
    }

    /// <summary>As <see cref="AddProxiesWithin"/>, for stays. It also returns the points' block of weights.</summary>
    private (PointRange Points, T[] Block) AddDailyProxiesWithin(int node, int from, int to, DailyWeights<T> daily)
    {
        if (to - from <= LeafSize)
        {
            return (new PointRange(from, to), daily.OfUnits(Places.AsSpan(from..to), Weights.Pointer + (from * rank)));
        }

        int middle = (from + to) / 2;
        var low = AddDailyProxiesWithin(2 * node, from, middle, daily);
        var high = AddDailyProxiesWithin((2 * node) + 1, middle, to, daily);
        var (proxies, shares) = AddProxiesFor([.. low.Points.Indices, .. high.Points.Indices], grid.Tree[node]);
        T[] block = daily.Combine(shares.AsSpan(0, proxies.Count), low.Block, high.Block);
        if (to - from >= daily.LeastNodeSize)
        {
            proxiesByNode[node] = proxies;
            daily.Store(node, block);
        }

        return (proxies, block);
    }

    /// <summary>
    /// Adds proxies for some points in a box. Elimination writes the monomials at every point as a combination of those
    /// at a few pivot points. Those become the proxies, and each takes its share of every point's weight.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (PointRange Proxies, double[][] Shares) AddProxiesFor(int[] points, Box box)
    {
        double[][] shares = MonomialsAt(points, box);
        var pivots = Eliminate(shares);
        int first = count;
        for (int proxy = 0; proxy < pivots.Count; proxy++)
        {
            double[] share = shares[proxy];
            for (int a = 0; a < rank; a++)
            {
                double weight = 0;
                for (int i = 0; i < points.Length; i++)
                {
                    weight += share[i] * double.CreateTruncating(Weights[(points[i] * rank) + a]);
                }

                Weights[(count * rank) + a] = T.CreateTruncating(weight);
            }

            Places[count] = Places[points[pivots[proxy]]];
            count++;
        }

        return (new PointRange(first, count), shares);
    }

    /// <summary>A row for each monomial and a column for each point, with coordinates relative to the box.</summary>
    [MethodImpl(Simd.Hot)]
    private double[][] MonomialsAt(int[] points, Box box)
    {
        var rows = new double[Monomials][];
        for (int row = 0; row < Monomials; row++)
        {
            rows[row] = new double[points.Length];
        }

        for (int i = 0; i < points.Length; i++)
        {
            int unit = grid.UnitAt[Places[points[i]]];
            double x = Standardise(grid.Axes[0][unit], box.West, box.East);
            double y = Standardise(grid.Axes[1][unit], box.South, box.North);
            double powerOfX = 1;
            int row = 0;
            for (int xDegree = 0; xDegree <= Degree; xDegree++)
            {
                double monomial = powerOfX;
                for (int yDegree = 0; yDegree <= Degree - xDegree; yDegree++)
                {
                    rows[row][i] = monomial;
                    monomial *= y;
                    row++;
                }

                powerOfX *= x;
            }
        }

        return rows;
    }
}
