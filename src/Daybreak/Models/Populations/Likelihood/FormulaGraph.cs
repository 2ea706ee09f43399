using Daybreak.Formulas;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>A constant times a register of a <see cref="FormulaGraph"/>. Register 0 holds 1, so the default term is 0.</summary>
internal readonly record struct Quantity(int Node, double Scale)
{
    public bool IsConstant => Node == 0;

    public static implicit operator Quantity(double value) => new(0, value);

    public Quantity Times(double factor) => factor == 0 || Scale == 0 ? default : new(Node, Scale * factor);
}

/// <summary>What fills a register.</summary>
internal readonly record struct FormulaNode(Op Op, Quantity A, Quantity B = default, Quantity C = default);

/// <summary>
/// Formulas as straight-line code over the free parameters. The day, the covariates and the fixed parameters are known
/// beforehand, so choices and constants fold away, and what several days or groups have in common is computed once.
/// The registers after the first hold a position's coordinates; the instructions fill the rest.
/// </summary>
internal sealed class FormulaGraph
{
    private readonly List<FormulaNode> instructions = [];
    private readonly List<bool> neverNegative = [];
    private readonly Dictionary<FormulaNode, int> known = [];
    private readonly Quantity[] values;

    public FormulaGraph(ParameterSpace parameters)
    {
        InputCount = 1 + parameters.Dimension;
        instructions.AddRange(new FormulaNode[InputCount]);
        neverNegative.AddRange([true, .. new bool[parameters.Dimension]]);
        values = [.. parameters.All.Select(parameter => (Quantity)parameter.Value)];
        for (int c = 0; c < parameters.Dimension; c++)
        {
            values[parameters.Places[c]] = Constrain(new Quantity(1 + c, 1), parameters.Priors[c]);
        }
    }

    /// <summary>How many registers are filled by no instruction.</summary>
    public int InputCount { get; }

    public int Count => instructions.Count;

    public FormulaNode this[int register] => instructions[register];

    public Quantity Compile(Expr formula, double[] columns) =>
        formula switch
        {
            Constant constant => constant.Value,
            Variable { Scope: Scope.Parameter } parameter => values[parameter.Index],
            Variable { Scope: Scope.Column } column => columns[column.Index],
            Apply { Op: Op.If } choice => Choose(choice, columns),
            Apply apply => Emit(
                apply.Op,
                Compile(apply.First, columns),
                apply.Second is null ? default : Compile(apply.Second, columns)
            ),
            _ => throw new ArgumentException($"{formula} has no place in a population model.", nameof(formula)),
        };

    /// <summary>A formula that makes no sense below 0. Where it falls there it is not a number, and nor is the likelihood.</summary>
    public Quantity CompileNonNegative(Expr formula, double[] columns) => NotNegative(Compile(formula, columns));

    public Quantity Multiply(Quantity a, Quantity b) => Emit(Op.Multiply, a, b);

    /// <summary>1 less a share, and not a number where the share is above 1.</summary>
    public Quantity Complement(Quantity share) => NotNegative(Emit(Op.Subtract, 1, share));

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
            Op.Multiply => Store(new(op, new(a.Node, 1), new(b.Node, 1))).Times(a.Scale * b.Scale),
            Op.Divide => Store(new(op, new(a.Node, 1), new(b.Node, 1))).Times(a.Scale / b.Scale),
            Op.Power when b.IsConstant && double.IsInteger(b.Scale) && Math.Abs(b.Scale) <= 64 => WholePower(
                a,
                (int)b.Scale
            ),
            _ => Store(new(op, a, b)),
        };

    /// <summary>The registers to fill, in order, for <paramref name="wanted"/> to have their values.</summary>
    public int[] NodesNeededFor(IEnumerable<Quantity> wanted)
    {
        var needed = new bool[Count];
        foreach (var term in wanted)
        {
            needed[term.Node] = true;
        }

        for (int register = Count - 1; register >= InputCount; register--)
        {
            if (needed[register])
            {
                var (_, a, b, c) = instructions[register];
                needed[a.Node] = needed[b.Node] = needed[c.Node] = true;
            }
        }

        return [.. Enumerable.Range(InputCount, Count - InputCount).Where(register => needed[register])];
    }

    /// <summary>For each register, whether a coordinate has a say in it.</summary>
    public bool[] NodesDependingOn(int coordinate)
    {
        var reached = new bool[Count];
        reached[1 + coordinate] = true;
        for (int register = InputCount; register < Count; register++)
        {
            var (_, a, b, c) = instructions[register];
            reached[register] = reached[a.Node] || reached[b.Node] || reached[c.Node];
        }

        return reached;
    }

    /// <summary>As <see cref="Prior.ToValue"/>.</summary>
    private Quantity Constrain(Quantity position, Prior prior) =>
        double.IsInfinity(prior.Lower)
            ? position
            : Emit(
                Op.Add,
                prior.Lower,
                double.IsInfinity(prior.Upper)
                    ? Emit(Op.Exp, position)
                    : Emit(Op.Divide, prior.Upper - prior.Lower, Emit(Op.Add, 1, Emit(Op.Exp, position.Times(-1))))
            );

    private Quantity Choose(Apply choice, double[] columns)
    {
        var test = Compile(choice.First, columns);
        return test.IsConstant
            ? Compile(test.Scale != 0 ? choice.Second! : choice.Third!, columns)
            : Store(new(Op.If, test, Compile(choice.Second!, columns), Compile(choice.Third!, columns)));
    }

    private Quantity WholePower(Quantity a, int power) =>
        power < 0 ? Emit(Op.Divide, 1, WholePower(a, -power))
        : power == 0 ? 1
        : Multiply(WholePower(a, power - 1), a);

    private Quantity NotNegative(Quantity term) =>
        NeverNegative(term) ? term
        : term.IsConstant ? double.NaN
        : Store(new(Op.If, Emit(Op.Less, term, 0), double.NaN, term));

    private bool NeverNegative(Quantity term) => term.Scale >= 0 && neverNegative[term.Node];

    private Quantity Store(FormulaNode instruction)
    {
        if (!known.TryGetValue(instruction, out int register))
        {
            known[instruction] = register = Count;
            instructions.Add(instruction);
            neverNegative.Add(
                instruction.Op is Op.Exp
                    || (
                        instruction.Op is Op.Add or Op.Multiply or Op.Divide
                        && NeverNegative(instruction.A)
                        && NeverNegative(instruction.B)
                    )
            );
        }

        return new Quantity(register, 1);
    }
}
