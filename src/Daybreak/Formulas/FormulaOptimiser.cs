namespace Daybreak.Formulas;

/// <summary>
/// Rewrites a formula for <see cref="FormulaEmitter{T}"/>, to save a logarithm, a root, a division or a product in
/// every lane. Parts that are the same in every lane are left alone, since they are worked out only once.
/// </summary>
internal static class FormulaOptimiser
{
    /// <summary>A whole power up to this becomes a chain of products.</summary>
    private const int MostWholePower = 64;

    /// <summary>In the result, each exponential that varies by lane is a <see cref="PowerOfTwo"/>.</summary>
    public static Expr Optimise(Expr formula) => formula.Rewrite(node => VariesByLane(node) ? Cheapen(node) : node);

    public static bool VariesByLane(Expr node) => node.Uses(Scope.Column) || node.Uses(Scope.Focal);

    private static Expr Cheapen(Expr node) =>
        node switch
        {
            Apply { Op: Op.Power } power => CheapenPower(power),

            // Only a power of 2 has an exact reciprocal.
            Apply { Op: Op.Divide, Second: { } divisor } quotient when double.IsPow2(NumberOrNaN(divisor)) =>
                quotient.First * (1 / NumberOrNaN(divisor)),

            // exp(x) = 2^(x / log 2), and the factor can often join a part of x that is the same in every lane.
            Apply { Op: Op.Exp } exponential => new PowerOfTwo(Times(exponential.First, 1 / Math.Log(2))),
            _ => node,
        };

    private static Expr CheapenPower(Apply power)
    {
        double exponent = NumberOrNaN(power.Second!);
        if (exponent == Math.Round(exponent) && Math.Abs(exponent) <= MostWholePower)
        {
            var product = WholePower(power.First, (int)Math.Abs(exponent));
            return exponent < 0 ? 1 / product : product;
        }

        // sqrt(x)^p = x^(p / 2), which is common because a distance is a square root.
        return power.First is Apply { Op: Op.Sqrt } root ? new Apply(Op.Power, root.First, power.Second! * 0.5) : power;
    }

    /// <summary>Puts a factor with the part of a product that is the same in every lane, if there is one.</summary>
    private static Expr Times(Expr node, double factor)
    {
        switch (node)
        {
            case Apply { Op: Op.Negate } negated when VariesByLane(node):
                return Times(negated.First, -factor);
            case Apply { Op: Op.Multiply } product when !VariesByLane(product.First):
                return product.First * factor * product.Second!;
            case Apply { Op: Op.Multiply } product when !VariesByLane(product.Second!):
                return product.First * (product.Second! * factor);
            case Apply { Op: Op.Divide } quotient when !VariesByLane(quotient.Second!):
                return quotient.First is Apply { Op: Op.Negate } numerator
                    ? numerator.First * (-factor / quotient.Second!)
                    : quotient.First * (factor / quotient.Second!);
            default:
                return node * factor;
        }
    }

    /// <summary>The value of a formula that has no variables, and NaN for any other.</summary>
    private static double NumberOrNaN(Expr node) => node.Variables().Any() ? double.NaN : node.Evaluate([]);

    /// <summary>By repeated squaring. The emitter computes the two equal halves only once.</summary>
    private static Expr WholePower(Expr x, int n) =>
        n switch
        {
            0 => 1,
            1 => x,
            _ when n % 2 == 1 => x * WholePower(x, n - 1),
            _ => WholePower(x, n / 2) * WholePower(x, n / 2),
        };
}

/// <summary>
/// <c>2^Exponent</c>, which vector code computes in place of <see cref="Op.Exp"/>. Only
/// <see cref="FormulaOptimiser"/> makes one, so none is ever part of a model or a saved state.
/// </summary>
internal sealed record PowerOfTwo(Expr Exponent) : Expr
{
    public override IReadOnlyList<Expr> Operands => [Exponent];

    public override double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    ) => double.Exp2(Exponent.Evaluate(parameters, columns, focal));

    public override Expr Rewrite(Func<Expr, Expr> change) => change(new PowerOfTwo(Exponent.Rewrite(change)));
}
