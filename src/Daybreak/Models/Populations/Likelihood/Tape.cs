using Daybreak.Formulas;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>A constant times a register of a <see cref="Tape"/>. Register 0 holds 1, so the default term is 0.</summary>
internal readonly record struct Term(int Register, double Scale)
{
    public bool IsConstant => Register == 0;

    public static implicit operator Term(double value) => new(0, value);

    public Term Times(double factor) => factor == 0 || Scale == 0 ? default : new(Register, Scale * factor);
}

/// <summary>What fills a register.</summary>
internal readonly record struct Instruction(Op Op, Term A, Term B = default, Term C = default);

/// <summary>
/// Formulas as straight-line code over the free parameters. The day, the covariates and the fixed parameters are known
/// beforehand, so choices and constants fold away, and what several days or groups have in common is computed once.
/// The registers after the first hold a position's coordinates; the instructions fill the rest.
/// </summary>
internal sealed class Tape
{
    private readonly List<Instruction> instructions = [];
    private readonly List<bool> neverNegative = [];
    private readonly Dictionary<Instruction, int> known = [];
    private readonly Term[] values;

    public Tape(ParameterSpace parameters)
    {
        Inputs = 1 + parameters.Dimension;
        instructions.AddRange(new Instruction[Inputs]);
        neverNegative.AddRange([true, .. new bool[parameters.Dimension]]);
        values = [.. parameters.All.Select(parameter => (Term)parameter.Value)];
        for (int c = 0; c < parameters.Dimension; c++)
        {
            values[parameters.Places[c]] = Constrain(new Term(1 + c, 1), parameters.Priors[c]);
        }
    }

    /// <summary>How many registers are filled by no instruction.</summary>
    public int Inputs { get; }

    public int Count => instructions.Count;

    public Instruction this[int register] => instructions[register];

    public Term Compile(Expr formula, double[] columns) =>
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
    public Term CompileAmount(Expr formula, double[] columns) => NotNegative(Compile(formula, columns));

    public Term Multiply(Term a, Term b) => Emit(Op.Multiply, a, b);

    /// <summary>1 less a share, and not a number where the share is above 1.</summary>
    public Term Complement(Term share) => NotNegative(Emit(Op.Subtract, 1, share));

    public Term Emit(Op op, Term a, Term b = default) =>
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
            Op.Multiply => Store(new(op, new(a.Register, 1), new(b.Register, 1))).Times(a.Scale * b.Scale),
            Op.Divide => Store(new(op, new(a.Register, 1), new(b.Register, 1))).Times(a.Scale / b.Scale),
            Op.Power when b.IsConstant && double.IsInteger(b.Scale) && Math.Abs(b.Scale) <= 64 => WholePower(
                a,
                (int)b.Scale
            ),
            _ => Store(new(op, a, b)),
        };

    /// <summary>The registers to fill, in order, for <paramref name="wanted"/> to have their values.</summary>
    public int[] Program(IEnumerable<Term> wanted)
    {
        var needed = new bool[Count];
        foreach (var term in wanted)
        {
            needed[term.Register] = true;
        }

        for (int register = Count - 1; register >= Inputs; register--)
        {
            if (needed[register])
            {
                var (_, a, b, c) = instructions[register];
                needed[a.Register] = needed[b.Register] = needed[c.Register] = true;
            }
        }

        return [.. Enumerable.Range(Inputs, Count - Inputs).Where(register => needed[register])];
    }

    /// <summary>For each register, whether a coordinate has a say in it.</summary>
    public bool[] Reach(int coordinate)
    {
        var reached = new bool[Count];
        reached[1 + coordinate] = true;
        for (int register = Inputs; register < Count; register++)
        {
            var (_, a, b, c) = instructions[register];
            reached[register] = reached[a.Register] || reached[b.Register] || reached[c.Register];
        }

        return reached;
    }

    /// <summary>As <see cref="Prior.ToValue"/>.</summary>
    private Term Constrain(Term position, Prior prior) =>
        double.IsInfinity(prior.Lower)
            ? position
            : Emit(
                Op.Add,
                prior.Lower,
                double.IsInfinity(prior.Upper)
                    ? Emit(Op.Exp, position)
                    : Emit(Op.Divide, prior.Upper - prior.Lower, Emit(Op.Add, 1, Emit(Op.Exp, position.Times(-1))))
            );

    private Term Choose(Apply choice, double[] columns)
    {
        var test = Compile(choice.First, columns);
        return test.IsConstant
            ? Compile(test.Scale != 0 ? choice.Second! : choice.Third!, columns)
            : Store(new(Op.If, test, Compile(choice.Second!, columns), Compile(choice.Third!, columns)));
    }

    private Term WholePower(Term a, int power) =>
        power < 0 ? Emit(Op.Divide, 1, WholePower(a, -power))
        : power == 0 ? 1
        : Multiply(WholePower(a, power - 1), a);

    private Term NotNegative(Term term) =>
        NeverNegative(term) ? term
        : term.IsConstant ? double.NaN
        : Store(new(Op.If, Emit(Op.Less, term, 0), double.NaN, term));

    private bool NeverNegative(Term term) => term.Scale >= 0 && neverNegative[term.Register];

    private Term Store(Instruction instruction)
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

        return new Term(register, 1);
    }
}
