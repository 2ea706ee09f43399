using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood.Own;

/// <summary>
/// One thread's copy of the parameter values, which notices a change in those that some formulas use. Most proposals
/// leave them alone, and what was worked out from them is then kept.
/// </summary>
internal sealed class BoundValues(IEnumerable<Expr> formulas)
{
    private readonly int[] used =
    [
        .. formulas
            .SelectMany(formula => formula.Variables())
            .Where(variable => variable.Scope == Scope.Parameter)
            .Select(variable => variable.Index)
            .Distinct(),
    ];

    /// <summary>A drift may read any knot, so with one every value counts.</summary>
    private readonly bool usesAll = formulas.Any(formula => formula.Drifts());

    private double[]? values;

    /// <summary>Only those that the formulas use are sure to be current.</summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>Takes new values. True if they are the first, or differ from the last in any that is used.</summary>
    public bool Change(ReadOnlySpan<double> to)
    {
        if (usesAll && !to.SequenceEqual(values))
        {
            values = null;
        }

        bool changed = values is null;
        values ??= to.ToArray();
        foreach (int index in used)
        {
            changed |= values[index] != to[index];
            values[index] = to[index];
        }

        return changed;
    }
}
