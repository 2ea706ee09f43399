using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Parameters;

/// <summary>
/// The drifts that places share, as the fit of their total found them. A place is fitted under their posterior mean. In
/// a forecast, its future <c>i</c> takes the recent and later knots from the total's draw <c>i</c>.
/// </summary>
internal sealed class SharedDrifts
{
    /// <summary>As many as a forecast has.</summary>
    public const int Futures = 1000;

    /// <summary>
    /// Infections take about this many days to show fully in reports, so the data says little of later knots.
    /// </summary>
    private const int RecentDays = 14;

    /// <summary>Neighbouring knots make up for each other, so one alone is a poor measure of a path's level.</summary>
    private const int LevelKnots = 2;

    private static readonly NormalPrior Unbounded = new(0, 1);

    private readonly ParameterSpace fitted;
    private readonly IReadOnlyList<double[]> positions;
    private readonly int lastSettledDay;
    private readonly RandomKey key;
    private readonly Dictionary<int, double[][]> futuresByDay = [];

    /// <param name="fitted">The total's parameters, with the knots that act by the fitted day.</param>
    /// <param name="positions">Equally weighted. Any later knots in them are not read.</param>
    /// <param name="lastDataDay">The calendar day on which the total's data ends.</param>
    /// <param name="key">The source of the knots that are yet to come.</param>
    public SharedDrifts(ParameterSpace fitted, IReadOnlyList<double[]> positions, int lastDataDay, RandomKey key)
    {
        this.fitted = fitted;
        this.positions = positions;
        this.key = key;
        lastSettledDay = lastDataDay - RecentDays;
        Means = fitted.Knots.ToDictionary(
            knot => knot,
            knot => positions.Average(one => one[fitted.CoordinateOf(knot)])
        );
    }

    private KnotSchedule Schedule => fitted.Schedule!;

    private Dictionary<Knot, double> Means { get; }

    /// <summary>A parameter for each knot that differs between futures, up to a calendar day.</summary>
    public Parameter[] Uncertain(int until) =>
        [.. UncertainKnots(until).Select(knot => new Parameter(Schedule.NameOf(knot), Unbounded))];

    /// <summary>By future, the values of <see cref="Uncertain"/>. A later day adds values and changes none.</summary>
    public double[][] Draws(int until)
    {
        lock (futuresByDay)
        {
            if (!futuresByDay.TryGetValue(until, out double[][]? futures))
            {
                futuresByDay[until] = futures = Draw(until);
            }

            return futures;
        }
    }

    /// <summary>A drift as a formula. Each knot is its mean, unless it is one of the parameters.</summary>
    /// <param name="name">The drift's.</param>
    /// <param name="time">The number of the calendar day.</param>
    /// <param name="parameters">The place's.</param>
    public Expr Path(string name, Expr time, IReadOnlyList<Parameter> parameters)
    {
        var (index, drift) = Schedule.Drifts.Index().Single(one => one.Item.Name == name);
        var indices = parameters.Index().ToDictionary(one => one.Item.Name, one => one.Index);
        List<Expr> knots = [];
        for (var knot = new Knot(index, 0); ; knot = knot with { Number = knot.Number + 1 })
        {
            if (indices.TryGetValue(Schedule.NameOf(knot), out int parameter))
            {
                knots.Add(new Variable(Schedule.NameOf(knot), Scope.Parameter, parameter));
            }
            else if (Means.TryGetValue(knot, out double mean))
            {
                knots.Add(mean);
            }
            else
            {
                break;
            }
        }

        // Span -1 is the time before the first knot. The last knot holds for ever.
        Expr Span(int knot)
        {
            if (knot < 0 || !drift.IsLinear || knot == knots.Count - 1)
            {
                return knot < 0 ? 0 : knots[knot];
            }

            var shareOfNext = (time - drift.DayOf(knot)) / drift.Every;
            return (knots[knot] * (1 - shareOfNext)) + (knots[knot + 1] * shareOfNext);
        }

        // Halving keeps the tree shallow.
        Expr Spans(int first, int last)
        {
            int middle = first + ((last - first + 1) / 2);
            return first == last
                ? Span(first)
                : new Apply(
                    Op.If,
                    new Apply(Op.Less, time, drift.DayOf(middle)),
                    Spans(first, middle - 1),
                    Spans(middle, last)
                );
        }

        return Spans(-1, knots.Count - 1);
    }

    private IEnumerable<Knot> UncertainKnots(int until) =>
        Schedule.Through(until).Where(knot => Schedule.FirstDayOf(knot) > lastSettledDay);

    private double[][] Draw(int until)
    {
        var ahead = fitted.Through(until);
        int known = Math.Min(fitted.Dimension, ahead.Dimension);
        var futures = new double[Futures][];
        for (int future = 0; future < Futures; future++)
        {
            var position = new double[ahead.Dimension];
            positions[(int)((long)future * positions.Count / Futures)].AsSpan(0, known).CopyTo(position);
            ahead.DrawKnots(position, first: fitted.Knots.Count, key.With(future).Stream());
            futures[future] = position;
        }

        double[][] byKnot = [.. UncertainKnots(until).Select(knot => GivenSettled(knot, ahead, futures))];
        return [.. Enumerable.Range(0, Futures).Select(future => Array.ConvertAll(byKnot, draws => draws[future]))];
    }

    /// <summary>
    /// A knot's draws, less their regression on the level of the last settled knots, which a place holds at its mean.
    /// The data often fixes a path's steps far better than its level, and a draw's level would then act as a jump.
    /// </summary>
    private double[] GivenSettled(Knot knot, ParameterSpace ahead, double[][] futures)
    {
        int coordinate = ahead.CoordinateOf(knot);
        double[] draws = Array.ConvertAll(futures, position => position[coordinate]);
        int[] settled =
        [
            .. fitted
                .Knots.Where(other => other.Drift == knot.Drift && Schedule.FirstDayOf(other) <= lastSettledDay)
                .TakeLast(LevelKnots)
                .Select(ahead.CoordinateOf),
        ];
        double[] levels = Array.ConvertAll(futures, position => settled.Sum(one => position[one]));
        double mean = levels.Average();
        double spread = levels.Sum(level => (level - mean) * (level - mean));
        if (!levels.AsSpan().ContainsAnyExcept(levels[0]))
        {
            return draws;
        }

        double slope = draws.Zip(levels, (draw, level) => draw * (level - mean)).Sum() / spread;
        return [.. draws.Zip(levels, (draw, level) => draw - (slope * (level - mean)))];
    }
}
