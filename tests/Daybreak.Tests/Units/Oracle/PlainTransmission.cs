using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>The hazards of a model at one value of its parameters, from a table of all pairs.</summary>
internal sealed class PlainTransmission
{
    private readonly UnitModel model;
    private readonly double[] values;

    /// <summary>By route, source and target: every way in which the two meet.</summary>
    private readonly List<Link>[,,] links;

    public PlainTransmission(UnitModel model, double[] values)
    {
        this.model = model;
        this.values = values;
        var units = model.Units;
        double[][] covariates = [.. Enumerable.Range(0, units.Count).Select(units.CovariatesOf)];
        links = new List<Link>[model.Routes.Count, units.Count, units.Count];
        for (int r = 0; r < model.Routes.Count; r++)
        {
            var route = model.Routes[r];
            bool changes = Changes(route);
            var contacts = ContactsOf(route)
                ??
                [
                    .. from k in Enumerable.Range(0, units.Count)
                    from l in Enumerable.Range(0, units.Count)
                    where k != l
                    select new Contact(k, l, 1),
                ];
            foreach (var contact in contacts)
            {
                double[] between = units.PairColumns(contact.From, contact.To, contact.Weight);
                double On(int day) =>
                    route.Infectivity.Evaluate(values, covariates[contact.From], [day])
                    * route.Susceptibility.Evaluate(values, covariates[contact.To], [day])
                    * route.Kernel.Evaluate(values, between, [day]);
                double steady = On(0);
                var link = new Link(changes ? On : _ => steady, contact.FirstDay, contact.LastDay);
                (links[r, contact.From, contact.To] ??= []).Add(link);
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
                Math.Max(1, days.Max(day => route.Notified.Evaluate(values, [], [day])))
                * days.Max(day => route.ByDay.Evaluate(values, [day]))
                * days.Max(day => route.ByAge.Evaluate(values, [day - firstDay]));
            int[] distinctDays = Changes(route) ? days : [lastDay];
            var pairs =
                from k in Enumerable.Range(0, model.Units.Count)
                from l in Enumerable.Range(0, model.Units.Count)
                from link in links[r, k, l] ?? []
                from day in distinctDays
                select link.Pair(day);
            if (pairs.Any(pair => !(pair >= 0) || (model.Form == HazardForm.Probability && level * pair >= 1)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether any route's infectivity by age is positive at this age or a later one.</summary>
    public bool CanInfectFromAge(int age) =>
        model.Routes.Any(route => Enumerable.Range(age, 50).Any(later => route.ByAge.Evaluate(values, [later]) > 0));

    public double Spark(int target, int day) => model.Sparks.Count == 0 ? 0 : SumOfSparks(target, day);

    /// <summary>
    /// The hazard on a day along one route, from a source whose observed events are <paramref name="events"/>.
    /// </summary>
    public double Hazard(int routeIndex, Infection source, UnitRecord events, int target, int day)
    {
        bool justLeft = events.Left && (day == events.Removed || day == events.Removed + 1);
        bool absent = day >= events.Removed || day < model.Units.Entered?[source.Unit];
        if (day < source.Onset || (absent && !justLeft) || links[routeIndex, source.Unit, target] is not { } ways)
        {
            return 0;
        }

        var route = model.Routes[routeIndex];
        double level =
            route.ByDay.Evaluate(values, [day])
            * route.ByAge.Evaluate(values, [day - source.Onset])
            * (day >= events.Notified ? route.Notified.Evaluate(values, [], [day]) : 1);
        double hazard = 0;
        foreach (var (pairOn, firstDay, lastDay) in ways)
        {
            // Only a movement that is dated from the departure on outlasts the stay.
            if (firstDay <= day && day <= lastDay && (!absent || firstDay >= events.Removed))
            {
                double pair = pairOn(day);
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

    private static bool Changes(Route route) =>
        (route.Infectivity * route.Susceptibility * route.Kernel).Uses(Scope.Focal);

    /// <summary>
    /// A contact between two sites joins every stay of one to every stay of the other, whatever their days. So nothing
    /// is taken from the library's own matching of contacts to stays.
    /// </summary>
    private IReadOnlyList<Contact> ContactsOf(Route route)
    {
        if (model.Roster?.Contacts.GetValueOrDefault(route.Name) is not { } betweenSites)
        {
            return route.Contacts;
        }

        var staysAt = model.Roster.Stays.Where(stay => stay.Unit != Stay.NoUnit).ToLookup(stay => stay.Site);
        return
        [
            .. from contact in betweenSites
            from source in staysAt[contact.From]
            from target in staysAt[contact.To]
            select contact with
            {
                From = source.Unit,
                To = target.Unit,
            },
        ];
    }

    private double SumOfSparks(int target, int day) =>
        model.Sparks.Sum(spark =>
            spark.Hazard.Evaluate(values, model.Units.CovariatesOf(target), [day]) * spark.ByDay.Evaluate(values, [day])
        );

    /// <summary>One way in which two units meet, with its <c>pair</c> by day.</summary>
    private readonly record struct Link(Func<int, double> Pair, int FirstDay, int LastDay);
}
