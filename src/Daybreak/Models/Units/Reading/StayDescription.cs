using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Says back what was understood of arrivals, departures and planned culls.</summary>
/// <param name="model">What was read.</param>
/// <param name="calendar">The model's.</param>
/// <param name="cells">The events.</param>
/// <param name="stayUnits">Null if every unit is there throughout.</param>
internal sealed class StayDescription(UnitModel model, ModelCalendar calendar, EventCells cells, StayUnits? stayUnits)
{
    public IEnumerable<(string Topic, string Text)> Topics() =>
        model.Roster is { } roster ? Stays(roster).Concat(Contacts(roster)).Concat(Culls()) : Culls();

    private IEnumerable<(string, string)> Stays(Roster roster)
    {
        int start = model.Start!.Value;
        var stays = roster.Stays;
        int present = stays.Count(stay => stay.Entered <= start && stay.Left > start);
        int past = stays.Count(stay => stay.Left < start);
        yield return (
            "Stays",
            $"{Count(stays.Count, "stay")}, of which {Whole(present)} had begun and not ended at the start"
                + (past > 0 ? $", and {Whole(past)} had ended before it." : ".")
        );

        (string Topic, int[] Days)[] changes =
        [
            ("Arrivals", [.. stays.Select(stay => stay.Entered).Where(day => day > start)]),
            ("Departures", [.. model.Observed.Records.Where(record => record.Left).Select(record => record.Removed)]),
        ];
        foreach (var (topic, days) in changes.Where(change => change.Days.Length > 0))
        {
            yield return (
                topic,
                $"{Count(days.Length, "stay")}, from {calendar.Text(days.Min())} to {calendar.Text(days.Max())}."
            );
        }

        if (stays.Count(stay => stay.Planned) is > 0 and var planned)
        {
            yield return ("Planned", $"{Count(planned, "stay")}, whose days after today forecasts may use.");
        }

        if (stays.Count(stay => stay.Entered == stay.Left && stay.Left >= start) is > 0 and var empty)
        {
            yield return ("No exposure", $"{Count(empty, "stay")} that ended on the day of entry.");
        }

        if (roster.SiteIds.Count - stays.DistinctBy(stay => stay.Site).Count() is > 0 and var bare)
        {
            yield return ("Never present", $"{Count(bare, "listed unit")} with no stay.");
        }
    }

    private IEnumerable<(string, string)> Contacts(Roster roster)
    {
        foreach (var (name, contacts) in roster.Contacts)
        {
            Contact[] current = [.. contacts.Where(contact => contact.LastDay >= model.Start)];
            int absent = current.Count(contact => !stayUnits!.Serves(contact));
            yield return (
                "Contacts",
                $"{Printable(name)}: of {Count(current.Length, "directed contact")} from the start on, "
                    + $"{Whole(absent)} with an absent end, which cannot carry infection."
            );
        }
    }

    private IEnumerable<(string, string)> Culls()
    {
        if (cells.Plans.Count > 0)
        {
            int undated = cells.Plans.Count(plan => plan.Day is null);
            yield return (
                "Planned",
                $"{Count(cells.Plans.Count, "cull")}, {Whole(undated)} with no day. Only forecasts use them."
            );
        }

        if (cells.EmptyCulls > 0)
        {
            yield return ("Empty", $"{Count(cells.EmptyCulls, "cull")} of a unit with no stay at the time, left out.");
        }
    }
}
