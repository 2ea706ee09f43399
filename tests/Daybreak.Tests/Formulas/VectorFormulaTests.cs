using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Tests.Formulas;

public unsafe class VectorFormulaTests
{
    private static readonly Expr X = new Variable("x", Scope.Column, 0),
        Y = new Variable("y", Scope.Column, 1);
    private static readonly Expr P = new Variable("p", Scope.Parameter, 0),
        F = new Variable("f", Scope.Focal, 0);

    private static readonly Expr[] Formulas =
    [
        new Apply(Op.Exp, new Apply(Op.Negate, P) * X),
        new Apply(Op.Power, new Apply(Op.Sqrt, (X * X) + (Y * Y)), new Apply(Op.Negate, P)),
        P * new Apply(Op.Power, X + (P * Y), F),
        new Apply(Op.Power, X - Y, 3) / new Apply(Op.Power, Y, -2) / 4,
        new Apply(
            Op.If,
            new Apply(Op.And, new Apply(Op.Less, X, Y), new Apply(Op.Not, new Apply(Op.GreaterOrEqual, X, F))),
            new Apply(Op.Log, X),
            new Apply(Op.Abs, F - Y)
        ),
        new Apply(Op.Min, X, Y)
            + new Apply(Op.Max, X, P)
            + new Apply(Op.Or, new Apply(Op.Equal, X, X), new Apply(Op.NotEqual, Y, F))
            + new Apply(Op.Greater, X, 2)
            + new Apply(Op.LessOrEqual, X, 2),
        new Curve(X, [0.5, 1, 3], [2, 1, 0.25]) * new Curve(P, [0, 10], [1, 2]),
        P,
        // A costly node both inside a branch that may be skipped, and after it.
        new Apply(Op.If, new Apply(Op.Less, X, Y), new Apply(Op.Exp, X), new Apply(Op.Log1P, Y)) + new Apply(Op.Exp, X),
    ];

    [Fact]
    public void Doubles_match_the_scalar_formula() => Compare<double>(1e-13);

    [Fact]
    public void Floats_match_the_scalar_formula() => Compare<float>(1e-5);

    [Theory]
    [InlineData(Op.Exp, -1e30, 0)]
    [InlineData(Op.Exp, double.NegativeInfinity, 0)]
    [InlineData(Op.Exp, 1e30, double.PositiveInfinity)]
    [InlineData(Op.Exp, double.NaN, double.NaN)]
    [InlineData(Op.Log, 0, double.NegativeInfinity)]
    [InlineData(Op.Log, -1, double.NaN)]
    [InlineData(Op.Log, double.PositiveInfinity, double.PositiveInfinity)]
    [InlineData(Op.Log, double.NaN, double.NaN)]
    internal void Extreme_arguments_give_the_limits(Op op, double x, double expected)
    {
        Assert.Equal(expected, Run(new VectorFormula<double>(new Apply(op, X)), 0, 0, x, 0));
        Assert.Equal(expected, Run(new VectorFormula<float>(new Apply(op, X)), 0, 0, x, 0));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.3, 0)]
    [InlineData(-0.3, double.PositiveInfinity)]
    public void Zero_has_its_usual_powers(double power, double expected) =>
        Assert.Equal(expected, Run(new VectorFormula<float>(new Apply(Op.Power, X, P)), power, 0, 0, 0));

    [Fact]
    public void A_costly_branch_is_right_where_all_some_or_none_of_a_vector_takes_it()
    {
        const int Count = 160;
        var formula = new Apply(Op.If, new Apply(Op.Less, X, 1), new Apply(Op.Exp, X), new Apply(Op.Log, X));
        var compiled = new VectorFormula<double>(formula);
        double* bound = stackalloc double[compiled.ConstantCount + 1],
            column = stackalloc double[Count],
            output = stackalloc double[Count];
        for (int i = 0; i < Count; i++)
        {
            column[i] = (i / 37 % 2) + ((i + 1) / 200.0);
        }

        compiled.Bind([], bound);
        compiled.Run(bound, null, column, Count, output, Count);
        for (int i = 0; i < Count; i++)
        {
            Assert.Equal(formula.Evaluate([], [column[i]]), output[i], 1e-12);
        }
    }

    [Fact]
    public void Intervals_hold_every_value()
    {
        var rng = RandomKey.FromSeed(2).Stream();
        Interval Range() => 5 * rng.NextDouble() is var low ? new(low, low + (3 * rng.NextDouble())) : default;
        foreach (var formula in Formulas.Select(formula => formula.Rewrite(node => node == F ? 1.5 : node)))
        {
            for (int i = 0; i < 500; i++)
            {
                double p = 3 * rng.NextDouble();
                Interval[] ranges = [Range(), Range()];
                var bounds = Interval.Of(formula, [p], ranges);
                Assert.InRange(
                    formula.Evaluate(
                        [p],
                        [.. ranges.Select(range => double.Lerp(range.Low, range.High, rng.NextDouble()))]
                    ),
                    bounds.Low,
                    bounds.High
                );
                Assert.True(double.IsFinite(bounds.High - bounds.Low));
            }
        }
    }

    private static void Compare<T>(double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var rng = RandomKey.FromSeed(1).Stream();
        double Draw() => (float)(5 * rng.NextDouble());
        foreach (var formula in Formulas)
        {
            var compiled = new VectorFormula<T>(formula);
            for (int i = 0; i < 500; i++)
            {
                double p = Draw(),
                    f = Draw(),
                    x = Draw(),
                    y = Draw(),
                    expected = formula.Evaluate([p], [x, y], [f]);
                Assert.Equal(expected, Run(compiled, p, f, x, y), tolerance * Math.Abs(expected));
            }
        }
    }

    private static double Run<T>(VectorFormula<T> formula, double p, double f, double x, double y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const int Stride = 48,
            Place = 37;
        T* bound = stackalloc T[formula.ConstantCount + 1],
            columns = stackalloc T[2 * Stride],
            output = stackalloc T[Stride];
        T focal = T.CreateTruncating(f);
        (columns[Place], columns[Stride + Place]) = (T.CreateTruncating(x), T.CreateTruncating(y));
        formula.Bind([p], bound);
        formula.Run(bound, &focal, columns, Stride, output, Place + 1);
        return double.CreateTruncating(output[Place]);
    }
}
