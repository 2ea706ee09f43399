namespace Daybreak.Formulas;

/// <summary>Operations of a formula. Tests give 1 or 0, and any value but 0 counts as true.</summary>
internal enum Op
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Not,
    If,
    Exp,
    Log,
    Sqrt,
    Abs,
    Min,
    Max,

    /// <summary>log(1 + x), precise near 0. Users cannot write it.</summary>
    Log1P,
}

/// <summary>Where a variable's value comes from.</summary>
internal enum Scope
{
    /// <summary>A name straight from the parser. It cannot be evaluated.</summary>
    Unbound,

    /// <summary>A model parameter, by its index among all parameters, fixed ones included.</summary>
    Parameter,

    /// <summary>A value that differs along the vector: a unit's covariate, a distance, a day.</summary>
    Column,

    /// <summary>A value of the one unit that a whole vector of others is compared with.</summary>
    Focal,
}

/// <summary>A formula as a tree. Trees are immutable, and equal when their structure is.</summary>
internal abstract record Expr
{
    public static implicit operator Expr(double value) => new Constant(value);

    public static Expr operator +(Expr left, Expr right) => new Apply(Op.Add, left, right);

    public static Expr operator -(Expr left, Expr right) => new Apply(Op.Subtract, left, right);

    public static Expr operator *(Expr left, Expr right) => new Apply(Op.Multiply, left, right);

    public static Expr operator /(Expr left, Expr right) => new Apply(Op.Divide, left, right);

    public virtual IReadOnlyList<Expr> Operands => [];

    /// <summary>The plain scalar value, which the vector code must match.</summary>
    public abstract double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    );

    /// <summary>Rebuilds the tree from the leaves up, passing every node through <paramref name="change"/>.</summary>
    public virtual Expr Rewrite(Func<Expr, Expr> change) => change(this);

    /// <summary>This node and all below it.</summary>
    public IEnumerable<Expr> Nodes() => Operands.SelectMany(operand => operand.Nodes()).Prepend(this);

    public IEnumerable<Variable> Variables() => Nodes().OfType<Variable>();

    /// <summary>
    /// The comparisons of a column with a parameter: the formula's jumps whose place is being estimated.
    /// </summary>
    public IEnumerable<Expr> MovingTests() =>
        Nodes()
            .Where(node =>
                node is Apply { Op: >= Op.Less and <= Op.NotEqual }
                && node.Uses(Scope.Column)
                && node.Uses(Scope.Parameter)
            );

    public bool Uses(Scope scope) => Variables().Any(variable => variable.Scope == scope);

    public bool Uses(Scope scope, int index) =>
        Variables().Any(variable => variable.Scope == scope && variable.Index == index);
}

internal sealed record Constant(double Value) : Expr
{
    /// <summary>
    /// The formula of constants that was folded into this one, if the value's last bits depend on the system's C
    /// library. The saved state hashes it in place of the value. It plays no part in equality.
    /// </summary>
    public Expr? Source { get; init; }

    public bool Equals(Constant? other) => other is not null && Value.Equals(other.Value);

    public override int GetHashCode() => Value.GetHashCode();

    public override double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    ) => Value;
}

internal sealed record Variable(string Name, Scope Scope = Scope.Unbound, int Index = -1) : Expr
{
    public override double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    ) =>
        Scope switch
        {
            Scope.Parameter => parameters[Index],
            Scope.Column => columns[Index],
            Scope.Focal => focal[Index],
            _ => throw new InvalidOperationException($"'{Name}' is not bound."),
        };
}

/// <summary>An operation on one, two or three operands.</summary>
internal sealed record Apply(Op Op, Expr First, Expr? Second = null, Expr? Third = null) : Expr
{
    public override IReadOnlyList<Expr> Operands =>
        (Second, Third) switch
        {
            (null, _) => [First],
            (_, null) => [First, Second],
            _ => [First, Second, Third],
        };

    public override double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    )
    {
        double a = First.Evaluate(parameters, columns, focal);
        if (Op == Op.If)
        {
            return (a != 0 ? Second! : Third!).Evaluate(parameters, columns, focal);
        }

        return Compute(Op, a, Second?.Evaluate(parameters, columns, focal) ?? 0);
    }

    public override Expr Rewrite(Func<Expr, Expr> change) =>
        change(new Apply(Op, First.Rewrite(change), Second?.Rewrite(change), Third?.Rewrite(change)));

    /// <summary>Any operation but <see cref="Op.If"/>.</summary>
    public static double Compute(Op op, double a, double b) =>
        op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Power => Math.Pow(a, b),
            Op.Negate => -a,
            Op.Less => a < b ? 1 : 0,
            Op.LessOrEqual => a <= b ? 1 : 0,
            Op.Greater => a > b ? 1 : 0,
            Op.GreaterOrEqual => a >= b ? 1 : 0,
            Op.Equal => a == b ? 1 : 0,
            Op.NotEqual => a != b ? 1 : 0,
            Op.And => a != 0 && b != 0 ? 1 : 0,
            Op.Or => a != 0 || b != 0 ? 1 : 0,
            Op.Not => a == 0 ? 1 : 0,
            Op.Exp => Math.Exp(a),
            Op.Log => Math.Log(a),
            Op.Log1P => Log1P(a),
            Op.Sqrt => Math.Sqrt(a),
            Op.Abs => Math.Abs(a),
            Op.Min => Math.Min(a, b),
            Op.Max => Math.Max(a, b),
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };

    private static double Log1P(double x)
    {
        const double SeriesBelow = 1e-5;
        return Math.Abs(x) < SeriesBelow ? x * (1 - (x * (0.5 - (x / 3)))) : Math.Log(1 + x);
    }
}

/// <summary>
/// A curve through tabulated points: straight lines between the ascending <paramref name="Knots"/>, and level beyond
/// the first and the last.
/// </summary>
internal sealed record Curve(Expr Argument, double[] Knots, double[] Values) : Expr
{
    public override IReadOnlyList<Expr> Operands => [Argument];

    public override double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    ) => At(Argument.Evaluate(parameters, columns, focal));

    public override Expr Rewrite(Func<Expr, Expr> change) => change(this with { Argument = Argument.Rewrite(change) });

    public double At(double x)
    {
        int found = Array.BinarySearch(Knots, x);
        int next = found >= 0 ? found : ~found;
        if (found >= 0 || next == 0 || next == Knots.Length)
        {
            return Values[Math.Min(next, Knots.Length - 1)];
        }

        double share = (x - Knots[next - 1]) / (Knots[next] - Knots[next - 1]);
        return double.Lerp(Values[next - 1], Values[next], share);
    }
}
