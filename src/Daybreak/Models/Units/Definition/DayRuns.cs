using Daybreak.Formulas;

namespace Daybreak.Models.Units.Definition;

/// <summary>
/// Takes the day out of a route that <see cref="Route.UsesDay"/>, by cutting it into <i>runs</i> of days on which none
/// of its formulas changes for any unit.
/// </summary>
/// <remarks>
/// A run depends only on the formulas' values on its own days. So later days add runs and change none, and a date in a
/// column has no effect until it changes a value.
/// </remarks>
internal static class DayRuns
{
    /// <summary>Without a start, the runs begin twice as early as an onset with this chance could be.</summary>
    private const double RareDelay = 1e-6;

    /// <summary>That onset is looked for among so many units, since their periods may differ.</summary>
    private const int TriedUnits = 32;

    /// <summary>
    /// The route for each run among the days from <paramref name="first"/> up to <paramref name="end"/>. There is at
    /// least one. The first also serves the route's earlier days, and the last its later ones.
    /// </summary>
    /// <param name="route">With its fixed parameters put in.</param>
    /// <param name="units">The population.</param>
    /// <param name="first">The first day of exposure.</param>
    /// <param name="end">The day after the last.</param>
    public static IEnumerable<Route> Of(Route route, UnitPopulation units, int first, int end)
    {
        int from = Math.Clamp(first, route.FirstDay, route.EndDay - 1);
        int to = Math.Min(end, route.EndDay);
        DatedFormula Dated(Expr formula, UnitPopulation? ofUnits) =>
            new(formula, ofUnits, route, from) { Horizon = end };
        var infectivity = Dated(route.Infectivity, units);
        var susceptibility = Dated(route.Susceptibility, units);
        var kernel = Dated(route.Kernel, null);
        var notified = Dated(route.Notified, null);

        DatedFormula[] formulas = [infectivity, susceptibility, kernel, notified];
        var laterDays = Enumerable.Range(from + 1, Math.Max(0, to - from - 1));
        int[] starts = [from, .. laterDays.Where(day => formulas.Any(formula => formula.ChangesOn(day)))];
        foreach (var (run, day) in starts.Index())
        {
            int? runFirst = run > 0 ? day : null;
            int? runEnd = run + 1 < starts.Length ? starts[run + 1] : null;
            yield return route with
            {
                Infectivity = infectivity.On(day),
                Susceptibility = susceptibility.On(day),
                Kernel = kernel.On(day),
                Notified = notified.On(day),
                ByDay = (Route.Window(runFirst, runEnd) * route.ByDay).Fold(variable => variable),
                FirstDay = runFirst ?? route.FirstDay,
                EndDay = runEnd ?? route.EndDay,
            };
        }
    }

    /// <summary>A model's days of exposure, up to but not including the end.</summary>
    public static (int First, int End) Span(UnitModel model)
    {
        var recorded = model.Observed.Records.SelectMany(record =>
            new[] { record.Notified, record.Removed, record.BoundsKnown }
        );
        int[] events =
        [
            .. recorded.Concat(model.Observed.Tests.Select(test => test.Day)).Where(day => day < Observations.Never),
        ];
        int end = model.Horizon ?? events.DefaultIfEmpty(model.Start ?? 0).Max();
        return (model.Start ?? events.Append(end).Min() - (2 * LongestDelay(model)), end);
    }

    /// <summary>The days from onset by which all but <see cref="RareDelay"/> are notified, at the priors' medians.</summary>
    private static int LongestDelay(UnitModel model)
    {
        double[] medians = [.. model.Parameters.All.Select(one => one.Prior?.Quantile(0.5) ?? one.Value)];
        var mass = new double[Period.Longest + 1];
        int DelayOf(int unit)
        {
            model.ToNotification?.Mass(medians, mass, model.Units.CovariatesOf(unit));
            int days = 1;
            for (double later = 1 - mass[0] - mass[1]; later > RareDelay && days < Period.Longest; later -= mass[days])
            {
                days++;
            }

            return days;
        }

        var tried = Enumerable.Range(0, TriedUnits).Select(i => (int)((long)i * model.Units.Count / TriedUnits));
        return tried.Distinct().Max(DelayOf);
    }
}
