using Daybreak.Formulas;

namespace Daybreak.Parameters;

/// <summary>
/// A named path that wanders about 0, with a knot every so many days. Its days are the numbers of calendar days, as
/// <c>t</c> is in a formula, and its formulas are in parameters alone.
/// </summary>
/// <remarks>
/// <code>
/// x(0) ~ normal(0, InitialSd)
/// x(k) ~ normal(Persistence × x(k - 1), StepSd)
/// </code>
/// Knot <c>k</c> is on day <c>FirstDay + k × Every</c>. The path is 0 before the first.
/// </remarks>
internal sealed record Drift(string Name, int FirstDay, int Every, Expr StepSd)
{
    /// <summary>The share of itself that the path keeps from one knot to the next. A random walk has 1.</summary>
    public Expr Persistence { get; init; } = 1;

    public Expr InitialSd { get; init; } = StepSd;

    /// <summary>Whether straight lines join the knots. Otherwise each holds until the next.</summary>
    public bool IsLinear { get; init; }

    /// <summary>Whether all places have the one path.</summary>
    public bool IsShared { get; init; }

    public IEnumerable<Expr> Formulas => [StepSd, Persistence, InitialSd];

    public int DayOf(int knot) => FirstDay + (knot * Every);

    /// <summary>The first day on which the path depends on a knot.</summary>
    public int FirstDayOf(int knot) => IsLinear && knot > 0 ? DayOf(knot - 1) + 1 : DayOf(knot);

    /// <summary>How many knots the path depends on, up to and including a day.</summary>
    public int KnotsBy(int day) => day < FirstDay ? 0 : 1 + ((day - FirstDay + (IsLinear ? Every - 1 : 0)) / Every);

    /// <summary>The distribution of a knot, given the one before. The deviation may be no valid one.</summary>
    public (double Mean, double Sd) Step(int knot, double previous, ReadOnlySpan<double> values) =>
        knot == 0
            ? (0, InitialSd.Evaluate(values))
            : (Persistence.Evaluate(values) * previous, StepSd.Evaluate(values));
}

/// <summary>One knot of one of a model's drifts.</summary>
/// <param name="Drift">Its index among <see cref="KnotSchedule.Drifts"/>.</param>
/// <param name="Number">From 0.</param>
internal readonly record struct Knot(int Drift, int Number);
