using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// The two views of a fitted day. One has the units that were fitted, and serves to describe today and the past. The
/// other adds what a run to some last day needs: the stays to come, and the hazard terms of those days.
/// </summary>
internal static class Situations
{
    /// <param name="setup">The model that was fitted.</param>
    /// <param name="today">The model day.</param>
    /// <param name="carrySteps">By route, how many steps of contacts to carry forward.</param>
    /// <param name="daysPerStep">Calendar days in a model day.</param>
    /// <param name="onwardSteps">How far <see cref="KnownSituation.Onward"/> reaches.</param>
    public static KnownSituation Fitted(SimulationSetup setup, int today, Func<string, int> carrySteps, int daysPerStep, int onwardSteps)
    {
        var model = setup.Model;
        var known = model.Observed.AsOf(today);
        var carried = RecentContacts.Of(model, today, carrySteps);
        bool hasStays = FutureStays.AreNeeded(model);
        bool needsMore = model.Roster is not null || HazardTerm.DependsOnHorizon(model);
        KnownSituation situation = null!;
        situation = new(setup, known, today)
        {
            CarriedContacts = carried,
            Timetables = hasStays ? new FutureStays(model, known, today, lastDay: today).Timetables : [],
            Onward = needsMore ? new(() => Ahead(situation, today + onwardSteps, daysPerStep)) : null,
        };
        return situation;
    }

    /// <summary>The fitted units keep their numbers, and their days in each timetable.</summary>
    public static KnownSituation Ahead(KnownSituation fitted, int lastDay, int daysPerStep)
    {
        int today = fitted.Today;
        var stays = new FutureStays(fitted.Model, fitted.Known, today, lastDay);
        var model = fitted.Model with { Units = NewStay.Append(fitted.Model.Units, stays, daysPerStep), Horizon = lastDay };
        var grid = model.Units.Count == fitted.Model.Units.Count ? fitted.Setup.Grid : new UnitGrid(model.Units);
        var setup = new SimulationSetup(model, grid, today)
        {
            Gone = [.. fitted.Known.Records.Where(record => record.Removed <= today).Select(record => record.Unit)],
        };
        return new(setup, fitted.Known, today, fitted.ToRemoval)
        {
            CarriedContacts = fitted.CarriedContacts,
            Timetables = fitted.Timetables.Length > 0 ? stays.Timetables : [],
            Predecessors = stays.Predecessors(),
            Sites = stays.Roster is { } roster ? new SiteNetwork(roster, NewStay.Sites(fitted.Model.Units.Count, stays), today) : null,
        };
    }
}
