using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Refuses events that lie outside their stays, and stays that overlap.</summary>
/// <param name="sites">The table of units.</param>
/// <param name="stays">Its stays.</param>
/// <param name="records">Their events.</param>
/// <param name="periods">The model's.</param>
/// <param name="hasImports">Whether any unit may arrive infected.</param>
internal sealed class StayCheck(
    UnitRows sites,
    SiteStays stays,
    RecordReader records,
    UnitPeriods periods,
    bool hasImports
)
{
    private readonly EventCells cells = records.Cells;
    private readonly int start = records.Start!.Value;
    private readonly Dictionary<int, UnitRecord> recordOf = records.Records.ToDictionary(record => record.Unit);

    public void Check()
    {
        CheckInfections();
        CheckNotifications();
        CheckOverlaps();
    }

    /// <summary>What to change so that a stay begins sooner.</summary>
    private string Sooner => stays.Table is null ? "raise before in data.follow_up" : "correct the day of entry";

    private bool IsGiven(int stay) => recordOf[stay].Latest <= start && recordOf[stay].BoundsKnown <= start;

    private bool IsIndex(int stay) => recordOf[stay].Index != IndexCase.No;

    /// <summary>The first day on which a unit that is not given can be infected.</summary>
    private int FirstInfection(int stay) =>
        Math.Max(start, stays.Entered(stay)) + (hasImports || IsIndex(stay) ? 0 : 1);

    private void CheckInfections()
    {
        cells.Refuse(
            EventColumns.Index,
            stay => recordOf[stay].Latest < stays.Entered(stay) && stays.Entered(stay) > start,
            "the index case was infected before its stay began. Give its day of entry in 'infected'"
        );
        cells.Refuse(
            EventColumns.Infected,
            stay => IsGiven(stay) && stays.Entered(stay) > start,
            "the infection is by data.start, but the stay begins after that. If the unit arrived infected, "
                + "give its day of entry in 'infected', and mark it as an index case"
        );
        foreach (string name in new[] { EventColumns.Infected, EventColumns.Latest })
        {
            cells.Refuse(
                name,
                stay => !IsGiven(stay) && cells.Day(stay, name) < FirstInfection(stay),
                "the infection is too early for the stay. A unit that arrived infected has its day of entry as its "
                    + $"infection day, and needs transmission.imported or to be an index case. Otherwise, {Sooner}"
            );
        }

        foreach (string name in new[] { EventColumns.Infected, EventColumns.Earliest })
        {
            cells.Refuse(
                name,
                stay => cells.Written(stay, name) > stays.All[stay].Left,
                "the infection is after the stay ended. Correct one of the days"
            );
        }

        foreach (string name in new[] { EventColumns.Onset, EventColumns.LatestOnset })
        {
            cells.Refuse(
                name,
                stay => !IsGiven(stay) && recordOf[stay].LatestOnset < FirstInfection(stay),
                $"the unit became infectious too early for its stay. Leave the onset blank, or {Sooner}"
            );
        }
    }

    private void CheckNotifications()
    {
        string later = stays.Table is null ? "raise after in data.follow_up" : "correct the days, or add the stay";
        cells.Refuse(
            EventColumns.Notified,
            stay => cells.Written(stay, EventColumns.Notified) > stays.All[stay].Left,
            "the notification is after the stay ended. If the case was confirmed later, as after slaughter, leave its "
                + $"notification blank and enter the positive result in the table data.tests. Otherwise, {later}"
        );
        cells.Refuse(
            EventColumns.Notified,
            stay => !IsGiven(stay) && recordOf[stay].Notified <= stays.Entered(stay) && stays.Entered(stay) > start,
            "the notification is on or before the day of entry, and must be at least a day later. "
                + $"If the unit was found on arrival, enter a positive result in the table data.tests. Otherwise, {Sooner}"
        );
        cells.Refuse(
            EventColumns.Notified,
            stay => !IsGiven(stay) && recordOf[stay].Notified <= start,
            "the notification is by data.start, so it needs a day in 'infected'. Give one, or start earlier"
        );

        int shortest =
            UnitPeriods.Shortest(periods.Latent) + UnitPeriods.Shortest(periods.ToNotification ?? new FixedPeriod(0));
        cells.Refuse(
            EventColumns.Notified,
            stay => !IsGiven(stay) && recordOf[stay].Notified < FirstInfection(stay) + shortest,
            $"the notification is too soon after exposure began, since the periods last at least {Count(shortest, "day")}"
                + (hasImports ? ". " : " from the day after. If units may arrive infected, add transmission.imported. ")
                + $"Otherwise shorten the periods, start earlier, or {Sooner}"
        );
    }

    /// <summary>A stay with no day of departure may be followed by another once it has been culled.</summary>
    private void CheckOverlaps()
    {
        bool RunsIntoNext(int stay)
        {
            var (one, next) = (stays.All[stay], stays.All[stay + 1]);
            int removed = recordOf.GetValueOrDefault(stay)?.Removed ?? Observations.Never;
            return one.Site == next.Site && !(one.Left <= next.Entered) && removed > stays.Entered(stay + 1);
        }

        int[] overlapping = [.. Enumerable.Range(0, Math.Max(0, stays.All.Length - 1)).Where(RunsIntoNext)];
        if (overlapping.Length > 0)
        {
            string Shown(int stay) =>
                $"unit {Quote(sites.Ids[stays.All[stay].Site])} ({stays.Shown(stay)}, and {stays.Shown(stay + 1)})";
            throw stays.Table!.Error(
                $"stays overlap for {Few(overlapping, Shown, shown: 3)}. A stay must end by the day on which the next "
                    + "begins. Correct the days, or give each house or bed an id of its own."
            );
        }
    }
}
