using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Moves;

/// <summary>One drift's knots so far, and proposals that move them along a line.</summary>
/// <remarks>
/// A line is <c>x + δ v</c>, for some weights <c>v</c> on consecutive knots. Given all else, the prior of δ is normal.
/// A proposal keeps part of the present distance from its mean and draws the rest afresh, so it leaves the prior
/// unchanged (Crank-Nicolson). Only the likelihood can then refuse it, however small the drift's steps are.
/// </remarks>
internal sealed class DriftKnots
{
    /// <summary>The best random-walk step for a Gaussian in one dimension, in standard deviations.</summary>
    private const double StepDeviations = 2.4;

    /// <summary>A step is shortened by the factor U to this power, for a uniform U.</summary>
    private const double ShorteningPower = 0.5;

    private readonly ParameterSpace parameters;
    private readonly KnotSchedule schedule;
    private readonly Drift drift;

    /// <summary>By knot.</summary>
    private readonly int[] coordinates;

    /// <summary>A route in <see cref="DayRuns"/> reads this day's knots on all earlier days too.</summary>
    private readonly int firstRunDay;

    private DriftKnots(UnitModel model, int index)
    {
        parameters = model.Parameters;
        schedule = parameters.Schedule!;
        drift = schedule.Drifts[index];
        coordinates = [.. parameters.Knots.Where(knot => knot.Drift == index).Select(parameters.CoordinateOf)];
        firstRunDay = HazardTerm.HasDayRuns(model) ? DayRuns.Span(model).First : int.MinValue;

        bool Reads(Expr formula) => formula.Paths().Any(path => path.Drift == index);
        InTransmission = model.TransmissionFormulas.Any(Reads);
        InEffort = Reads(model.Effort);
    }

    public int Count => coordinates.Length;

    public bool InTransmission { get; }

    public bool InEffort { get; }

    /// <summary>For each of a model's drifts that has begun.</summary>
    public static DriftKnots[] Of(UnitModel model) =>
        [.. model.Parameters.Knots.Select(knot => knot.Drift).Distinct().Select(drift => new DriftKnots(model, drift))];

    /// <summary>The newest knot that acts on a day, or -1.</summary>
    public int KnotOn(int day) => Math.Min(Count, drift.KnotsBy(schedule.CalendarDayOf(day))) - 1;

    /// <summary>The days of exposure on which any of a line's knots acts.</summary>
    public ExposureDays DaysOf(Line line)
    {
        int first = ModelDayOf(drift.FirstDayOf(line.First));
        int end = ModelDayOf(drift.DayOf(line.First + line.Weights.Length));
        return new(first <= firstRunDay ? int.MinValue : first, end);
    }

    /// <summary>Raises one knot, and those less than <paramref name="reach"/> from it by less and less.</summary>
    public Line Tent(int peak, int reach)
    {
        int first = Math.Max(0, peak - reach + 1);
        var weights = new double[Math.Min(Count, peak + reach) - first];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = 1 - (Math.Abs(first + i - peak) / (double)reach);
        }

        return new(first, weights);
    }

    /// <summary>Changes the step to one knot, and keeps the steps to all later ones.</summary>
    public Line Tail(int first, ReadOnlySpan<double> position)
    {
        double persistence = drift.Persistence.Evaluate(parameters.ToValues(position));
        return new(first, [.. Enumerable.Range(0, Count - first).Select(later => Math.Pow(persistence, later))]);
    }

    /// <summary>Raises every knot alike.</summary>
    public Line Shift() => new(0, [.. Enumerable.Repeat(1.0, Count)]);

    /// <summary>Moves a position along a line, and returns log q(old | new) - log q(new | old).</summary>
    /// <remarks>That is minus the change in the log prior.</remarks>
    /// <param name="position">Changed in place.</param>
    /// <param name="values">Only those of the named parameters are read.</param>
    /// <param name="line">The direction.</param>
    /// <param name="information">About the precision that the likelihood has for δ. It must not depend on δ.</param>
    /// <param name="rng">For the step.</param>
    public double Propose(Span<double> position, ReadOnlySpan<double> values, Line line, double information, Rng rng)
    {
        // Along the line, -log prior = precision × δ² / 2 + slope × δ + a constant.
        double precision = 0;
        double slope = 0;
        for (int knot = line.First; knot <= Math.Min(Count - 1, line.First + line.Weights.Length); knot++)
        {
            var (mean, sd) = StepTo(knot, position, values);
            double change = (line[knot] - drift.Step(knot, line[knot - 1], values).Mean) / sd;
            precision += change * change;
            slope += change * (position[coordinates[knot]] - mean) / sd;
        }

        double shortening = Math.Exp(-ShorteningPower * rng.Exponential());
        double stride = Math.Min(1, shortening * StepDeviations * Math.Sqrt(precision / information));
        double kept = Math.Sqrt(1 - (stride * stride));
        double step = (-(1 - kept) * slope / precision) + (stride * rng.Normal() / Math.Sqrt(precision));
        for (int i = 0; i < line.Weights.Length; i++)
        {
            position[coordinates[line.First + i]] += step * line.Weights[i];
        }

        return (precision * step * step / 2) + (slope * step);
    }

    /// <summary>
    /// After a change in the named parameters, moves the knots so that each step is as many standard deviations as it
    /// was. Returns the log of the Jacobian.
    /// </summary>
    public double Follow(ReadOnlySpan<double> before, Span<double> after)
    {
        double[] oldValues = parameters.ToValues(before);
        double[] newValues = parameters.ToValues(after);
        double logJacobian = 0;
        for (int knot = 0; knot < Count; knot++)
        {
            var old = StepTo(knot, before, oldValues);
            var (mean, sd) = StepTo(knot, after, newValues);
            after[coordinates[knot]] = mean + (sd * (before[coordinates[knot]] - old.Mean) / old.Sd);
            logJacobian += Math.Log(sd / old.Sd);
        }

        return logJacobian;
    }

    /// <summary>The first model day whose <c>t</c> is at least this.</summary>
    private int ModelDayOf(int time) => (int)Math.Ceiling((time - schedule.Origin) / (double)schedule.Step);

    private (double Mean, double Sd) StepTo(int knot, ReadOnlySpan<double> position, ReadOnlySpan<double> values) =>
        drift.Step(knot, knot == 0 ? 0 : position[coordinates[knot - 1]], values);

    /// <summary>Weights for the knots from the first on. All others have 0.</summary>
    public readonly record struct Line(int First, double[] Weights)
    {
        public double this[int knot] => (uint)(knot - First) < (uint)Weights.Length ? Weights[knot - First] : 0;
    }
}
