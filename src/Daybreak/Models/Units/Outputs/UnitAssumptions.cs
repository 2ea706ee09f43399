using Daybreak.Formulas;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;
using static Daybreak.Results.Wording;

namespace Daybreak.Models.Units.Outputs;

/// <summary>What the unit model's headlines take for granted, in this outbreak and on this day.</summary>
/// <param name="situation">What is known today.</param>
/// <param name="values">Typical values of the parameters.</param>
/// <param name="days">How the data writes a day.</param>
internal sealed class UnitAssumptions(KnownSituation situation, double[] values, IDays days)
{
    /// <summary>The headlines that come from simulated futures. R counts the infections still to come.</summary>
    private const Headline Ahead = Headline.Reproduction | Headline.Forecast | Headline.Risk | Headline.Policies;

    private readonly UnitModel model = situation.Model;
    private readonly int today = situation.Today;

    /// <summary>Null if no unit comes or goes.</summary>
    private readonly StayAssumptions? stays = FutureStays.AreNeeded(situation.Model)
        ? new(situation, days, Ahead)
        : null;

    /// <summary>Those peculiar to the outbreak come first, since a reader may stop there.</summary>
    public IReadOnlyList<Assumption> All() =>
        [
            .. ListOfUnits(),
            .. NoRecentCase(),
            .. stays?.All() ?? [],
            .. situation.CarriedContacts.SelectMany(route => Contacts(route.Key, route.Value)),
            .. Culls(),
            .. ConfirmedCases(),
            .. Transmission(),
            Removal(),
            .. Notification(),
        ];

    private static string Quote(string route) => Input.Phrases.Quote(route);

    private IEnumerable<Assumption> ListOfUnits()
    {
        var list = new UnitList(model.Units.Count, situation.Known);
        if (list.IsMostlySpent && stays?.IsRenewed != true)
        {
            string left = $"{Count(list.AtRisk, "listed unit")} still at risk";
            string clause = list.AtRisk == 0 ? "no unit is left to infect" : $"only the {left} can be infected";
            yield return list.IsSpent
                ? new(Ahead, clause, list.Warning) { Withholds = (Ahead & ~Headline.Risk) | Headline.Estimates }
                : new(Ahead | Headline.Estimates, clause, "If other units could be infected, add them to the table.");
        }
    }

    private IEnumerable<Assumption> NoRecentCase()
    {
        if (LateRemovals.Of(situation.Known, days) is { } late && late.LastRemoval == today)
        {
            yield return new(Ahead | Headline.Estimates, $"no case has been found since {days.InWords(late.LastCase)}");
        }
    }

    private IEnumerable<Assumption> Contacts(string name, RecentContacts recent)
    {
        string route = Quote(name);
        string window = $"{days.InWords(recent.First)} to {days.InWords(recent.Last)}";
        string remedy = "If they have stopped, set carry_days = 0 in the route.";
        if (recent.StoppedAfter is int end)
        {
            yield return new(
                Headline.Estimates | Ahead,
                $"no contact of {route} has begun since {days.InWords(end)}",
                $"The contacts of {route} end on {days.InWords(end)}, and the fit takes it that none has begun since. "
                    + "If the table is behind, bring it up to date."
            );
        }

        if (recent.Replayed > 0)
        {
            yield return new(
                Ahead,
                $"the contacts of {route} go on as they did from {window}, between the same units",
                $"Recent contacts of {route} are carried forward: those from {window} are replayed. " + remedy
            );
        }
        else
        {
            string why = recent.First > recent.Last ? "carry_days is 0" : $"the table has none to replay from {window}";
            yield return new(
                Ahead,
                $"no new contact of {route} begins",
                $"No new contacts of {route} are carried forward, since {why}. "
                    + "If they go on, R and the forecasts are too low."
            );
        }

        if (recent.Prolonged > 0)
        {
            yield return new(
                Ahead,
                $"the lasting contacts of {route} that end with its table go on",
                $"The table of {route} ends with {Count(recent.Prolonged, "lasting contact")}, carried forward. "
                    + remedy
            );
        }

        if (recent.Lapsing > 0)
        {
            yield return new(Ahead, $"the lasting contacts of {route} end on their last_day, and none replaces them");
        }
    }

    private IEnumerable<Assumption> Culls()
    {
        bool IsPreEmptive(UnitRecord record) =>
            record.Culled
            && !record.IsCase
            && situation.KnownSince.GetValueOrDefault(record.Unit, int.MaxValue) > record.Removed;

        int[] culls = [.. situation.Known.Records.Where(IsPreEmptive).Select(record => record.Removed)];
        if (culls.Length > 0)
        {
            string detail =
                $"The data has {Count(culls.Length, "pre-emptive cull")}, "
                + $"up to {days.InWords(culls.Max())}. "
                + "If culling will go on, state it in a file of policies.";
            string none =
                stays?.HasPlannedCulls == true
                    ? "there are no unplanned culls of units that are not cases"
                    : "there are no more pre-emptive culls";
            yield return new(Ahead & ~Headline.Policies, none, detail);
            yield return new(Headline.Policies, $"{none} but a policy's own", detail);
        }
    }

    private IEnumerable<Assumption> ConfirmedCases()
    {
        if (situation.KnownCases.Any(situation.IsConfirmed))
        {
            yield return new(
                Ahead,
                model.NeverNotifies
                    ? "a unit that tested positive spreads like one that is not known"
                    : "a confirmed case that is not yet notified spreads and waits like an unknown one"
            );
        }
    }

    /// <summary>A route's phases are routes of one name, each with its own multiplier by day.</summary>
    private IEnumerable<Assumption> Transmission()
    {
        var routes = model.Routes.Concat(model.Sparks.Select(spark => spark.AsRoute())).GroupBy(route => route.Name);
        bool anyChanges = false;
        foreach (var phases in routes)
        {
            Expr[] byDay =
            [
                .. phases
                    .Select(route => route.ByDay.WithDriftsAt(1).Fold(model.Parameters))
                    .Where(formula => formula.Uses(Scope.Column)),
            ];
            if (phases.Where(route => route.EndDay > today).Any(route => route.TimedFormulas.Any(one => one.Drifts())))
            {
                anyChanges = true;
                yield return new(
                    Ahead,
                    $"transmission by {Quote(phases.Key)} goes on drifting, by steps like those so far",
                    "Each future draws its own path from today's. A rise or fall so far is not taken to go on."
                );
            }

            bool UsesDay(Route route) => route.TimedFormulas.Any(one => one.WithDriftsAt(1).Uses(Scope.Focal));
            if (phases.Any(route => UsesDay(route) && route.EndDay > today))
            {
                anyChanges = true;
                yield return new(
                    Ahead,
                    $"transmission by {Quote(phases.Key)} goes on changing as its formulas say",
                    "They are taken beyond today as they are written, with the days in the data that are known today."
                );
            }
            else if (NextChange(byDay) is int day)
            {
                anyChanges = true;
                yield return new(
                    Ahead,
                    $"transmission by {Quote(phases.Key)} changes as the model file says, next on {days.InWords(day)}"
                );
            }
            else if (byDay.SelectMany(formula => formula.Nodes()).OfType<Curve>().FirstOrDefault() is { } table)
            {
                yield return new(
                    Ahead,
                    $"by_day of {Quote(phases.Key)} stays at its last value, {Number(table.Values[^1])}"
                );
            }
        }

        if (!anyChanges)
        {
            yield return new(Ahead & ~Headline.Policies, "transmission stays as it is today");
            yield return new(Headline.Policies, "only a policy changes transmission");
        }
    }

    /// <summary>The first day to come, if any, on which a multiplier differs from today's.</summary>
    private int? NextChange(Expr[] byDay)
    {
        bool Differs(int day) =>
            byDay.Any(formula => formula.Evaluate(values, [day]) != formula.Evaluate(values, [today]));

        return Enumerable.Range(today + 1, Period.Longest).Where(Differs).Select(day => (int?)day).FirstOrDefault();
    }

    private Assumption Removal()
    {
        if (model.KeepsCases)
        {
            return new(Ahead, "a notified case is not removed");
        }

        string since = model.FullyObserved ? "becoming infectious" : "notification";
        bool stated = model.ToRemoval is not null;
        double meanSteps = MeanSteps(situation.ToRemoval);

        // With no removal to go by, the estimate is the longest period that a table can hold.
        if (!stated && meanSteps > Period.Longest - 2)
        {
            return new(
                Ahead,
                "no case is ever removed",
                "No case has been removed yet, so there is no delay to go by. Give one as periods.to_removal."
            );
        }

        if (model.NeverNotifies)
        {
            string when = meanSteps == 0 ? "at once" : $"{InDays(situation.ToRemoval)} later";
            return new(Headline.Policies, $"a unit that a visit finds is removed {when}");
        }

        if (meanSteps == 0)
        {
            return new(Ahead, $"cases are removed on {since}");
        }

        string source = stated ? "as periods.to_removal says" : "as so far";
        return new(Ahead, $"cases are removed {InDays(situation.ToRemoval)} after {since}, {source}");
    }

    private IEnumerable<Assumption> Notification()
    {
        const Headline Affected = Headline.Estimates | Headline.Forecast | Headline.Risk;
        if (model.NeverNotifies)
        {
            yield return new(Affected, "no infection is ever notified, so only tests reveal them");
        }
        else if (model.ToNotification is { } wait)
        {
            string which = model.Share is Constant { Value: 1 }
                ? "cases are"
                : "the share of infections that is ever found is";
            string when =
                model.Effort is Constant { Value: 1 } ? ", now as throughout"
                : model.Effort.Drifts() ? " at an effort of 1, and effort goes on drifting"
                : " at an effort of 1, and effort goes on as detection.effort says";
            yield return new(Affected, $"{which} notified {InDays(wait)} after becoming infectious{when}");
        }
    }

    private string InDays(Period period)
    {
        string mean = Number(Math.Round(MeanSteps(period) * ForecastHorizon.StepOf(days), 1));
        string length = mean == "1" ? "1 day" : $"{mean} days";
        return period is FixedPeriod ? length : $"a mean of {length}";
    }

    /// <summary>Of a period that differs by unit, the mean over a sample of them.</summary>
    private double MeanSteps(Period period)
    {
        const int MostUnits = 200;
        var mass = new double[Period.Longest + 1];
        double MeanOf(int unit)
        {
            period.Mass(values, mass, model.Units.CovariatesOf(unit));
            return mass.Select((chance, steps) => chance * steps).Sum();
        }

        int units = model.Units.Count;
        int count = period.Formulas.Any(formula => formula.Uses(Scope.Column)) ? Math.Min(units, MostUnits) : 1;
        return period is FixedPeriod known
            ? known.Days
            : Enumerable.Range(0, count).Average(i => MeanOf((int)((long)i * units / count)));
    }
}
