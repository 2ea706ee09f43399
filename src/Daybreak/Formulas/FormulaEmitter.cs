using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using Daybreak.Numerics;

namespace Daybreak.Formulas;

/// <summary>
/// Writes the IL of a <see cref="VectorFormula{T}"/>: a loop of calls to <see cref="VectorOps{TV, T}"/>, which the JIT
/// inlines. Each distinct node of the formula gets one local variable.
/// </summary>
internal sealed unsafe class FormulaEmitter<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // The arguments of VectorFormula.Loop. Argument 0 is the delegate's target, which is not used.
    private const byte ConstantsArgument = 1;
    private const byte FocalArgument = 2;
    private const byte ColumnsArgument = 3;
    private const byte StrideArgument = 4;
    private const byte OutputArgument = 5;
    private const byte CountArgument = 6;

    private static readonly Type Vector = Simd.IsWide ? typeof(Wide<T>) : typeof(Native<T>);
    private static readonly Type Operations = Simd.IsWide
        ? typeof(VectorOps<Wide<T>, T>)
        : typeof(VectorOps<Native<T>, T>);

    private readonly Expr formula;

    /// <summary>
    /// Where in <see cref="Constants"/> a constant part's value is, or a varying curve's table starts.
    /// </summary>
    private readonly Dictionary<Expr, int> constantIndex = [];

    /// <summary>The nodes that are sure to have been worked out at the present point of the loop.</summary>
    private Dictionary<Expr, LocalBuilder> locals = [];

    public FormulaEmitter(Expr formula)
    {
        this.formula = FormulaOptimiser.Optimise(formula);
        FindConstants(this.formula);
    }

    /// <summary>How many results one turn of the loop gives.</summary>
    public static int Lanes => Simd.IsWide ? Wide<T>.Count : Native<T>.Count;

    /// <summary>The largest parts of the formula that are the same in every lane, and each curve's table.</summary>
    public List<Expr> Constants { get; } = [];

    /// <summary>
    /// The formula with each of the <see cref="Constants"/> replaced by its index. Formulas of one shape can share a
    /// loop. Null if it has a curve, whose table is no part of the tree.
    /// </summary>
    public Expr? Shape => formula.Nodes().Any(node => node is Curve) ? null : ShapeOf(formula);

    /// <summary>Compiles the loop. Call it only once.</summary>
    public VectorFormula<T>.Loop Compile()
    {
        var method = new DynamicMethod(
            "Formula",
            null,
            [typeof(object), typeof(T*), typeof(T*), typeof(T*), typeof(nint), typeof(T*), typeof(nint)],
            typeof(Expr).Module,
            skipVisibility: true
        );
        var il = method.GetILGenerator();
        EmitInvariants(il);
        EmitLoop(il);
        il.Emit(OpCodes.Ret);

        // A delegate closed over its first argument is called without a stub that shuffles the others.
        return method.CreateDelegate<VectorFormula<T>.Loop>(Constants);
    }

    /// <summary>The method that computes an operation. <see cref="Op.Exp"/> has been rewritten by now.</summary>
    private static string MethodNameOf(Op op) =>
        op switch
        {
            Op.Add => nameof(VectorOps<,>.Add),
            Op.Subtract => nameof(VectorOps<,>.Subtract),
            Op.Multiply => nameof(VectorOps<,>.Multiply),
            Op.Divide => nameof(VectorOps<,>.Divide),
            Op.Power => nameof(VectorOps<,>.Power),
            Op.Negate => nameof(VectorOps<,>.Negate),
            Op.Less => nameof(VectorOps<,>.Less),
            Op.LessOrEqual => nameof(VectorOps<,>.LessOrEqual),
            Op.Greater => nameof(VectorOps<,>.Greater),
            Op.GreaterOrEqual => nameof(VectorOps<,>.GreaterOrEqual),
            Op.Equal => nameof(VectorOps<,>.Equal),
            Op.NotEqual => nameof(VectorOps<,>.NotEqual),
            Op.And => nameof(VectorOps<,>.And),
            Op.Or => nameof(VectorOps<,>.Or),
            Op.Not => nameof(VectorOps<,>.Not),
            Op.If => nameof(VectorOps<,>.If),
            Op.Log => nameof(VectorOps<,>.Log),
            Op.Log1P => nameof(VectorOps<,>.Log1P),
            Op.Sqrt => nameof(VectorOps<,>.Sqrt),
            Op.Abs => nameof(VectorOps<,>.Abs),
            Op.Min => nameof(VectorOps<,>.Min),
            Op.Max => nameof(VectorOps<,>.Max),
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };

    private static MethodInfo Operation(string name) => Operations.GetMethod(name)!;

    private static MethodInfo VectorMethod(string name) => Vector.GetMethod(name)!;

    /// <summary>Emits <c>argument += amount</c>, which for a pointer is in bytes.</summary>
    private static void EmitIncrease(ILGenerator il, byte argument, int amount)
    {
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Ldc_I4, amount);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Starg_S, argument);
    }

    /// <summary>Pushes the address of <c>argument[index]</c>.</summary>
    private static void EmitAddress(ILGenerator il, byte argument, int index)
    {
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Ldc_I4, index * sizeof(T));
        il.Emit(OpCodes.Add);
    }

    /// <summary>Pushes the vector at <c>columns + stride * column</c>.</summary>
    private static void EmitColumn(ILGenerator il, int column)
    {
        il.Emit(OpCodes.Ldarg_S, ColumnsArgument);
        il.Emit(OpCodes.Ldarg_S, StrideArgument);
        il.Emit(OpCodes.Ldc_I4, column * sizeof(T));
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Call, VectorMethod(nameof(ISimd<,>.Load)));
    }

    [return: NotNullIfNotNull(nameof(node))]
    private Expr? ShapeOf(Expr? node) =>
        node switch
        {
            null => null,
            _ when constantIndex.TryGetValue(node, out int index) => new Variable("", Scope.Parameter, index),
            Apply apply => new Apply(apply.Op, ShapeOf(apply.First), ShapeOf(apply.Second), ShapeOf(apply.Third)),
            PowerOfTwo power => new PowerOfTwo(ShapeOf(power.Exponent)),
            _ => node,
        };

    private void FindConstants(Expr node)
    {
        if (!FormulaOptimiser.VariesByLane(node))
        {
            if (!constantIndex.ContainsKey(node))
            {
                constantIndex[node] = Constants.Count;
                Constants.Add(node);
            }

            return;
        }

        if (node is Curve curve && !constantIndex.ContainsKey(curve))
        {
            constantIndex[curve] = Constants.Count;
            AddTable(curve);
        }

        foreach (var operand in node.Operands)
        {
            FindConstants(operand);
        }
    }

    /// <summary>Adds the table that <see cref="VectorOps{TV, T}.Curve"/> reads.</summary>
    private void AddTable(Curve curve)
    {
        for (int i = 0; i < curve.Knots.Length; i++)
        {
            bool isLast = i + 1 == curve.Knots.Length;
            double nextValue = isLast ? curve.Values[i] : curve.Values[i + 1];
            double inverseGap = isLast ? 0 : 1 / (curve.Knots[i + 1] - curve.Knots[i]);
            Constants.AddRange([curve.Knots[i], curve.Values[i], nextValue, inverseGap]);
        }
    }

    /// <summary>Before the loop, copies each constant and each focal value to every lane of a local.</summary>
    private void EmitInvariants(ILGenerator il)
    {
        foreach (var (node, index) in constantIndex.Where(pair => !FormulaOptimiser.VariesByLane(pair.Key)))
        {
            EmitBroadcast(il, node, ConstantsArgument, index);
        }

        foreach (var variable in formula.Variables().Where(variable => variable.Scope == Scope.Focal).Distinct())
        {
            EmitBroadcast(il, variable, FocalArgument, variable.Index);
        }
    }

    /// <summary>Emits <c>do { store the formula's value; move on by one vector; } while (count > 0)</c>.</summary>
    private void EmitLoop(ILGenerator il)
    {
        var top = il.DefineLabel();
        il.MarkLabel(top);
        var result = EmitNode(il, formula);
        il.Emit(OpCodes.Ldloc, result);
        il.Emit(OpCodes.Ldarg_S, OutputArgument);
        il.Emit(OpCodes.Call, VectorMethod(nameof(ISimd<,>.Store)));

        EmitIncrease(il, ColumnsArgument, Lanes * sizeof(T));
        EmitIncrease(il, OutputArgument, Lanes * sizeof(T));
        EmitIncrease(il, CountArgument, -Lanes);
        il.Emit(OpCodes.Ldarg_S, CountArgument);
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Bgt, top);
    }

    private void EmitBroadcast(ILGenerator il, Expr node, byte argument, int index)
    {
        EmitAddress(il, argument, index);
        il.Emit(OpCodes.Ldobj, typeof(T));
        il.Emit(OpCodes.Call, VectorMethod(nameof(ISimd<,>.Broadcast)));
        StoreInLocal(il, node);
    }

    /// <summary>Pops a node's value into a new local.</summary>
    private LocalBuilder StoreInLocal(ILGenerator il, Expr node)
    {
        var local = il.DeclareLocal(Vector);
        il.Emit(OpCodes.Stloc, local);
        locals[node] = local;
        return local;
    }

    /// <summary>Emits the test and the two branches of an <see cref="Op.If"/>.</summary>
    private LocalBuilder[] EmitChoices(ILGenerator il, IReadOnlyList<Expr> operands)
    {
        var test = EmitNode(il, operands[0]);
        var ifTrue = EmitBranch(il, operands[1], test, nameof(VectorOps<,>.AnyTrue));
        var ifFalse = EmitBranch(il, operands[2], test, nameof(VectorOps<,>.AnyFalse));
        return [test, ifTrue, ifFalse];
    }

    /// <summary>
    /// A costly branch is skipped where no lane takes it. Under a kernel with a cut-off, that is most pairs of units.
    /// </summary>
    private LocalBuilder EmitBranch(ILGenerator il, Expr branch, LocalBuilder test, string isTaken)
    {
        if (!IsCostly(branch))
        {
            return EmitNode(il, branch);
        }

        // If it is skipped, its local holds an earlier vector's value, of which no lane is chosen.
        var end = il.DefineLabel();
        il.Emit(OpCodes.Ldloc, test);
        il.Emit(OpCodes.Call, Operation(isTaken));
        il.Emit(OpCodes.Brfalse, end);
        var before = locals;
        locals = new(before);
        var result = EmitNode(il, branch);
        locals = before;
        il.MarkLabel(end);
        return result;
    }

    /// <summary>Whether a node needs an exponential or a logarithm that is neither known nor in a branch.</summary>
    private bool IsCostly(Expr node) =>
        !locals.ContainsKey(node)
        && node switch
        {
            PowerOfTwo or Curve or Apply { Op: Op.Power or Op.Log or Op.Log1P } => true,
            Apply { Op: Op.If } choice => IsCostly(choice.First),
            _ => node.Operands.Any(IsCostly),
        };

    /// <summary>Emits a node once, however often it occurs. Returns the local that holds its value.</summary>
    private LocalBuilder EmitNode(ILGenerator il, Expr node)
    {
        if (locals.TryGetValue(node, out var known))
        {
            return known;
        }

        var operands = node is Apply { Op: Op.If }
            ? EmitChoices(il, node.Operands)
            : [.. node.Operands.Select(operand => EmitNode(il, operand))];
        foreach (var operand in operands)
        {
            il.Emit(OpCodes.Ldloc, operand);
        }

        switch (node)
        {
            case Variable column:
                EmitColumn(il, column.Index);
                break;
            case Curve curve:
                EmitAddress(il, ConstantsArgument, constantIndex[curve]);
                il.Emit(OpCodes.Ldc_I4, curve.Knots.Length);
                il.Emit(OpCodes.Call, Operation(nameof(VectorOps<,>.Curve)));
                break;
            case PowerOfTwo:
                il.Emit(OpCodes.Call, Operation(nameof(VectorOps<,>.Exp2)));
                break;
            default:
                il.Emit(OpCodes.Call, Operation(MethodNameOf(((Apply)node).Op)));
                break;
        }

        return StoreInLocal(il, node);
    }
}
