using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Tests.Inference;

namespace Daybreak.Tests.Reporting.Page;

/// <summary>
/// Results with every table that the page draws, of any size and with any names, made without fitting anything.
/// </summary>
/// <param name="name">Turns a plain name into the one that the user gave.</param>
internal sealed class Invented(Func<string, string> name)
{
    private const int Today = 40;
    private static readonly string[] Groups = ["0-4", "5-14", "15-64", "65+"],
        Free = ["beta", "gamma", "kappa"],
        Plans = ["No change", "Ring cull", "Vaccinate"];
    private readonly Rng rng = RandomKey.FromSeed(1).Stream();

    public static Invented Plain => new(text => text);

    private static IEnumerable<int> Past => Enumerable.Range(1, Today);

    /// <summary>
    /// The first 2% of the units are cases, and the next 5% are culled. Of the rest, each has less risk than the one
    /// before.
    /// </summary>
    public ResultSet Units(int count)
    {
        int cases = count / 50,
            gone = cases + (count / 20);
        string Id(int unit) => name($"F{unit}");
        object?[] Unit(int unit)
        {
            double risk = unit < gone ? 0 : 0.9 / (1 + (0.1 * (unit - gone))),
                reach = 0.2 + (2.0 * unit / count);
            string status =
                unit < cases / 4 ? "notified"
                : unit < cases ? "removed"
                : unit < gone ? "culled"
                : "at risk";
            return
            [
                Id(unit),
                status,
                unit < cases ? 1 : risk,
                risk / 2,
                risk * 0.8,
                risk * 3 * rng.NextDouble(),
                -3 + (reach * rng.Normal() / 2),
                54.5 + (reach * rng.Normal() / 2),
            ];
        }

        var known = Enumerable.Range(0, cases);
        (string, double)[] series = [("notified", 1), ("infections", 1.5), ("undetected", 6)];
        return Results(
            "units",
            "notified",
            ("undetected", 6 * Wave(Today)),
            [
                Table(
                    "risk",
                    "id status p_infected p_infected_7d p_notified_7d onward_infections longitude latitude",
                    Enumerable.Range(0, count).Select(Unit)
                ),
                Table(
                    "epidemic",
                    "day variable *",
                    from day in Past
                    from each in series
                    select Row(each.Item2 * Wave(day), Day(day), each.Item1)
                ),
                Table("reproduction", "day *", Past.Select(day => Row(3 - (day / 25.0), Day(day)))),
                Table(
                    "infection_days",
                    "id notified infected_q2.5 infected_q50 infected_q97.5",
                    known.Select(unit => new object?[] { Id(unit), Day(Today - (unit % 30)), Day(1), Day(5), Day(9) })
                ),
                Table(
                    "sources",
                    "id kind source probability",
                    known.SelectMany(unit =>
                        new object?[][] { [Id(unit), "unit", Id(unit / 2), 0.7], [Id(unit), "hidden", null, 0.3] }
                    )
                ),
                Table(
                    "introduction",
                    "day probability",
                    Past.Take(4).Select(day => new object?[] { Day(day), day / 10.0 })
                ),
                Table(
                    "first_case",
                    "id probability",
                    [
                        [Id(0), 0.9],
                        [Id(1), 0.1],
                    ]
                ),
                Table("routes", "route *", [Row(0.7, name("local")), Row(0.3, name("market"))]),
                Table(
                    "curves",
                    "curve covariate value *",
                    [
                        .. Past.Select(step => Row(Math.Exp(-step / 8.0), "kernel", "d", step / 4.0)),
                        .. Past.Select(step => Row(Math.Sqrt(step), "infectivity", name("cattle"), 10.0 * step)),
                        Row(1, "susceptibility", name("type"), name("dairy")),
                        Row(2, "susceptibility", name("type"), name("beef")),
                    ]
                ),
                Forecast([
                    .. series.Select(each => (each.Item1, "all", each.Item2)),
                    ("cumulative_notified", "all", 10),
                ]),
            ]
        );
    }

    public ResultSet Population()
    {
        string[] groups = [.. Groups.Select(name), "all"];
        string visits = name("consultations"),
            swabs = name("swabs");
        return Results(
            "population",
            visits,
            ("R_effective", 1.4),
            [
                Table(
                    "trajectory",
                    "day variable group *",
                    [
                        .. from day in Past
                        from each in groups
                        select Row(1000 * Wave(day), Day(day), "infections", each),
                        .. from day in Past
                        from each in groups.Index()
                        select Row(day / (200.0 + (50 * each.Index)), Day(day), "attack_rate", each.Item),
                        .. Past.Select(day => Row(3 - (day / 25.0), Day(day), "R_effective", "all")),
                    ]
                ),
                Table(
                    "fit",
                    "day stream group observed tested *",
                    [
                        .. from day in Past
                        from each in groups[..^1]
                        select Row(Wave(day), Day(day), visits, each, Noisy(Wave(day)), null),
                        .. from day in Past
                        from each in groups[..2]
                        select Row(Wave(day), Day(day), swabs, each, Noisy(Wave(day)), 50),
                    ]
                ),
                Forecast([
                    .. groups.Select(each => ("infections", each, 1000.0)),
                    .. groups.Select(each => (visits, each, 1.0)),
                ]),
            ]
        );
    }

    private static DateOnly Day(int day) => new DateOnly(2031, 3, 1).AddDays(day);

    private static double Wave(int day) => Math.Round(30 / (1 + Math.Exp((30 - day) / 7.0)));

    /// <summary>Some cells, and then an estimate within 20% of <paramref name="median"/>.</summary>
    private static object?[] Row(double median, params object?[] cells) =>
        [.. cells, .. new Estimate(median, median / 10, 0.8 * median, median, 1.2 * median).Cells];

    /// <summary>A star among the columns stands for those of an estimate.</summary>
    private static ResultTable Table(string title, string columns, IEnumerable<object?[]> rows)
    {
        var table = new ResultTable(
            title,
            columns.Split(' ').SelectMany(column => column == "*" ? Estimate.Columns : [column])
        );
        foreach (var row in rows)
        {
            table.Add(row);
        }

        return table;
    }

    private static ResultTable Forecast(IEnumerable<(string Target, string Location, double Scale)> series)
    {
        double[] levels = [0.025, 0.25, 0.5, 0.75, 0.975];
        return Table(
            "forecast",
            "target location target_end_date output_type_id value",
            from each in series
            from day in Enumerable.Range(Today + 1, 14)
            from level in levels
            select new object?[] { each.Target, each.Location, Day(day), level, each.Scale * Wave(day) * (0.5 + level) }
        );
    }

    private double Noisy(double value) => Math.Round(value * (1 + (rng.Normal() / 10)));

    /// <summary>Adds the tables that both kinds have. The last day raises an alarm.</summary>
    private ResultSet Results(string kind, string target, (string Name, double Value) derived, ResultTable[] own) =>
        new(
            kind,
            Day(Today),
            [
                .. own,
                Table(
                    "summary",
                    "day variable *",
                    Past.SelectMany(day =>
                        Free.Select(each => Row(1 + (1.0 / day), Day(day), each))
                            .Append(Row(derived.Value * day / Today, Day(day), derived.Name))
                    )
                ),
                Table(
                    "draws",
                    string.Join(' ', Free),
                    Enumerable.Range(0, 100).Select(_ => Array.ConvertAll(Free, _ => (object?)rng.Exponential()))
                ),
                Table(
                    "diagnostics",
                    "day log_predictive min_ess resamplings sweeps correlation capped refitted rhat "
                        + "audit_error audit_redone",
                    Past.Select(day =>
                        new object?[] { Day(day), -3.0 * day, 500.0, 1, 4, 0.05, false, false, null, 0.001, false }
                    )
                ),
                Table(
                    "checks",
                    "day target observed expected pit drift alarm",
                    Past.Select(day =>
                        new object?[]
                        {
                            Day(day),
                            target,
                            Noisy(Wave(day)),
                            Wave(day),
                            rng.NextDouble(),
                            0.0,
                            day == Today,
                        }
                    )
                ),
                Table(
                    "policies",
                    "policy outcome change change_se p_best p_best_se *",
                    Plans.Select(
                        (plan, i) => Row(300.0 / (i + 1), name(plan), "cases", -100.0 * i, 2.345, i / 3.0, 0.01)
                    )
                ),
                Table(
                    "policy_curves",
                    "policy day *",
                    from plan in Plans.Index()
                    from day in Past
                    select Row(7.5 * day / (plan.Index + 1), name(plan.Item), Day(Today + day))
                ),
            ]
        )
        {
            Title = name("Invented"),
            Particles = 1000,
            Notes = [name("A note.")],
            Parameters = new([.. Free.Select(each => new Parameter(each, new CountModel.UnitExponential()))]),
        };
}
