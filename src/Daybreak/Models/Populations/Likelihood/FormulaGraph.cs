using Daybreak.Formulas;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>An operation on up to three earlier nodes of a <see cref="FormulaGraph"/>.</summary>
internal readonly record struct FormulaNode(Op Op, Quantity A, Quantity B = default, Quantity C = default);

/// <summary>
/// A model's formulas, for every day and group, as one graph of operations on the free parameters. The day, the
/// covariates and the fixed parameters are known beforehand, so choices and constants fold away, and what several days
/// or groups have in common is computed once. The plans build it, and <see cref="FormulaValues{TV}"/> evaluates it.
/// </summary>
/// <remarks>
/// Node 0 holds 1. Node 1 + c holds coordinate c of a position: a free parameter on its unconstrained scale. Every
/// other node is an operation on nodes before it, so they can be evaluated in order of index.
/// </remarks>
internal sealed class FormulaGraph
{
    /// <summary>Whole powers up to this are multiplied out.</summary>
    private const int LargestWholePower = 64;

    private readonly List<FormulaNode> nodes = [];
    private readonly Dictionary<FormulaNode, int> indexOfNode = [];

    /// <summary>By node, whether its form shows that it cannot be negative, so that it needs no check.</summary>
    private readonly List<bool> neverNegative = [];

    /// <summary>Every parameter, free or fixed, on its own scale.</summary>
    private readonly Quantity[] parameterValues;

    public FormulaGraph(ParameterSpace parameters)
    {
        InputCount = 1 + parameters.Dimension;
        nodes.AddRange(new FormulaNode[InputCount]);
        neverNegative.AddRange([true, .. new bool[parameters.Dimension]]);
        parameterValues = [.. parameters.All.Select(parameter => (Quantity)parameter.Value)];
        for (int coordinate = 0; coordinate < parameters.Dimension; coordinate++)
        {
            var position = new Quantity(1 + coordinate, 1);
            parameterValues[parameters.ValueIndices[coordinate]] = Constrain(position, parameters.Priors[coordinate]);
        }
    }

    /// <summary>How many nodes come before the first operation: the constant 1, and the coordinates.</summary>
    public int InputCount { get; }

    public int Count => nodes.Count;

    public FormulaNode this[int node] => nodes[node];

    /// <summary>Adds a formula to the graph.</summary>
    /// <param name="formula">Over parameters and columns.</param>
    /// <param name="columns">The day and one group's covariates.</param>
    public Quantity Compile(Expr formula, double[] columns) =>
        formula switch
        {
            Constant constant => constant.Value,
            Variable { Scope: Scope.Parameter } parameter => parameterValues[parameter.Index],
            Variable { Scope: Scope.Column } column => columns[column.Index],
            DriftPath path => CompilePath(path, columns),
            Apply { Op: Op.If } choice => CompileChoice(choice, columns),
            Apply operation => CompileOperation(operation, columns),
            _ => throw new ArgumentException($"{formula} has no place in a population model.", nameof(formula)),
        };

    /// <summary>
    /// Adds a formula that makes no sense below 0. Where it falls there it is NaN, which spreads to the likelihood.
    /// </summary>
    public Quantity CompileNonNegative(Expr formula, double[] columns) => NaNIfNegative(Compile(formula, columns));

    public Quantity Multiply(Quantity a, Quantity b) => Emit(Op.Multiply, a, b);

    /// <summary>1 less a share, and NaN where the share is above 1.</summary>
    public Quantity Complement(Quantity share) => NaNIfNegative(Emit(Op.Subtract, 1, share));

    /// <summary>The result of an operation. It adds a node only where the result cannot be had by scaling.</summary>
    public Quantity Emit(Op op, Quantity a, Quantity b = default) =>
        op switch
        {
            _ when a.IsConstant && b.IsConstant => Apply.Compute(op, a.Scale, b.Scale),
            Op.Negate => a.Times(-1),
            Op.Subtract => Emit(Op.Add, a, b.Times(-1)),
            Op.Add when a.Scale == 0 => b,
            Op.Add when b.Scale == 0 => a,
            Op.Multiply when a.IsConstant => b.Times(a.Scale),
            Op.Multiply when b.IsConstant => a.Times(b.Scale),
            Op.Divide when b.IsConstant => a.Times(1 / b.Scale),
            Op.Multiply => FindOrAdd(new(op, Unscaled(a), Unscaled(b))).Times(a.Scale * b.Scale),
            Op.Divide => FindOrAdd(new(op, Unscaled(a), Unscaled(b))).Times(a.Scale / b.Scale),
            Op.Power when IsSmallWholeNumber(b) => WholePower(a, (int)b.Scale),
            _ => FindOrAdd(new(op, a, b)),
        };

    /// <summary>The operations to evaluate, in order, for some quantities to have their values.</summary>
    public int[] NodesNeededFor(IEnumerable<Quantity> wanted)
    {
        var needed = new bool[Count];
        foreach (var quantity in wanted)
        {
            needed[quantity.Node] = true;
        }

        for (int node = Count - 1; node >= InputCount; node--)
        {
            if (needed[node])
            {
                var (_, a, b, c) = nodes[node];
                needed[a.Node] = true;
                needed[b.Node] = true;
                needed[c.Node] = true;
            }
        }

        return [.. Enumerable.Range(InputCount, Count - InputCount).Where(node => needed[node])];
    }

    /// <summary>For each node, whether its value depends on a coordinate.</summary>
    public bool[] NodesDependingOn(int coordinate)
    {
        var depends = new bool[Count];
        depends[1 + coordinate] = true;
        for (int node = InputCount; node < Count; node++)
        {
            var (_, a, b, c) = nodes[node];
            depends[node] = depends[a.Node] || depends[b.Node] || depends[c.Node];
        }

        return depends;
    }

    private static Quantity Unscaled(Quantity quantity) => new(quantity.Node, 1);

    private static bool IsSmallWholeNumber(Quantity power) =>
        power.IsConstant && double.IsInteger(power.Scale) && Math.Abs(power.Scale) <= LargestWholePower;

    /// <summary>
    /// A parameter's value from its coordinate x, as in <see cref="Prior.ToValue"/>: x itself with no bounds,
    /// lower + exp(x) with one, and lower + (upper - lower) / (1 + exp(-x)) with two.
    /// </summary>
    private Quantity Constrain(Quantity position, Prior prior)
    {
        if (double.IsInfinity(prior.Lower))
        {
            return position;
        }

        if (double.IsInfinity(prior.Upper))
        {
            return Emit(Op.Add, prior.Lower, Emit(Op.Exp, position));
        }

        var denominator = Emit(Op.Add, 1, Emit(Op.Exp, position.Times(-1)));
        var aboveLower = Emit(Op.Divide, prior.Upper - prior.Lower, denominator);
        return Emit(Op.Add, prior.Lower, aboveLower);
    }

    /// <summary>A plan may run past the knots that the model has so far. Those days cannot then be evaluated.</summary>
    private Quantity CompilePath(DriftPath path, double[] columns)
    {
        var knots = path.On((int)path.Time.Evaluate([], columns));
        bool hasKnots = knots.Variables().All(knot => knot.Index < parameterValues.Length);
        return hasKnots ? Compile(knots, columns) : double.NaN;
    }

    private Quantity CompileOperation(Apply operation, double[] columns)
    {
        var first = Compile(operation.First, columns);
        var second = operation.Second is null ? default : Compile(operation.Second, columns);
        return Emit(operation.Op, first, second);
    }

    /// <summary>Where the test is known, the other branch is left out, and so are the parameters in it.</summary>
    private Quantity CompileChoice(Apply choice, double[] columns)
    {
        var test = Compile(choice.First, columns);
        if (test.IsConstant)
        {
            var chosen = test.Scale != 0 ? choice.Second! : choice.Third!;
            return Compile(chosen, columns);
        }

        var whenTrue = Compile(choice.Second!, columns);
        var whenFalse = Compile(choice.Third!, columns);
        return FindOrAdd(new(Op.If, test, whenTrue, whenFalse));
    }

    private Quantity WholePower(Quantity a, int power) =>
        power switch
        {
            < 0 => Emit(Op.Divide, 1, WholePower(a, -power)),
            0 => 1,
            _ => Multiply(WholePower(a, power - 1), a),
        };

    private Quantity NaNIfNegative(Quantity quantity)
    {
        if (IsNeverNegative(quantity))
        {
            return quantity;
        }

        if (quantity.IsConstant)
        {
            return double.NaN;
        }

        var isNegative = Emit(Op.Less, quantity, 0);
        return FindOrAdd(new(Op.If, isNegative, double.NaN, quantity));
    }

    private bool IsNeverNegative(Quantity quantity) => quantity.Scale >= 0 && neverNegative[quantity.Node];

    private bool IsNeverNegative(FormulaNode node) =>
        node.Op switch
        {
            Op.Exp => true,
            Op.Add or Op.Multiply or Op.Divide => IsNeverNegative(node.A) && IsNeverNegative(node.B),
            _ => false,
        };

    private Quantity FindOrAdd(FormulaNode node)
    {
        if (!indexOfNode.TryGetValue(node, out int index))
        {
            index = Count;
            indexOfNode[node] = index;
            nodes.Add(node);
            neverNegative.Add(IsNeverNegative(node));
        }

        return new Quantity(index, 1);
    }
}
