using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Makes a record of the events of each stay, or of each site where there are no stays, and refuses those that contradict themselves.
/// </summary>
internal sealed class RecordReader
{
    public const string UndatedIndex = "an index case needs a day in 'notified', or in 'infected'";

    private readonly UnitPeriods periods;
    private readonly bool nothingHidden;

    public RecordReader(
        ModelFile file,
        EventColumns events,
        EventCells cells,
        ModelCalendar calendar,
        UnitPeriods periods,
        bool hasImports
    )
    {
        this.periods = periods;
        nothingHidden = UnitPeriods.NothingIsHidden(file);
        Cells = cells;
        if (file.Data["start"] is { } start)
        {
            Start = calendar.Day(start);
        }
        else if (nothingHidden)
        {
            Start = cells.Keys.Min(unit => Day(unit, EventColumns.Infected));
        }

        Span = FindSpan();
        CheckOrder();
        if (nothingHidden)
        {
            CheckNothingHidden(file);
        }
        else
        {
            CheckHidden(hasImports);
        }

        CheckIndexCases(file);
        CheckOnsets();
        RemovedWhenNotified = ReadRemovalRule(file, events);
        Records = [.. cells.Keys.Select(Build).Where(record => record != new UnitRecord(record.Unit))];
    }

    public EventCells Cells { get; }

    /// <summary>Whether each case is taken to be removed on the day of its notification.</summary>
    public bool RemovedWhenNotified { get; }

    /// <summary>The model day from which exposure counts. Null if the outbreak begins on an unknown day.</summary>
    public int? Start { get; }

    /// <summary>The first and last model days that the data speaks of.</summary>
    public (int First, int Last) Span { get; }

    public IReadOnlyList<UnitRecord> Records { get; }

    /// <summary>People who are followed for a set time go on living at home when they fall ill.</summary>
    private static bool ReadRemovalRule(ModelFile file, EventColumns events)
    {
        var rule = file.Data["removed_when_notified"];
        if (rule?.Flag() == true && events.HasRemovalColumn)
        {
            throw rule.Error(
                "the column 'removed' says when each case was removed. Leave out this key, or the column."
            );
        }

        return rule?.Flag() ?? (!events.Has(EventColumns.Removed) && file.Data["follow_up"] is null);
    }

    private (int First, int Last) FindSpan()
    {
        int[] days = [.. Cells.Days];
        return days.Length > 0 ? (Math.Min(days.Min(), Start ?? int.MaxValue), days.Max()) : (Start ?? 0, Start ?? 0);
    }

    private int? Day(int unit, string name) => Cells.Day(unit, name);

    private bool Has(int unit, string name) => Cells.Has(unit, name);

    private void Refuse(string name, Func<int, bool> bad, string problem, string? beside = null) =>
        Cells.Refuse(name, bad, problem, beside);

    /// <summary>Refuses a day in one column that is before the day in another.</summary>
    private void Order(string first, string second, string problem) =>
        Refuse(second, unit => Cells.Written(unit, second) < Cells.Written(unit, first), problem, first);

    private void CheckOrder()
    {
        Order(
            EventColumns.Notified,
            EventColumns.Removed,
            "removal is before notification. "
                + "If a case was confirmed after its cull, leave its notification blank and enter the positive "
                + "result in the table of test results, data.tests. "
                + "If the day is a code such as -1, list it under missing in [data]"
        );
        foreach (string infection in new[] { EventColumns.Infected, EventColumns.Earliest })
        {
            Order(infection, EventColumns.Notified, "notification is before infection. Correct one of the days");
            Order(infection, EventColumns.Removed, "removal is before infection. Correct one of the days");
            Order(infection, EventColumns.Latest, "the latest infection day is too early. Correct one of the days");
        }

        Order(
            EventColumns.Earliest,
            EventColumns.Infected,
            "infection is before its earliest day. Correct one of the days"
        );
        Refuse(EventColumns.Clean, unit => !Has(unit, EventColumns.Removed), "a clean cull needs a day of removal");
        Refuse(
            EventColumns.Clean,
            unit => Has(unit, EventColumns.Notified) || Has(unit, EventColumns.Infected),
            "a case cannot have been culled clean"
        );
    }

    private void CheckNothingHidden(ModelFile file)
    {
        const string Hint =
            "Without periods.to_notification, every infection day must be observed. "
            + "Add that period, as in to_notification = \"1 + poisson(5)\", or give the infection days";
        foreach (string name in new[] { EventColumns.Notified, EventColumns.Earliest, EventColumns.Latest })
        {
            Refuse(name, unit => !Has(unit, EventColumns.Infected), $"the infection day is missing. {Hint}");
        }

        if (Start is null)
        {
            throw file.Data.Error($"no unit has an infection day, and there is no data.start. {Hint}.");
        }
    }

    private void CheckHidden(bool hasImports)
    {
        Refuse(
            EventColumns.Infected,
            unit =>
                !Has(unit, EventColumns.Notified)
                && !Has(unit, EventColumns.Index)
                && !(Day(unit, EventColumns.Infected) <= Start),
            "an infection day needs a notification, with which it becomes known, unless it is on or before data.start"
        );
        foreach (string bound in new[] { EventColumns.Earliest, EventColumns.Latest })
        {
            Refuse(
                bound,
                unit => !Has(unit, EventColumns.Notified) && !Has(unit, EventColumns.Infected),
                "a bound on the infection day needs a notification, with which it becomes known"
            );
        }

        bool IsImportAtStart(int unit) =>
            hasImports && Day(unit, EventColumns.Latest) == Start && Day(unit, EventColumns.Notified) > Start;
        Refuse(
            EventColumns.Latest,
            unit =>
                !Has(unit, EventColumns.Infected) && Day(unit, EventColumns.Latest) <= Start && !IsImportAtStart(unit),
            "infection was by data.start, so it needs a day in 'infected'. Give one, or start earlier"
        );
    }

    private void CheckIndexCases(ModelFile file)
    {
        const string Index = EventColumns.Index;
        Refuse(Index, _ => file.Data["start"] is null, "an index case needs data.start, the first day of exposure");
        Refuse(Index, unit => IsRecruited(unit) && !Has(unit, EventColumns.Notified), UndatedIndex);
        Refuse(
            Index,
            unit => IsRecruited(unit) && periods.ToNotification is null,
            "an index case that was notified needs periods.to_notification. Add that, or give its day in 'infected'"
        );
        Refuse(
            Index,
            unit => IsRecruited(unit) && !Has(unit, EventColumns.Onset) && periods.ToNotification is not FixedPeriod,
            "an index case needs a known first day. Give its day in 'infected', or its onset in a column that "
                + "[data.columns] names as onset, or make periods.to_notification a whole number of days"
        );
    }

    private void CheckOnsets()
    {
        const string Correct = "Correct one of the days";
        Order(
            EventColumns.EarliestOnset,
            EventColumns.LatestOnset,
            $"the latest onset is before the earliest. {Correct}"
        );
        Order(EventColumns.EarliestOnset, EventColumns.Onset, $"the onset is before its earliest day. {Correct}");
        Order(EventColumns.Onset, EventColumns.LatestOnset, $"the onset is after its latest day. {Correct}");
        foreach (string name in new[] { EventColumns.Onset, EventColumns.EarliestOnset, EventColumns.LatestOnset })
        {
            Refuse(name, _ => nothingHidden, "an onset needs periods.to_notification. Without it nothing is hidden");
            Refuse(
                name,
                unit => !Has(unit, EventColumns.Notified),
                "an onset needs a notification, with which it becomes known"
            );
        }

        foreach (string name in new[] { EventColumns.Onset, EventColumns.EarliestOnset })
        {
            Refuse(
                name,
                unit => Infectious(unit, name) >= Day(unit, EventColumns.Notified),
                "the unit must become infectious at least a day before its notification. "
                    + "If it is infectious before it shows signs, raise presymptomatic in [periods]. "
                    + "If it was found before it showed any, leave its onset blank",
                EventColumns.Notified
            );
        }

        int latent = UnitPeriods.Shortest(periods.Latent);
        foreach (string name in new[] { EventColumns.Onset, EventColumns.LatestOnset })
        {
            foreach (string infection in new[] { EventColumns.Infected, EventColumns.Earliest })
            {
                Refuse(
                    name,
                    unit => Infectious(unit, name) - latent < Day(unit, infection),
                    "the onset is too soon after the infection for periods.latent and periods.presymptomatic. "
                        + "Correct one of the days, or shorten those",
                    infection
                );
            }

            Refuse(
                name,
                unit => Infected(unit) is null && Infectious(unit, name) - latent < Start,
                "the onset puts the infection before data.start. Give its day in 'infected', or start earlier"
            );
        }
    }

    private bool IsRecruited(int unit) => Has(unit, EventColumns.Index) && !Has(unit, EventColumns.Infected);

    /// <summary>The first infectious day that goes with the day in a column of onsets.</summary>
    private int? Infectious(int unit, string name) => Day(unit, name) - periods.Presymptomatic;

    /// <summary>The first infectious day, if it is known.</summary>
    private int? Onset(int unit) =>
        Infectious(unit, EventColumns.Onset)
        ?? (
            IsRecruited(unit) ? Day(unit, EventColumns.Notified) - UnitPeriods.Shortest(periods.ToNotification!) : null
        );

    /// <summary>The infection day, if it is known. That of a recruited case is the latest that its onset allows.</summary>
    private int? Infected(int unit) =>
        IsRecruited(unit) ? Onset(unit) - UnitPeriods.Shortest(periods.Latent) : Day(unit, EventColumns.Infected);

    /// <summary>The model day on which the bounds on a unit's infection and onset became known. Null if never.</summary>
    private int? BoundsKnown(int unit)
    {
        int? infected = Infected(unit);
        if (infected <= Start)
        {
            return Start;
        }

        if (nothingHidden || Has(unit, EventColumns.Index))
        {
            return infected;
        }

        string[] bounds =
        [
            EventColumns.Infected,
            EventColumns.Earliest,
            EventColumns.Latest,
            EventColumns.Onset,
            EventColumns.EarliestOnset,
            EventColumns.LatestOnset,
        ];
        return bounds.Any(name => Has(unit, name)) ? Day(unit, EventColumns.Notified) : null;
    }

    private UnitRecord Build(int unit)
    {
        int? notified = Day(unit, EventColumns.Notified);
        int? infected = Infected(unit);
        int? onset = Onset(unit);
        int? removed = (RemovedWhenNotified ? notified : null) ?? Day(unit, EventColumns.Removed);
        var index = IsRecruited(unit) ? IndexCase.Recruited : IndexCase.Introduced;
        return new UnitRecord(unit)
        {
            Notified = notified ?? Observations.Never,
            Removed = removed ?? Observations.Never,
            Earliest = infected ?? Day(unit, EventColumns.Earliest) ?? -Observations.Never,
            Latest = infected ?? Day(unit, EventColumns.Latest) ?? Observations.Never,
            EarliestOnset = onset ?? Infectious(unit, EventColumns.EarliestOnset) ?? -Observations.Never,
            LatestOnset = onset ?? Infectious(unit, EventColumns.LatestOnset) ?? Observations.Never,
            Index = Has(unit, EventColumns.Index) ? index : IndexCase.No,
            BoundsKnown = BoundsKnown(unit) ?? Observations.Never,
            CulledClean = Has(unit, EventColumns.Clean),
        };
    }
}
