using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using Daybreak.Numerics;

namespace Daybreak.Formulas;

/// <summary>Writes the IL of a <see cref="VectorFormula{T}"/>: a loop of calls to <see cref="VectorOps{TV, T}"/>, which the JIT inlines.</summary>
internal sealed unsafe class FormulaEmitter<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BoundArgument = 1,
        FocalArgument = 2,
        ColumnsArgument = 3,
        StrideArgument = 4,
        OutputArgument = 5,
        CountArgument = 6;

    private static readonly Type Vector = Simd.IsWide ? typeof(Wide<T>) : typeof(Native<T>);
    private static readonly Type Operations = Simd.IsWide
        ? typeof(VectorOps<Wide<T>, T>)
        : typeof(VectorOps<Native<T>, T>);

    private readonly Expr formula;
    private readonly Dictionary<Expr, int> places = [];
    private readonly Dictionary<Expr, LocalBuilder> locals = [];

    public FormulaEmitter(Expr formula)
    {
        this.formula = formula.Rewrite(Cheapen);
        FindConstants(this.formula);
    }

    /// <summary>The largest parts of the formula that are the same in every lane, then each curve's table.</summary>
    public List<Expr> Constants { get; } = [];

    public VectorFormula<T>.Loop Finish()
    {
        var method = new DynamicMethod(
            "Formula",
            null,
            [typeof(object), typeof(T*), typeof(T*), typeof(T*), typeof(nint), typeof(T*), typeof(nint)],
            typeof(Expr).Module,
            skipVisibility: true
        );
        var il = method.GetILGenerator();
        foreach (var (node, place) in places.Where(pair => pair.Key is not Curve || !Varies(pair.Key)))
        {
            Broadcast(il, node, BoundArgument, place);
        }

        foreach (var variable in formula.Variables().Where(variable => variable.Scope == Scope.Focal).Distinct())
        {
            Broadcast(il, variable, FocalArgument, variable.Index);
        }

        var top = il.DefineLabel();
        il.MarkLabel(top);
        var result = Compute(il, formula);
        il.Emit(OpCodes.Ldloc, result);
        il.Emit(OpCodes.Ldarg_S, (byte)OutputArgument);
        il.Emit(OpCodes.Call, Vector.GetMethod("Store")!);
        int lanes = Simd.IsWide ? Wide<T>.Count : Native<T>.Count;
        Increase(il, ColumnsArgument, lanes * sizeof(T));
        Increase(il, OutputArgument, lanes * sizeof(T));
        Increase(il, CountArgument, -lanes);
        il.Emit(OpCodes.Ldarg_S, (byte)CountArgument);
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Bgt, top);
        il.Emit(OpCodes.Ret);

        // A delegate closed over its first argument is called without a stub that shuffles the others.
        return method.CreateDelegate<VectorFormula<T>.Loop>(Constants);
    }

    private static bool Varies(Expr node) => node.Uses(Scope.Column) || node.Uses(Scope.Focal);

    /// <summary>Rewrites that save a logarithm, a root, a division or a product in every lane. The operand of an exponential is in base 2 from here on.</summary>
    private static Expr Cheapen(Expr node) =>
        !Varies(node)
            ? node
            : node switch
            {
                Apply { Op: Op.Power, Second: var power } raised
                    when IsNumber(power!, out double n) && n == Math.Round(n) && Math.Abs(n) <= 64 => n < 0
                    ? 1 / WholePower(raised.First, (int)-n)
                    : WholePower(raised.First, (int)n),
                Apply { Op: Op.Power, First: Apply { Op: Op.Sqrt } root } raised => new Apply(
                    Op.Power,
                    root.First,
                    raised.Second! * 0.5
                ),
                Apply { Op: Op.Divide, Second: var divisor } quotient
                    when IsNumber(divisor!, out double n) && double.IsPow2(n) => quotient.First * (1 / n),
                Apply { Op: Op.Exp } exponential => new Apply(Op.Exp, Times(exponential.First, 1 / Math.Log(2))),
                _ => node,
            };

    /// <summary>Puts a factor with the part of a product that is the same in every lane, if there is one.</summary>
    private static Expr Times(Expr node, double factor) =>
        node switch
        {
            Apply { Op: Op.Negate } negated when Varies(node) => Times(negated.First, -factor),
            Apply { Op: Op.Multiply } product when !Varies(product.First) => product.First * factor * product.Second!,
            Apply { Op: Op.Multiply } product when !Varies(product.Second!) => product.First
                * (product.Second! * factor),
            Apply { Op: Op.Divide, First: Apply { Op: Op.Negate } negated } quotient when !Varies(quotient.Second!) =>
                negated.First * (-factor / quotient.Second!),
            Apply { Op: Op.Divide } quotient when !Varies(quotient.Second!) => quotient.First
                * (factor / quotient.Second!),
            _ => node * factor,
        };

    private static bool IsNumber(Expr node, out double value)
    {
        bool isNumber = !node.Variables().Any();
        value = isNumber ? node.Evaluate([]) : double.NaN;
        return isNumber;
    }

    private static Expr WholePower(Expr x, int n) =>
        n == 0 ? 1
        : n == 1 ? x
        : n % 2 == 1 ? x * WholePower(x, n - 1)
        : WholePower(x, n / 2) * WholePower(x, n / 2);

    private static MethodInfo Operation(string name) => Operations.GetMethod(name)!;

    private static void Increase(ILGenerator il, int argument, int by)
    {
        il.Emit(OpCodes.Ldarg_S, (byte)argument);
        il.Emit(OpCodes.Ldc_I4, by);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Starg_S, (byte)argument);
    }

    private static void Address(ILGenerator il, int argument, int index)
    {
        il.Emit(OpCodes.Ldarg_S, (byte)argument);
        il.Emit(OpCodes.Ldc_I4, index * sizeof(T));
        il.Emit(OpCodes.Add);
    }

    private void FindConstants(Expr node)
    {
        if (!Varies(node))
        {
            if (places.TryAdd(node, Constants.Count))
            {
                Constants.Add(node);
            }

            return;
        }

        if (node is Curve curve && places.TryAdd(curve, Constants.Count))
        {
            for (int i = 0; i < curve.Knots.Length; i++)
            {
                double next = i + 1 < curve.Knots.Length ? curve.Values[i + 1] : curve.Values[i];
                Constants.AddRange([
                    curve.Knots[i],
                    curve.Values[i],
                    next,
                    i + 1 < curve.Knots.Length ? 1 / (curve.Knots[i + 1] - curve.Knots[i]) : 0,
                ]);
            }
        }

        foreach (var operand in node.Operands)
        {
            FindConstants(operand);
        }
    }

    private void Broadcast(ILGenerator il, Expr node, int argument, int index)
    {
        Address(il, argument, index);
        il.Emit(OpCodes.Ldobj, typeof(T));
        il.Emit(OpCodes.Call, Vector.GetMethod("Broadcast")!);
        Keep(il, node);
    }

    private LocalBuilder Keep(ILGenerator il, Expr node)
    {
        var local = locals[node] = il.DeclareLocal(Vector);
        il.Emit(OpCodes.Stloc, local);
        return local;
    }

    /// <summary>Emits a node once, however often it occurs.</summary>
    private LocalBuilder Compute(ILGenerator il, Expr node)
    {
        if (locals.TryGetValue(node, out var known))
        {
            return known;
        }

        foreach (var operand in node.Operands.Select(operand => Compute(il, operand)).ToArray())
        {
            il.Emit(OpCodes.Ldloc, operand);
        }

        switch (node)
        {
            case Variable column:
                il.Emit(OpCodes.Ldarg_S, (byte)ColumnsArgument);
                il.Emit(OpCodes.Ldarg_S, (byte)StrideArgument);
                il.Emit(OpCodes.Ldc_I4, column.Index * sizeof(T));
                il.Emit(OpCodes.Mul);
                il.Emit(OpCodes.Add);
                il.Emit(OpCodes.Call, Vector.GetMethod("Load")!);
                break;
            case Curve curve:
                Address(il, BoundArgument, places[curve]);
                il.Emit(OpCodes.Ldc_I4, curve.Knots.Length);
                il.Emit(OpCodes.Call, Operation(nameof(Curve)));
                break;
            default:
                il.Emit(OpCodes.Call, Operation(node is Apply { Op: Op.Exp } ? "Exp2" : ((Apply)node).Op.ToString()));
                break;
        }

        return Keep(il, node);
    }
}
