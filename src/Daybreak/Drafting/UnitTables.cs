namespace Daybreak.Drafting;

/// <summary>The tables of a unit model, with their columns mapped.</summary>
internal sealed class UnitTables
{
    private const int Week = 7;

    private readonly string folder;
    private readonly UnitColumns units;

    /// <summary>The table that says who is a case: the line list, or else that of the units.</summary>
    private readonly UnitColumns events;

    /// <summary>The removals in the table of units, where a line list gives the cases.</summary>
    private readonly Field? removalsOfUnits;

    public UnitTables(Roles roles, string folder)
    {
        this.folder = folder;
        units = roles.Units!;
        events = units;
        Units = new TableEntry(units.Table, folder, "a row for every unit at risk, infected or not");
        Units.Map("id", units.Id);
        Units.Map(units.IsGeographic ? "longitude" : "x", units.X);
        Units.Map(units.IsGeographic ? "latitude" : "y", units.Y);
        if (units.Id is null)
        {
            Units.Guess("No column has a different value in each row, so none is taken for the id.");
        }

        var (list, id) = roles
            .LineLists.OrderBy(one => one.Columns.Notified is null)
            .ThenByDescending(one => one.Columns.Table.Count)
            .FirstOrDefault();
        if (
            list is not null
            && (units.Notified is null || !units.Notified.Says(Meaning.Notified) || list.Notified is null)
        )
        {
            Cases = new TableEntry(list.Table, folder, "the days of events, for some of the units");
            Cases.Map("id", id);
            events = list.Notified is not null || units.Cases is null ? list : units;
            removalsOfUnits =
                events == list && units.Removed is { } culls && RemovesCases(list, id, culls) ? culls : null;
            MapEvents(list, Cases);
        }

        if (events == units)
        {
            MapEvents(units, Units);
        }

        Units.MapWithBlanks("removed", removalsOfUnits);
        units.Style.Settle(Units, removalsOfUnits);
        MapTraits();
        Step = FindStep();
        if (IsHidden && roles.Tests.Count > 0)
        {
            var (table, tested, day, result) = roles.Tests.MaxBy(one => one.Table.Count);
            Tests = new TableEntry(table, folder, "the results of tests, each on the day when it became known");
            Tests.Map("id", tested);
            Tests.Map("day", day);
            Tests.MapWithBlanks("result", result);
            Tests.Use(ReadUnasked(table, "sensitivity", "specificity", "detects"));
            new DayStyle(table).Settle(Tests, day);
        }

        Networks = roles.Networks.ConvertAll(one => Network(one.Table, one.From, one.To));
    }

    public TableEntry Units { get; }

    public TableEntry? Cases { get; }

    public TableEntry? Tests { get; }

    public List<(TableEntry Entry, bool IsDirected)> Networks { get; }

    /// <summary>The columns of groups, each with the name that formulas call it by.</summary>
    public List<(string Name, Field Field)> Groups { get; } = [];

    /// <summary>The columns that count animals, each with the name that formulas call it by.</summary>
    public List<(string Name, Field Field)> Sizes { get; } = [];

    public bool HasCoordinates => units.X is not null;

    public bool IsGeographic => units.IsGeographic;

    /// <summary>False where the day of every infection is given.</summary>
    public bool IsHidden => !(events.Infected?.Filled > (events.Notified?.Filled ?? 0));

    public bool HasRemovals =>
        removalsOfUnits is not null || (events.Removed is not null && events.Cases != events.Removed);

    public bool ZeroMeansNever => events.ZeroMeansNever;

    /// <summary>The days in a time step.</summary>
    public int Step { get; }

    public IEnumerable<TableEntry> All =>
        new[] { Units, Cases, Tests }.OfType<TableEntry>().Concat(Networks.Select(one => one.Entry));

    private static IEnumerable<Field> ReadUnasked(UserTable table, params string[] names) =>
        names.Select(table.Headed).OfType<Field>();

    /// <summary>
    /// Whether the removals in the table of units can be used beside a line list. If neither removes most of the cases,
    /// those would infect for ever.
    /// </summary>
    private bool RemovesCases(UnitColumns list, Field id, Field removals)
    {
        int removed = units
            .Id!.Cells.Zip(removals.Cells)
            .Count(row => row.Second is not null && id.Labels.Contains(row.First!));
        return list.Removed is not null || 2 * removed >= id.Labels.Count;
    }

    private void MapEvents(UnitColumns columns, TableEntry entry)
    {
        bool onlyRemovals = columns == events && columns.Cases == columns.Removed;
        entry.MapWithBlanks("notified", onlyRemovals ? columns.Removed : columns.Notified);
        entry.MapWithBlanks("removed", onlyRemovals ? null : columns.Removed);
        entry.MapWithBlanks("infected", columns.Infected);
        entry.Use(ReadUnasked(columns.Table, "infected_earliest", "infected_latest", "culled_clean"));
        columns.Guesses.ForEach(entry.Guess);
        columns.Style.Settle(entry, columns.Events);
        if (onlyRemovals)
        {
            entry.Guess($"Each unit with a day in {columns.Removed!.Quoted} is a case, found and removed on that day.");
        }
        else if (columns == events && !HasRemovals && IsHidden)
        {
            entry.Guess(
                "No column gives the cases' removals, so a case stops infecting on the day when it is notified."
            );
        }
    }

    private void MapTraits()
    {
        var household = units.Household();
        foreach (var (name, field) in new[] { ("household", household), ("group", units.Group(household)) })
        {
            if (field is not null)
            {
                Groups.Add((Alias(field, name), field));
                Units.MapWithBlanks(Groups[^1].Name, field, "-1", "-9");
            }
        }

        foreach (var field in units.Sizes())
        {
            Sizes.Add((Alias(field, $"size_{Sizes.Count + 1}"), field));
            Units.Map(Sizes[^1].Name, field);
        }
    }

    /// <summary>
    /// A header goes into a formula only if it is a plain word. Any other is given a name in <c>columns</c>.
    /// </summary>
    private static string Alias(Field field, string otherwise) =>
        field.Name.Length > 3 && field.Name.All(letter => char.IsAsciiLetter(letter) || letter == '_')
            ? field.Name
            : otherwise;

    /// <summary>A week, if all events fall on one day of the week.</summary>
    private int FindStep()
    {
        int[] days = [.. events.Events.SelectMany(events.Days).OfType<int>().Distinct()];
        bool areWeeks =
            events.Cases is { } cases && cases.Labels.Any(one => cases.DayOf(one).Shape == Input.DayShape.Week);
        return areWeeks || (days.Length > 3 && days.All(day => (day - days[0]) % Week == 0)) ? Week : 1;
    }

    private (TableEntry Entry, bool IsDirected) Network(UserTable table, Field from, Field to)
    {
        var entry = new TableEntry(table, folder, "contacts or movements between units");
        entry.Map("from", from);
        entry.Map("to", to);
        entry.Map("weight", table.Headed("weight"));
        bool IsDay(Field field) =>
            field != from && field != to && field.MayBeDays && field.IsDated == events.Cases!.IsDated;

        var first = table.Find(Meaning.Start, IsDay);
        var last = table.Find(Meaning.End, IsDay);
        if (first is not null && last is not null)
        {
            entry.MapWithBlanks("first_day", first);
            entry.MapWithBlanks("last_day", last);
            new DayStyle(table).Settle(entry, first, last);
        }
        else if ((table.Find(Meaning.Day, IsDay) ?? table.Fields.FirstOrDefault(one => one.IsDated)) is { } day)
        {
            entry.Map("day", day);
            new DayStyle(table).Settle(entry, day);
        }

        return (entry, from.Says(Meaning.From) && to.Says(Meaning.To));
    }
}
