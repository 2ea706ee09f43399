using System.Numerics.Tensors;
using Daybreak.Formulas;

namespace Daybreak.Models.Units.Likelihood.Plain;

/// <summary>
/// Evaluates a formula on whole columns, one operation at a time, in double precision. It serves
/// <see cref="PlainLikelihood"/>, so it shares nothing with the compiled formulas that are being audited.
/// </summary>
/// <param name="values">The parameters.</param>
/// <param name="columns">Each has room for the longest count that will be asked for.</param>
internal sealed class ArrayFormula(double[] values, double[][] columns)
{
    /// <summary>A stack of arrays for the operands that wait while another is worked out.</summary>
    private readonly List<double[]> spare = [];

    /// <summary>Fills <paramref name="result"/> from the start of the columns.</summary>
    public void Evaluate(Expr formula, Span<double> result) => Evaluate(formula, result, 0);

    private static bool Varies(Expr node) =>
        node switch
        {
            Variable variable => variable.Scope == Scope.Column,
            Apply apply => Varies(apply.First)
                || (apply.Second is { } second && Varies(second))
                || (apply.Third is { } third && Varies(third)),
            Curve curve => Varies(curve.Argument),
            _ => false,
        };

    /// <summary>Replaces each of <paramref name="a"/> by the operation's result.</summary>
    private static void Combine(Op op, Span<double> a, ReadOnlySpan<double> b)
    {
        switch (op)
        {
            case Op.Exp:
                TensorPrimitives.Exp(a, a);
                break;
            case Op.Negate:
                TensorPrimitives.Negate(a, a);
                break;
            case Op.Add:
                TensorPrimitives.Add(a, b, a);
                break;
            case Op.Multiply:
                TensorPrimitives.Multiply(a, b, a);
                break;
            case Op.Divide:
                TensorPrimitives.Divide(a, b, a);
                break;
            case Op.Power when TensorPrimitives.Min<double>(a) > 0:
                TensorPrimitives.Log(a, a);
                TensorPrimitives.Multiply(a, b, a);
                TensorPrimitives.Exp(a, a);
                break;
            default:
                for (int i = 0; i < a.Length; i++)
                {
                    a[i] = Apply.Compute(op, a[i], b[i]);
                }

                break;
        }
    }

    /// <summary>The spare arrays from <paramref name="depth"/> on are free to use.</summary>
    private void Evaluate(Expr node, Span<double> result, int depth)
    {
        switch (node)
        {
            case var _ when !Varies(node):
                result.Fill(node.Evaluate(values));
                break;
            case Variable column:
                columns[column.Index].AsSpan(0, result.Length).CopyTo(result);
                break;
            case Curve curve:
                Evaluate(curve.Argument, result, depth);
                foreach (ref double value in result)
                {
                    value = curve.At(value);
                }

                break;
            case Apply { Op: Op.If } choice:
                Evaluate(choice.First, result, depth);
                Span<double> ifTrue = Operand(choice.Second!, result.Length, depth);
                Span<double> ifFalse = Operand(choice.Third!, result.Length, depth + 1);
                for (int i = 0; i < result.Length; i++)
                {
                    result[i] = result[i] != 0 ? ifTrue[i] : ifFalse[i];
                }

                break;
            case Apply apply:
                Evaluate(apply.First, result, depth);
                var second = apply.Second is null ? result : Operand(apply.Second, result.Length, depth);
                Combine(apply.Op, result, second);
                break;
        }
    }

    /// <summary>Evaluates a node into the spare array at <paramref name="depth"/>.</summary>
    private Span<double> Operand(Expr node, int count, int depth)
    {
        while (spare.Count <= depth)
        {
            spare.Add(new double[columns[0].Length]);
        }

        var result = spare[depth].AsSpan(0, count);
        Evaluate(node, result, depth + 1);
        return result;
    }
}
