using Daybreak.Formulas;

namespace Daybreak.Input;

/// <summary>What a formula may use besides numbers and parameters.</summary>
internal sealed record FormulaScope
{
    /// <summary>The name of the day in formulas.</summary>
    public const string Time = "t";

    public static FormulaScope Empty { get; } = new();

    /// <summary>
    /// Names with a set meaning here, such as <c>d</c>. With <see cref="Time"/> among them, <c>switch</c> may be used.
    /// </summary>
    public IReadOnlyDictionary<string, Expr> Names { get; init; } = new Dictionary<string, Expr>();

    /// <summary>
    /// Lets dates be written. They become counts of calendar days, as <see cref="ModelCalendar.Time"/> is.
    /// </summary>
    public ModelCalendar? Calendar { get; init; }

    /// <summary>The table whose columns may be named.</summary>
    public Table? Table { get; init; }

    /// <summary>A second table whose columns may be named. They come before those of <see cref="Table"/>.</summary>
    public Table? Stays { get; init; }

    /// <summary>Whether a name that is both a parameter and a column is the parameter. Otherwise it is refused.</summary>
    public bool ParametersHideColumns { get; init; }

    /// <summary>Binds a column that is set against a day. It gives null for one that holds numbers of days.</summary>
    public Func<Column, Expr?>? Days { get; init; }

    /// <summary>Binds a column of numbers.</summary>
    public Func<Column, Expr>? Number { get; init; }

    /// <summary>Binds <c>column == 'level'</c>.</summary>
    public Func<Column, string, Expr>? Level { get; init; }

    /// <summary>Binds <c>same(column)</c>.</summary>
    public Func<Column, Expr>? Same { get; init; }

    /// <summary>The tables whose columns may be named, in the order in which they are searched.</summary>
    public IEnumerable<Table> Tables => new[] { Stays, Table }.OfType<Table>();

    public Column? Find(string name) => Stays?.Find(name) ?? Table?.Find(name);
}
