namespace Daybreak.Drafting;

/// <summary>Picks the columns of a table with a row for each unit or case.</summary>
internal sealed class UnitColumns
{
    /// <summary>
    /// A column of removals must be filled for this share of the cases, unless its header says what it is.
    /// </summary>
    private const double MostCases = 0.8;

    public UnitColumns(UserTable table)
    {
        Table = table;
        Style = new DayStyle(table);
        NamedId = table.Find(Meaning.Id, field => MayBeId(field) && field.Labels.Count >= 0.95 * table.Count);
        FindCoordinates();
        FindEvents();
        Id = NamedId ?? table.Fields.Except([X, Y, .. Events]).FirstOrDefault(one => one!.IsUnique && MayBeId(one));
    }

    public UserTable Table { get; }

    public DayStyle Style { get; }

    /// <summary>The id, if its header says so.</summary>
    public Field? NamedId { get; }

    public Field? Id { get; }

    public Field? X { get; private set; }

    public Field? Y { get; private set; }

    /// <summary>Whether <see cref="X"/> and <see cref="Y"/> are longitude and latitude.</summary>
    public bool IsGeographic { get; private set; }

    public Field? Notified { get; private set; }

    public Field? Removed { get; private set; }

    public Field? Infected { get; private set; }

    public Field[] Events => [.. new[] { Notified, Removed, Infected }.OfType<Field>()];

    /// <summary>
    /// The column that says who is a case. Where there are only removals, a case is known by its removal.
    /// </summary>
    public Field? Cases => Notified ?? Infected ?? Removed;

    /// <summary>Whether 0 stands for "never", as EpiILM writes it.</summary>
    public bool ZeroMeansNever => Events.Any(HasZeroForNever);

    /// <summary>What was guessed from the cells, and not from the headers.</summary>
    public List<string> Guesses { get; } = [];

    /// <summary>By row, the day of an event.</summary>
    public int?[] Days(Field field) =>
        HasZeroForNever(field) ? [.. Style.Days(field).Select(day => day == 0 ? null : day)] : Style.Days(field);

    /// <summary>Named so, or else a column whose labels each gather the units at one point.</summary>
    public Field? Household()
    {
        static bool Gathers(Field field) =>
            (field.IsText || field.IsWhole) && !field.IsFlag && field.Labels.Count > 2 && Repeats(field);

        bool SharesPoints(Field field) =>
            field.IsComplete
            && Enumerable
                .Range(0, Table.Count)
                .DistinctBy(row => (field.Cells[row], X.Cells[row], Y!.Cells[row]))
                .Count()
                <= 1.05 * field.Labels.Count;

        var others = Table.Fields.Except([Id, X, Y, .. Events]).OfType<Field>().Where(Gathers);
        return Table.Find(Meaning.Household, field => Gathers(field) && !field.Says(Meaning.Size) && !IsMeasure(field))
            ?? (X is null ? null : others.Where(SharesPoints).MinBy(field => field.Labels.Count));
    }

    /// <summary>A wider group, such as a class, by its header or by labels such as "class 2".</summary>
    public Field? Group(Field? household)
    {
        bool Gathers(Field field) =>
            field != household
            && (field.IsText || field.IsWhole)
            && field is { IsFlag: false, HoldsAges: false, Labels.Count: > 1 }
            && Repeats(field)
            && !IsMeasure(field);
        static bool HasLabelsOfGroups(Field field) =>
            field.IsText && field.Labels.Take(50).All(label => new Header(label).Says(Meaning.Group));

        return Table.Find(Meaning.Group, Gathers) ?? Table.Fields.Where(Gathers).FirstOrDefault(HasLabelsOfGroups);
    }

    /// <summary>The columns that count a unit's animals.</summary>
    public Field[] Sizes() =>
        [
            .. Table.Fields.Where(field =>
                field.Says(Meaning.Size)
                && field is { IsNumeric: true, IsFlag: false, Labels.Count: > 2 }
                && field.Numbers.All(number => number >= 0)
            ),
        ];

    private static bool MayBeId(Field field) =>
        field.IsComplete && (field.IsText || field.IsWhole) && !field.Says(Meaning.Size) && !field.HoldsAges;

    private static bool Repeats(Field field) => field.Labels.Count < 0.9 * field.Filled;

    /// <summary>A household's size or income is no label of it.</summary>
    private static bool IsMeasure(Field field) =>
        field.Says(Meaning.Count) || field.Name.Contains("size", StringComparison.OrdinalIgnoreCase);

    private static bool HasZeroForNever(Field field) =>
        field.IsComplete && field.Cells.Count(cell => cell == "0") >= Math.Max(3, field.Cells.Length / 5);

    private void FindCoordinates()
    {
        // Degrees may be written with minutes and seconds, and R calls its column of row numbers X.
        static bool MayBeCoordinate(Field field) =>
            field.IsNumeric || (field.IsText && field.Labels.First().Contains('°', StringComparison.Ordinal));
        Field? Find(Meaning axis) => Table.All(axis).Where(MayBeCoordinate).MinBy(field => field.IsRowNumber);

        if (Find(Meaning.X) is { } x && Find(Meaning.Y) is { } y && x != y)
        {
            (X, Y) = (x, y);
        }
        else if (Find(Meaning.Longitude) is { } longitude && Find(Meaning.Latitude) is { } latitude)
        {
            (X, Y, IsGeographic) = (longitude, latitude, true);
        }
    }

    private void FindEvents()
    {
        // Beside dates, a column of numbers is a count or a delay. An empty one awaits its first event.
        bool hasDates = Table.Fields.Any(field => field.IsDated);
        bool MayBeEvent(Field field) =>
            field != NamedId
            && (field.Filled == 0 || field.IsDated || (!hasDates && field.MayBeDays) || Named(field))
            && !field.Name.Contains("birth", StringComparison.OrdinalIgnoreCase);
        static bool Named(Field field) =>
            Input.Table.Key(field.Name) is "NOTIFIED" or "REMOVED" or "INFECTED" && !field.IsFlag;
        static bool IsBound(Field field) => Input.Table.Key(field.Name) is "INFECTEDEARLIEST" or "INFECTEDLATEST";

        Field[] removals = [.. Table.All(Meaning.Removed).Where(MayBeEvent)];
        Field[] notices =
        [
            .. Table.All(Meaning.Notified).Where(one => MayBeEvent(one) && one.Filled > 0).Except(removals),
        ];
        Infected = Table.Find(Meaning.Infected, field => MayBeEvent(field) && field.Filled > 0 && !IsBound(field));
        Removed = removals.FirstOrDefault();
        Notified = notices.FirstOrDefault(one => Removed is null || InOrder(one, Removed)) ?? notices.FirstOrDefault();
        if (Notified is null && Infected is null)
        {
            TellByOrder([.. Table.Fields.Where(field => MayBeEvent(field) && IsUnexplained(field))]);
        }

        if (Notified is not null && Removed is not null && !InOrder(Notified, Removed) && !Named(Removed))
        {
            Guesses.Add($"{Removed.Quoted} is not taken for removal, since it can come before {Notified.Quoted}.");
            Removed = null;
        }

        if (Notified is not null && Infected is not null && !InOrder(Infected, Notified) && !Named(Infected))
        {
            Infected = null;
        }
    }

    /// <summary>Dates with no known header, or numbers that are headed as days.</summary>
    private bool IsUnexplained(Field field) =>
        field != Removed && field.Filled > 0 && (field.IsDated || field.Says(Meaning.Day)) && !DatesSurveys(field);

    /// <summary>
    /// Whether every point has a row on every day, so that the days are of surveys and not of events.
    /// </summary>
    private bool DatesSurveys(Field field)
    {
        if (X is null || !field.IsComplete)
        {
            return false;
        }

        int points = X.Cells.Zip(Y!.Cells).Distinct().Count();
        return (long)points * field.Labels.Count == Table.Count;
    }

    /// <summary>The first event that nearly every case has is its notification, and the next its removal.</summary>
    private void TellByOrder(Field[] fields)
    {
        int cases = fields.Select(field => field.Filled).DefaultIfEmpty().Max();
        Field[] common =
        [
            .. fields.Where(field => field.Filled >= MostCases * cases).OrderBy(field => Days(field).Average()),
        ];
        Notified = common.FirstOrDefault();
        if (Notified is null)
        {
            return;
        }

        Guesses.Add($"No header says when cases became known. {Notified.Quoted}, the first of their days, is used.");
        if (Removed is null && common.Skip(1).FirstOrDefault(field => InOrder(Notified, field)) is { } later)
        {
            Removed = later;
            Guesses.Add($"{later.Quoted} never comes before it, and is taken for the day when a case stops infecting.");
        }
    }

    private bool InOrder(Field first, Field second) =>
        !Days(first).Zip(Days(second)).Any(row => row.Second < row.First);
}
