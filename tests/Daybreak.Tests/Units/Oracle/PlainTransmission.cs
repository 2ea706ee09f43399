using Daybreak.Models.Units.Definition;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>The hazards of a model at one value of its parameters, from a table of all pairs.</summary>
internal sealed class PlainTransmission
{
    private readonly UnitModel model;
    private readonly double[] values;

    /// <summary>By route, source and target: every way in which the two meet.</summary>
    private readonly List<(double Pair, int FirstDay, int LastDay)>[,,] links;

    public PlainTransmission(UnitModel model, double[] values)
    {
        this.model = model;
        this.values = values;
        var units = model.Units;
        links = new List<(double, int, int)>[model.Routes.Count, units.Count, units.Count];
        for (int r = 0; r < model.Routes.Count; r++)
        {
            var route = model.Routes[r];
            var contacts = route.Contacts
                ??
                [
                    .. from k in Enumerable.Range(0, units.Count)
                    from l in Enumerable.Range(0, units.Count)
                    where k != l
                    select new Contact(k, l, 1),
                ];
            foreach (var contact in contacts)
            {
                double pair =
                    route.Infectivity.Evaluate(values, units.CovariatesOf(contact.From))
                    * route.Susceptibility.Evaluate(values, units.CovariatesOf(contact.To))
                    * route.Kernel.Evaluate(values, units.PairColumns(contact.From, contact.To, contact.Weight));
                (links[r, contact.From, contact.To] ??= []).Add((pair, contact.FirstDay, contact.LastDay));
            }
        }
    }

    /// <summary>
    /// Whether no pair is negative and, in the probability form, none reaches 1 at the highest level of the days from
    /// <paramref name="firstDay"/> to <paramref name="lastDay"/>.
    /// </summary>
    public bool Allowed(int firstDay, int lastDay)
    {
        var days = Enumerable.Range(firstDay, Math.Max(1, lastDay - firstDay + 1)).ToArray();
        for (int r = 0; r < model.Routes.Count; r++)
        {
            var route = model.Routes[r];
            double level =
                Math.Max(1, route.Notified.Evaluate(values))
                * days.Max(day => route.ByDay.Evaluate(values, [day]))
                * days.Max(day => route.ByAge.Evaluate(values, [day - firstDay]));
            var pairs =
                from k in Enumerable.Range(0, model.Units.Count)
                from l in Enumerable.Range(0, model.Units.Count)
                from link in links[r, k, l] ?? []
                select link.Pair;
            if (pairs.Any(pair => !(pair >= 0) || (model.Form == HazardForm.Probability && level * pair >= 1)))
            {
                return false;
            }
        }

        return true;
    }

    public double Spark(int target, int day) => model.Sparks.Count == 0 ? 0 : SumOfSparks(target, day);

    /// <summary>
    /// The hazard on a day along one route, from a source whose observed events are <paramref name="events"/>.
    /// </summary>
    public double Hazard(int routeIndex, Infection source, UnitRecord events, int target, int day)
    {
        if (day < source.Onset || day >= events.Removed || links[routeIndex, source.Unit, target] is not { } ways)
        {
            return 0;
        }

        var route = model.Routes[routeIndex];
        double level =
            route.ByDay.Evaluate(values, [day])
            * route.ByAge.Evaluate(values, [day - source.Onset])
            * (day >= events.Notified ? route.Notified.Evaluate(values) : 1);
        double hazard = 0;
        foreach (var (pair, firstDay, lastDay) in ways)
        {
            if (firstDay <= day && day <= lastDay)
            {
                hazard += model.Form == HazardForm.Rate ? level * pair : -Math.Log(1 - (level * pair));
            }
        }

        return hazard;
    }

    /// <param name="history">The infections.</param>
    /// <param name="events">One for every unit.</param>
    /// <param name="target">The unit exposed.</param>
    /// <param name="day">The day of exposure.</param>
    public double Pressure(ReadOnlySpan<Infection> history, UnitRecord[] events, int target, int day)
    {
        double pressure = Spark(target, day);
        foreach (var source in history)
        {
            for (int route = 0; route < model.Routes.Count; route++)
            {
                pressure += Hazard(route, source, events[source.Unit], target, day);
            }
        }

        return pressure;
    }

    private double SumOfSparks(int target, int day) =>
        model.Sparks.Sum(spark =>
            spark.Hazard.Evaluate(values, model.Units.CovariatesOf(target)) * spark.ByDay.Evaluate(values, [day])
        );
}
