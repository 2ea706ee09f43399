using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Joins the columns of events into a record for each unit, and refuses those that contradict themselves.
/// </summary>
internal sealed class RecordReader
{
    private readonly UnitRows units;
    private readonly ModelCalendar calendar;

    /// <summary>
    /// By unit and then by the column's name. The days stay calendar days, so that events within one time step can be
    /// checked for order.
    /// </summary>
    private readonly SortedDictionary<int, Dictionary<string, Cell>> cells = [];

    public RecordReader(ModelFile file, UnitRows units, EventColumns events, ModelCalendar calendar, bool nothingHidden)
    {
        this.units = units;
        this.calendar = calendar;
        events.All.ForEach(Join);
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
            CheckHidden();
        }

        Records = [.. cells.Keys.Select(unit => Build(unit, events.Has(EventColumns.Removed), nothingHidden))];
    }

    /// <summary>The model day from which exposure counts. Null if the outbreak begins on an unknown day.</summary>
    public int? Start { get; }

    /// <summary>The first and last model days that the data speaks of.</summary>
    public (int First, int Last) Span { get; }

    public IReadOnlyList<UnitRecord> Records { get; }

    private (int First, int Last) FindSpan()
    {
        var dated = cells.Values.SelectMany(unit => unit).Where(cell => cell.Key != EventColumns.Clean);
        int[] days = [.. dated.Select(cell => calendar.ModelDay(cell.Value.Day))];
        return days.Length > 0 ? (Math.Min(days.Min(), Start ?? int.MaxValue), days.Max()) : (Start ?? 0, Start ?? 0);
    }

    /// <summary>The model day in a unit's cell, if it has one.</summary>
    private int? Day(int unit, string name) =>
        cells[unit].TryGetValue(name, out var cell) ? calendar.ModelDay(cell.Day) : null;

    private bool Has(int unit, string name) => cells[unit].ContainsKey(name);

    /// <summary>Adds a column to <see cref="cells"/>. Where both tables give an event, they must agree.</summary>
    private void Join(EventColumn source)
    {
        // A yes in a column of flags is kept as a cell whose day means nothing.
        var days = source.Days is null
            ? Array.ConvertAll(source.Column.Flags(), flag => flag == true ? default(CalendarDay) : (CalendarDay?)null)
            : calendar.CalendarDays(source.Days);
        foreach (int row in source.Column.Rows(row => days[row] is not null && source.UnitOf[row] >= 0))
        {
            int unit = source.UnitOf[row];
            if (!cells.TryGetValue(unit, out var known))
            {
                known = [];
                cells[unit] = known;
            }

            if (!known.TryGetValue(source.Name, out var other))
            {
                known[source.Name] = new Cell(days[row]!.Value, source.Column, row);
            }
            else if (other.Day != days[row])
            {
                throw source.Column.Error(
                    $"found {source.Column.Found([row])} for unit {Quote(units.Ids[unit])}, "
                        + $"but {other.Column.Table.Name} has {other.Column.Found([other.Row])}. "
                        + "Correct one of them."
                );
            }
        }
    }

    private void CheckOrder()
    {
        void Order(string first, string second, string problem) =>
            Refuse(
                second,
                unit => Has(unit, first) && cells[unit][second].Day < cells[unit][first].Day,
                problem,
                first
            );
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

    private void CheckHidden()
    {
        Refuse(
            EventColumns.Infected,
            unit => !Has(unit, EventColumns.Notified) && !(Day(unit, EventColumns.Infected) <= Start),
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

        Refuse(
            EventColumns.Latest,
            unit => !Has(unit, EventColumns.Infected) && Day(unit, EventColumns.Latest) <= Start,
            "infection was by data.start, so it needs a day in 'infected'. Give one, or start earlier"
        );
    }

    /// <summary>Fails if any unit with a cell in a column is at fault.</summary>
    /// <param name="name">The column.</param>
    /// <param name="bad">Tests a unit.</param>
    /// <param name="problem">What is wrong, and what to do.</param>
    /// <param name="beside">Another column, whose day the message also shows.</param>
    private void Refuse(string name, Func<int, bool> bad, string problem, string? beside = null)
    {
        string Shown(int unit)
        {
            var cell = cells[unit][name];
            string other = beside is null ? "" : $", {beside} {calendar.CalendarText(cells[unit][beside].Day)}";
            return $"unit {Quote(units.Ids[unit])} ({cell.Column.Found([cell.Row])}{other})";
        }

        var faulty = cells.Keys.Where(unit => Has(unit, name) && bad(unit)).ToList();
        if (faulty.Count > 0)
        {
            throw cells[faulty[0]][name].Column.Error($"for {Few(faulty, Shown)}, {problem}.");
        }
    }

    /// <summary>
    /// The model day on which a unit's infection day, or the bounds on it, became known. Null if never.
    /// </summary>
    private int? BoundsKnown(int unit, bool nothingHidden)
    {
        int? infected = Day(unit, EventColumns.Infected);
        if (infected <= Start)
        {
            return Start;
        }

        if (nothingHidden)
        {
            return infected;
        }

        bool hasBounds = infected is not null || Has(unit, EventColumns.Earliest) || Has(unit, EventColumns.Latest);
        return hasBounds ? Day(unit, EventColumns.Notified) : null;
    }

    private UnitRecord Build(int unit, bool hasRemovals, bool nothingHidden)
    {
        int? notified = Day(unit, EventColumns.Notified);
        int? infected = Day(unit, EventColumns.Infected);
        int? earliest = infected ?? Day(unit, EventColumns.Earliest);
        int? latest = infected ?? Day(unit, EventColumns.Latest);
        int? known = BoundsKnown(unit, nothingHidden);

        // Without a column of removals, a case is removed when it is notified.
        int? removed = hasRemovals ? Day(unit, EventColumns.Removed) : notified;
        return new UnitRecord(unit)
        {
            Notified = notified ?? Observations.Never,
            Removed = removed ?? Observations.Never,
            Earliest = earliest ?? -Observations.Never,
            Latest = latest ?? Observations.Never,
            BoundsKnown = known ?? Observations.Never,
            CulledClean = Has(unit, EventColumns.Clean),
        };
    }

    private readonly record struct Cell(CalendarDay Day, Column Column, int Row);
}
