using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// Makes the situations that simulations set out from. A fitted day has two. One has the units that were fitted, and
/// serves to describe today and the past. The other adds the stays to come, and the hazard terms of those days.
/// </summary>
internal static class Situations
{
    /// <summary>
    /// The start of a whole outbreak, with all the data's stays and index cases, and none of its other events.
    /// </summary>
    public static KnownSituation AtStart(SimulationSetup setup, int start, Period toRemoval)
    {
        var model = setup.Model;
        int count = model.Units.Count;
        int[] ends = [.. Enumerable.Repeat(Observations.Never, count)];
        int[] sites = [.. Enumerable.Repeat(-1, count)];
        foreach (var record in model.Observed.Records.Where(record => record.Left))
        {
            ends[record.Unit] = record.Removed;
        }

        foreach (var (index, stay) in (model.Roster?.Stays ?? []).Index().Where(one => one.Item.Unit != Stay.NoUnit))
        {
            ends[stay.Unit] = LeftOn(model.Roster!, index);
            sites[stay.Unit] = stay.Site;
        }

        return new(setup, new Observations([], []), start, toRemoval)
        {
            Timetables = model.Units.Entered is { } entered
                ? [new(entered, ends, [.. Enumerable.Repeat(true, count)])]
                : [],
            IndexCases = model.Observed.Records.Where(one => one.Index != IndexCase.No).ToDictionary(one => one.Unit),
            Sites = model.Roster is { } roster ? new SiteNetwork(roster, sites, start) : null,
        };
    }

    /// <summary>
    /// When a stay ends, if nothing is culled. One that only a cull ended lasts until the next begins.
    /// </summary>
    public static int LeftOn(Roster roster, int stay)
    {
        var stays = roster.Stays;
        bool isFollowed = stay + 1 < stays.Count && stays[stay + 1].Site == stays[stay].Site;
        return Math.Min(stays[stay].Left, isFollowed ? stays[stay + 1].Entered : Observations.Never);
    }

    /// <param name="setup">The model that was fitted.</param>
    /// <param name="today">The model day.</param>
    /// <param name="carrySteps">By route, how many steps of contacts to carry forward.</param>
    /// <param name="daysPerStep">Calendar days in a model day.</param>
    /// <param name="onwardSteps">How far <see cref="KnownSituation.Onward"/> reaches.</param>
    public static KnownSituation Fitted(
        SimulationSetup setup,
        int today,
        Func<string, int> carrySteps,
        int daysPerStep,
        int onwardSteps
    )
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
        var model = fitted.Model with
        {
            Parameters = fitted.Model.ParametersThrough(lastDay),
            Units = NewStay.Append(fitted.Model.Units, stays, daysPerStep),
            Horizon = lastDay,
        };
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
            Sites = stays.Roster is { } roster
                ? new SiteNetwork(roster, NewStay.Sites(fitted.Model.Units.Count, stays), today)
                : null,
        };
    }
}
