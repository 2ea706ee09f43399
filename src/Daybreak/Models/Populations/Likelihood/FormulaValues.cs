using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>Runs a <see cref="FormulaGraph"/> with one particle in each lane.</summary>
internal sealed unsafe class FormulaValues<TV>
    where TV : unmanaged, ISimd<TV, double>
{
    private readonly FormulaNode[] instructions;
    private readonly Aligned<TV> store;

    public FormulaValues(FormulaGraph tape)
    {
        instructions = [.. Enumerable.Range(0, tape.Count).Select(register => tape[register])];
        store = new Aligned<TV>(tape.Count);
        store[0] = TV.All(1);
    }

    public TV this[Quantity term]
    {
        [MethodImpl(Simd.Inline)]
        get => store[term.Node] * TV.Broadcast(term.Scale);
    }

    /// <summary>Spare lanes repeat the last position.</summary>
    [MethodImpl(Simd.Hot)]
    public void Run(ReadOnlySpan<double[]> positions, int[] program)
    {
        var inputs = (double*)(store.Pointer + 1);
        for (int lane = 0; lane < TV.Count; lane++)
        {
            double[] position = positions[Math.Min(lane, positions.Length - 1)];
            for (int c = 0; c < position.Length; c++)
            {
                inputs[(c * TV.Count) + lane] = position[c];
            }
        }

        foreach (int register in program)
        {
            ref readonly var instruction = ref instructions[register];
            TV a = this[instruction.A],
                b = this[instruction.B];
            store[register] = instruction.Op switch
            {
                Op.Add => a + b,
                Op.Multiply => a * b,
                Op.Divide => a / b,
                Op.Exp => Simd<TV, double>.Exp(a),
                _ => Rare(instruction.Op, a, b, this[instruction.C]),
            };
        }
    }

    [MethodImpl(Simd.Hot)]
    private static TV Rare(Op op, TV a, TV b, TV c) =>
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
