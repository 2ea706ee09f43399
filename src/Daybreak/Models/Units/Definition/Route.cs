using Daybreak.Formulas;

namespace Daybreak.Models.Units.Definition;

/// <summary>
/// One way that infection passes from a source <c>k</c> to a target <c>l</c> on day <c>s</c>:
/// <c>pair = Infectivity(k) * Susceptibility(l) * Kernel(k, l)</c>, and
/// <c>level = ByDay(s) * ByAge(s - onset) * (Notified, from notification on)</c> while <c>k</c> is infectious.
/// A route whose formulas switch on given days is several routes of one name, each with a <see cref="ByDay"/> that is
/// 0 outside its own days. In the probability form, <see cref="ByDay"/> and <see cref="ByAge"/> are only ever 0 or 1.
/// </summary>
/// <remarks>
/// Where no such split takes time out of the other formulas, they keep it as <see cref="Day"/>.
/// <see cref="HazardTerm.Of"/> then cuts the route into <see cref="DayRuns"/>.
/// </remarks>
internal sealed record Route(string Name)
{
    /// <summary>The kernel's column for the distance.</summary>
    public const int Distance = 0;

    /// <summary>The kernel's column for a contact's weight, on a network.</summary>
    public const int Weight = 1;

    /// <summary>
    /// The kernel's column <c>FirstGroup + g</c> is 1 where both units are in the same group of grouping <c>g</c>, and
    /// 0 otherwise.
    /// </summary>
    public const int FirstGroup = 2;

    /// <summary>The model day in the infectivity, the susceptibility, the kernel and <see cref="Notified"/>.</summary>
    public static Variable Day { get; } = new("t", Scope.Focal, 0);

    /// <summary>The model day in <see cref="ByDay"/>.</summary>
    public static Variable DayColumn { get; } = new("t", Scope.Column, 0);

    /// <summary>In parameters and the source's covariates.</summary>
    public Expr Infectivity { get; init; } = 1;

    /// <summary>In parameters and the target's covariates.</summary>
    public Expr Susceptibility { get; init; } = 1;

    /// <summary>In parameters and the three kinds of column above.</summary>
    public Expr Kernel { get; init; } = 1;

    /// <summary>In parameters alone.</summary>
    public Expr Notified { get; init; } = 1;

    /// <summary>In parameters and the day, which is column 0.</summary>
    public Expr ByDay { get; init; } = 1;

    /// <summary>In parameters and the days since becoming infectious, from 0, which are column 0.</summary>
    public Expr ByAge { get; init; } = 1;

    /// <summary>
    /// If set, the route acts along these contacts alone, and each is a hazard of its own. In ascending order.
    /// </summary>
    public IReadOnlyList<Contact>? Contacts { get; init; }

    /// <summary><see cref="ByDay"/> is 0 before this day. It only saves work, so it may be earlier than need be.</summary>
    public int FirstDay { get; init; } = -Observations.Never;

    /// <summary><see cref="ByDay"/> is 0 from this day on. It may be later than need be.</summary>
    public int EndDay { get; init; } = Observations.Never;

    /// <summary>For how many days a formula that uses <see cref="Day"/> is held at its value on their middle one.</summary>
    public int Hold { get; init; } = 1;

    /// <summary>Whether any formula uses <see cref="Day"/>. That is never so in a <see cref="HazardTerm"/>.</summary>
    public bool UsesDay => new[] { Infectivity, Susceptibility, Kernel, Notified }.Any(one => one.Uses(Scope.Focal));

    /// <summary>The formulas that may use the day, or a drift.</summary>
    public IEnumerable<Expr> TimedFormulas => [Infectivity, Susceptibility, Kernel, Notified, ByDay];

    /// <summary>
    /// A factor of <see cref="ByDay"/> that is 1 from <paramref name="first"/> up to <paramref name="end"/>, and else 0.
    /// Null leaves that side open.
    /// </summary>
    public static Expr Window(int? first, int? end)
    {
        Expr hasBegun = first is null ? 1 : new Apply(Op.GreaterOrEqual, DayColumn, first.Value);
        Expr hasNotEnded = end is null ? 1 : new Apply(Op.Less, DayColumn, end.Value);
        return hasBegun * hasNotEnded;
    }
}

/// <summary>
/// A directed contact between two distinct units, on the days from <paramref name="FirstDay"/> to
/// <paramref name="LastDay"/>.
/// </summary>
internal readonly record struct Contact(
    int From,
    int To,
    double Weight,
    int FirstDay = -Observations.Never,
    int LastDay = Observations.Never
);
