namespace Daybreak.Formulas;

/// <summary>
/// Bounds on a formula's value while its columns range over intervals. They always hold, but may be loose.
/// </summary>
internal readonly record struct Interval(double Low, double High)
{
    private static readonly Interval Anything = new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsZero => Low == 0 && High == 0;

    private bool ExcludesZero => Low > 0 || High < 0;

    public static Interval Of(Expr formula, ReadOnlySpan<double> parameters, ReadOnlySpan<Interval> columns)
    {
        switch (formula)
        {
            case Variable { Scope: Scope.Column } column:
                return columns[column.Index];
            case Curve curve:
                return OfCurve(curve, Of(curve.Argument, parameters, columns));
            case Apply { Op: Op.If } choice:
                return OfChoice(choice, parameters, columns);
            case Apply apply:
                var first = Of(apply.First, parameters, columns);
                var second = apply.Second is null ? default : Of(apply.Second, parameters, columns);
                var result = Combine(apply.Op, first, second);
                return double.IsNaN(result.Low) || double.IsNaN(result.High) ? Anything : result;
            default:
                return Point(formula.Evaluate(parameters));
        }
    }

    public static Interval Point(double value) => new(value, value);

    private static Interval OfChoice(Apply choice, ReadOnlySpan<double> parameters, ReadOnlySpan<Interval> columns)
    {
        var test = Of(choice.First, parameters, columns);
        if (test.IsZero)
        {
            return Of(choice.Third!, parameters, columns);
        }

        var ifTrue = Of(choice.Second!, parameters, columns);
        return test.ExcludesZero ? ifTrue : ifTrue.With(Of(choice.Third!, parameters, columns));
    }

    /// <summary>A curve has its extremes at the ends of the interval, or at a knot inside it.</summary>
    private static Interval OfCurve(Curve curve, Interval x)
    {
        var bounds = Point(curve.At(x.Low)).With(Point(curve.At(x.High)));
        for (int i = 0; i < curve.Knots.Length; i++)
        {
            if (curve.Knots[i] > x.Low && curve.Knots[i] < x.High)
            {
                bounds = bounds.With(Point(curve.Values[i]));
            }
        }

        return bounds;
    }

    private static Interval Combine(Op op, Interval a, Interval b)
    {
        bool crossesZero = a.Low < 0 && a.High >= 0;
        bool overlap = a.Low <= b.High && b.Low <= a.High;
        bool bothPoints = a.Low == a.High && b.Low == b.High;
        return op switch
        {
            Op.Multiply when a.IsZero || b.IsZero => Point(0),
            Op.Divide when b.ExcludesZero => Corners(op, a, b),
            Op.Divide when a.Low >= 0 && b.Low >= 0 => new(a.Low / b.High, double.PositiveInfinity),
            Op.Divide => Anything,
            Op.Power when a.Low < 0 && b.Low != b.High => Anything,
            Op.Power when crossesZero && b.Low < 0 => Anything,
            Op.Power or Op.Abs when crossesZero => Corners(op, a, b).With(Point(0)),
            Op.Equal or Op.NotEqual when overlap && !bothPoints => new(0, 1),
            Op.And or Op.Or or Op.Not => Corners(op, a.Truth(), b.Truth()),
            _ => Corners(op, a, b),
        };
    }

    /// <summary>Right for an operation that is monotone in each argument.</summary>
    private static Interval Corners(Op op, Interval a, Interval b) =>
        Point(Apply.Compute(op, a.Low, b.Low))
            .With(Point(Apply.Compute(op, a.Low, b.High)))
            .With(Point(Apply.Compute(op, a.High, b.Low)))
            .With(Point(Apply.Compute(op, a.High, b.High)));

    /// <summary>Bounds on the value as a test: 0 for false and 1 for true.</summary>
    private Interval Truth() => new(ExcludesZero ? 1 : 0, IsZero ? 0 : 1);

    /// <summary>The least interval that holds both.</summary>
    private Interval With(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));
}
