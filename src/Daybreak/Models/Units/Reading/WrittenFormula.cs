using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>What a formula is a function of, besides parameters. It decides what the formula's columns are.</summary>
internal enum Subject
{
    Nothing,
    Unit,
    Pair,
    Day,
    Age,
}

/// <summary>
/// A factor of a hazard, with what a <see cref="FormulaCheck"/> needs to try it and to report a fault.
/// </summary>
/// <param name="Expr">The bound formula.</param>
/// <param name="Subject">What it is a function of.</param>
/// <param name="At">Where it was written. Null for a default.</param>
/// <param name="Contacts">For a kernel, its route's contacts, if it has any.</param>
internal sealed record WrittenFormula(Expr Expr, Subject Subject, Setting? At, IReadOnlyList<Contact>? Contacts = null)
{
    /// <summary>The model days on which a formula that uses <see cref="Route.Day"/> holds, without the end.</summary>
    public (int First, int End) Days { get; init; } = (-Observations.Never, Observations.Never);
}
