using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>The values of a <see cref="FormulaGraph"/>'s nodes, with one particle in each lane of a vector.</summary>
internal sealed unsafe class FormulaValues<TV>
    where TV : unmanaged, ISimd<TV, double>
{
    private readonly FormulaNode[] nodes;
    private readonly Aligned<TV> values;

    /// <param name="graph">Complete: nodes that are added later are not seen.</param>
    public FormulaValues(FormulaGraph graph)
    {
        nodes = [.. Enumerable.Range(0, graph.Count).Select(node => graph[node])];
        values = new Aligned<TV>(graph.Count);
        values[0] = TV.All(1);
    }

    /// <summary>A quantity's value. Its node must be an input, or among those last evaluated.</summary>
    public TV this[Quantity quantity]
    {
        [MethodImpl(Simd.Inline)]
        get => values[quantity.Node] * TV.Broadcast(quantity.Scale);
    }

    /// <summary>Evaluates some nodes at new positions.</summary>
    /// <param name="positions">One for each lane in use. Spare lanes repeat the last.</param>
    /// <param name="needed">From <see cref="FormulaGraph.NodesNeededFor"/>.</param>
    [MethodImpl(Simd.Hot)]
    public void Evaluate(ReadOnlySpan<double[]> positions, int[] needed)
    {
        var coordinates = (double*)(values.Pointer + 1);
        for (int lane = 0; lane < TV.Count; lane++)
        {
            double[] position = positions[Math.Min(lane, positions.Length - 1)];
            for (int coordinate = 0; coordinate < position.Length; coordinate++)
            {
                coordinates[(coordinate * TV.Count) + lane] = position[coordinate];
            }
        }

        foreach (int index in needed)
        {
            ref readonly var node = ref nodes[index];
            var a = this[node.A];
            var b = this[node.B];
            values[index] = node.Op switch
            {
                Op.Add => a + b,
                Op.Multiply => a * b,
                Op.Divide => a / b,
                Op.Exp => Simd<TV, double>.Exp(a),
                _ => RareOperation(node.Op, a, b, this[node.C]),
            };
        }
    }

    /// <summary>Kept apart so that the loop over nodes stays small.</summary>
    [MethodImpl(Simd.Hot)]
    private static TV RareOperation(Op op, TV a, TV b, TV c) =>
        op switch
        {
            Op.If => VectorOps<TV, double>.If(a, b, c),
            Op.Power => VectorOps<TV, double>.Power(a, b),
            Op.Less => VectorOps<TV, double>.Less(a, b),
            Op.LessOrEqual => VectorOps<TV, double>.LessOrEqual(a, b),
            Op.Greater => VectorOps<TV, double>.Greater(a, b),
            Op.GreaterOrEqual => VectorOps<TV, double>.GreaterOrEqual(a, b),
            Op.Equal => VectorOps<TV, double>.Equal(a, b),
            Op.NotEqual => VectorOps<TV, double>.NotEqual(a, b),
            Op.And => VectorOps<TV, double>.And(a, b),
            Op.Or => VectorOps<TV, double>.Or(a, b),
            Op.Not => VectorOps<TV, double>.Not(a),
            Op.Log => VectorOps<TV, double>.Log(a),
            Op.Log1P => VectorOps<TV, double>.Log1P(a),
            Op.Sqrt => VectorOps<TV, double>.Sqrt(a),
            Op.Abs => VectorOps<TV, double>.Abs(a),
            Op.Min => VectorOps<TV, double>.Min(a, b),
            Op.Max => VectorOps<TV, double>.Max(a, b),
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };
}
