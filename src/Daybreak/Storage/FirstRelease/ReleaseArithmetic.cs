using Daybreak.Formulas;
using Daybreak.Input;

namespace Daybreak.Storage.FirstRelease;

/// <summary>
/// A guess at the C library of the machine on which the first release saved a state: this machine's, but with some
/// results of exp, log or pow one bit higher or lower. The release hashed those results, so its digests can only be
/// matched by finding the same bits.
/// </summary>
internal sealed class ReleaseArithmetic(params ReleaseArithmetic.Deviation[] deviations)
{
    private readonly HashSet<(Op, double, double)> seen = [];
    private readonly List<(Op, double, double)> calls = [];

    /// <summary>The other guesses for the calls made so far: with one result changed, then with two.</summary>
    public IEnumerable<ReleaseArithmetic> Alternatives()
    {
        Deviation[] each = [.. calls.SelectMany(call => new Deviation[] { new(call, true), new(call, false) })];
        var pairs = each.SelectMany(
            (first, index) =>
                each.Skip(index + 1)
                    .Where(second => second.Call != first.Call)
                    .Select(second => new ReleaseArithmetic(first, second))
        );
        return each.Select(only => new ReleaseArithmetic(only)).Concat(pairs);
    }

    public double Compute(Op op, double a, double b)
    {
        double result = Apply.Compute(op, a, b);

        // Whole results, such as those of exp(0) and 2^3, are the same everywhere.
        if (op is not (Op.Exp or Op.Log or Op.Power) || double.IsInteger(result))
        {
            return result;
        }

        var call = (op, a, b);
        if (seen.Add(call))
        {
            calls.Add(call);
        }

        return Array.Find(deviations, deviation => deviation.Call == call) switch
        {
            null => result,
            { IsHigher: true } => Math.BitIncrement(result),
            _ => Math.BitDecrement(result),
        };
    }

    /// <summary>A constant's value, computed again from its source if it has one.</summary>
    public double ValueOf(Expr constant) =>
        constant switch
        {
            Constant { Source: { } source } => ValueOf(source),
            Call { Name: "exp" } call => Compute(Op.Exp, ValueOf(call.Operands[0]), 0),
            Call { Name: "log" } call => Compute(Op.Log, ValueOf(call.Operands[0]), 0),
            Call { Name: "sqrt" } call => Math.Sqrt(ValueOf(call.Operands[0])),
            Apply { Second: null } unary => Compute(unary.Op, ValueOf(unary.First), 0),
            Apply binary => Compute(binary.Op, ValueOf(binary.First), ValueOf(binary.Second)),
            _ => constant.Evaluate([]),
        };

    /// <summary>One call whose result was the next number above or below this machine's.</summary>
    internal sealed record Deviation((Op Op, double A, double B) Call, bool IsHigher);
}
