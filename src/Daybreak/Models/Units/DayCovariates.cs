using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units;

/// <summary>
/// Finds when each value in a column of days, such as <c>vaccinated</c>, becomes news: on its own day, or sooner if a
/// formula can tell it from a blank sooner, as <c>t >= vaccinated - 3</c> can. Until then a blank stands for it.
/// </summary>
/// <remarks>
/// Two sets of values agree up to a day if every formula comes out the same once all that is constant up to that day
/// has been worked out, by interval arithmetic over the days, the priors' ranges and the other columns. Loose bounds
/// can only make a value known sooner than need be.
/// </remarks>
internal sealed class DayCovariates
{
    /// <summary>Before any model day.</summary>
    private const int Dawn = -2 * Limits.DayNumber;

    private readonly ModelCalendar calendar;

    /// <summary>The indices of the covariates that hold days.</summary>
    private readonly int[] dayColumns;

    /// <summary>
    /// Those that read such a column, with every variable turned into a column of <see cref="ranges"/>.
    /// </summary>
    private readonly Expr[] formulas;

    /// <summary>Of the covariates, then the parameters, then any drift, and last the model day.</summary>
    private readonly Interval[] ranges;

    private DayCovariates(UnitModel model, ModelCalendar calendar)
    {
        this.calendar = calendar;
        var covariates = model.Units.Covariates;
        dayColumns = [.. Enumerable.Range(0, covariates.Count).Where(column => covariates[column].HoldsDays)];
        var anything = new Interval(double.NegativeInfinity, double.PositiveInfinity);
        ranges =
        [
            .. covariates.Select(_ => anything),
            .. model.Parameters.All.Select(one =>
                one.Prior is { } prior ? new Interval(prior.Lower, prior.Upper) : Interval.Point(one.Value)
            ),
            anything,
            anything,
        ];

        Expr AsColumn(Expr node) =>
            node switch
            {
                Variable { Scope: Scope.Parameter } one => new Variable("", Scope.Column, covariates.Count + one.Index),
                Variable { Scope: Scope.Focal } => new Variable("", Scope.Column, ranges.Length - 1),
                DriftPath path => new Variable($"{path.Drift}", Scope.Column, ranges.Length - 2),
                _ => node,
            };
        formulas =
        [
            .. FormulasOfOneUnit(model)
                .Where(formula => dayColumns.Any(column => formula.Uses(Scope.Column, column)))
                .Select(formula => formula.Rewrite(AsColumn)),
        ];
    }

    /// <summary>The model with <see cref="Covariate.KnownFrom"/> set for each of its columns of days.</summary>
    public static UnitModel Date(UnitModel model, ModelCalendar calendar)
    {
        if (!model.Units.Covariates.Any(covariate => covariate.HoldsDays))
        {
            return model;
        }

        var dating = new DayCovariates(model, calendar);
        return model with
        {
            Units = dating.Date(model.Units, isPlanned: _ => false),
            Roster = model.Roster is { } roster
                ? roster with
                {
                    Traits = dating.Date(roster.Traits, stay => roster.Stays[stay].Planned),
                }
                : null,
        };
    }

    private static IEnumerable<Expr> FormulasOfOneUnit(UnitModel model) =>
        [
            .. model.Routes.SelectMany(route => new[] { route.Infectivity, route.Susceptibility }),
            .. model.Sparks.Select(spark => spark.Hazard),
            .. model.OwnFormulas,
            .. model.ToRemoval?.Formulas ?? [],
        ];

    private static double[] Blanked(double[] days, IEnumerable<int> places)
    {
        double[] blanked = [.. days];
        foreach (int place in places)
        {
            blanked[place] = Covariate.NoDay;
        }

        return blanked;
    }

    /// <param name="units">Or the stays of a roster.</param>
    /// <param name="isPlanned">Whether all of one's days may be used ahead of time.</param>
    private UnitPopulation Date(UnitPopulation units, Func<int, bool> isPlanned)
    {
        var alike = EqualityComparer<double[]>.Create(
            (a, b) => a.AsSpan().SequenceEqual(b),
            days => days.Aggregate(0, HashCode.Combine)
        );
        Dictionary<double[], int[]> found = new(alike);
        int[][] knownFrom = Array.ConvertAll(dayColumns, _ => new int[units.Count]);
        for (int unit = 0; unit < units.Count; unit++)
        {
            double[] days = Array.ConvertAll(dayColumns, column => units.Covariates[column].Values[unit]);
            if (!found.TryGetValue(days, out int[]? known))
            {
                found[days] = known = KnownFrom(days);
            }

            for (int place = 0; place < days.Length; place++)
            {
                knownFrom[place][unit] = isPlanned(unit) ? -Observations.Never : known[place];
            }
        }

        Covariate[] covariates = [.. units.Covariates];
        foreach (var (column, known) in dayColumns.Zip(knownFrom))
        {
            covariates[column] = covariates[column] with { KnownFrom = known };
        }

        return units with
        {
            Covariates = covariates,
        };
    }

    /// <summary>
    /// For one unit's days. They become known in order, so that on any day the formulas cannot tell the whole set from
    /// those known so far.
    /// </summary>
    private int[] KnownFrom(double[] days)
    {
        bool IsDated(int place) => days[place] != Covariate.NoDay && Agree(days, Blanked(days, [place]), Dawn);
        int[] dated = [.. Enumerable.Range(0, days.Length).Where(IsDated).OrderBy(place => days[place])];
        int[] known = Array.ConvertAll(days, _ => -Observations.Never);
        int previous = -Observations.Never;
        foreach (var (rank, place) in dated.Index())
        {
            int ownDay = calendar.ModelDay(new CalendarDay((int)days[place]));
            previous = Math.Max(previous, FirstDifference(days, Blanked(days, dated[rank..]), ownDay));
            known[place] = previous;
        }

        return known;
    }

    /// <summary>
    /// The first day on which two sets may not agree, or <paramref name="latest"/> if that is sooner.
    /// </summary>
    private int FirstDifference(double[] days, double[] others, int latest)
    {
        if (Agree(days, others, latest - 1))
        {
            return latest;
        }

        if (!Agree(days, others, Dawn))
        {
            return -Observations.Never;
        }

        int agreed = Dawn;
        int differs = latest - 1;
        while (differs - agreed > 1)
        {
            int middle = agreed + ((differs - agreed) / 2);
            (agreed, differs) = Agree(days, others, middle) ? (middle, differs) : (agreed, middle);
        }

        return differs;
    }

    private bool Agree(double[] days, double[] others, int lastDay) =>
        formulas.All(formula => WorkedOut(formula, days, lastDay) == WorkedOut(formula, others, lastDay));

    /// <summary>The formula with these days put in, and without what is constant up to a last day.</summary>
    private Expr WorkedOut(Expr formula, double[] days, int lastDay)
    {
        foreach (var (column, day) in dayColumns.Zip(days))
        {
            ranges[column] = Interval.Point(day);
        }

        ranges[^1] = new Interval(Dawn, lastDay);
        Expr ValueIfConstant(Expr node) =>
            Interval.Of(node, [], ranges) is var range && range.Low == range.High ? range.Low : node;
        return formula.Rewrite(ValueIfConstant).Fold(variable => variable);
    }
}
