using Daybreak.Input;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Drafting;

/// <summary>One stream of a draft.</summary>
internal sealed record DraftStream(string Name, StreamKind Kind, TableEntry Entry)
{
    public bool IsCount => Kind is StreamKind.Confirmed or StreamKind.Consultations;
}

/// <summary>The tables of a population model, with their columns mapped.</summary>
internal sealed class PopulationTables
{
    private readonly string folder;
    private readonly HashSet<string> chosen = [];
    private readonly List<int?> firstNumbers = [];

    public PopulationTables(Roles roles, string folder)
    {
        this.folder = folder;
        var people = roles.Populations.OrderBy(one => one.Age is null).FirstOrDefault();
        IsByAge = people?.Age is not null;
        foreach (var columns in roles.Counts.Where(one => one.Count is not null || one.Tested is null))
        {
            AddCounts(columns);
        }

        foreach (var columns in roles.Counts.Where(one => one.Tested is not null))
        {
            AddTests(columns);
        }

        if (Streams.Count == 0)
        {
            AddLineList(roles.Units!);
        }

        // After the streams, so that it keeps the place that they keep.
        Population = people is null ? null : People(people);
        Contacts = IsByAge && roles.Matrices.Count > 0 ? Matrix(roles.Matrices[0]) : null;
    }

    public List<DraftStream> Streams { get; } = [];

    public TableEntry? Population { get; }

    /// <summary>The population as a table of counts gives it, and where.</summary>
    public (double Number, string Source)? StatedPeople { get; private set; }

    public TableEntry? Contacts { get; }

    public bool IsByAge { get; }

    /// <summary>The earliest day of any row, where days are plain numbers.</summary>
    public int? FirstNumber => firstNumbers.Min();

    public IEnumerable<TableEntry> All =>
        new[] { Population, Contacts }.OfType<TableEntry>().Concat(Streams.Select(stream => stream.Entry));

    private static bool Mentions(CountColumns columns, Meaning meaning) =>
        columns.Table.Title.Says(meaning) || columns.Table.All(meaning).Any();

    private void Add(StreamKind kind, TableEntry entry)
    {
        int others = Streams.Count(stream => stream.Kind == kind);
        string name = kind.ToString().ToLowerInvariant();
        Streams.Add(new DraftStream(others == 0 ? name : $"{name}_{others + 1}", kind, entry));
    }

    private void Add(StreamKind kind, CountTable table)
    {
        if (StatedPeople is null && !IsByAge && table.People() is var (field, number))
        {
            StatedPeople = (number, $"{field.Quoted} of {table.Entry.Table.Name}");
            table.Entry.Use(field);
        }

        firstNumbers.Add(table.FirstNumber);
        Add(kind, table.Entry);
    }

    private void AddCounts(CountColumns columns)
    {
        var count = columns.IsWideByDay ? null : columns.Count;
        bool isSwabbed = columns.Tested is not null && !Mentions(columns, Meaning.Serology);
        bool areConsultations =
            isSwabbed || columns.Table.Title.Says(Meaning.Consultations) || count?.Says(Meaning.Consultations) == true;
        string role = areConsultations ? "consultations, some of them for other illness" : "counts of new cases";
        var entry = new TableEntry(columns.Table, folder, role);
        if (count is not null && columns.NamedCount is null)
        {
            entry.Guess(
                $"No header says which column holds the cases, so the first that could, {count.Quoted}, is used. "
                    + "It must count new cases: the model cannot fit the number who are ill at one time."
            );
        }
        else if (count is not null && columns.OtherCounts is { Length: > 0 } others)
        {
            entry.Guess(
                $"{count.Quoted} is taken for the count, though {Phrases.Few(others, one => one.Quoted)} might be."
            );
        }

        var kind = areConsultations ? StreamKind.Consultations : StreamKind.Confirmed;
        Add(kind, new CountTable(columns, count, entry, IsByAge, chosen));
    }

    /// <summary>
    /// Swabs tell what share of consultations are cases. Without those, their positives are the cases.
    /// </summary>
    private void AddTests(CountColumns columns)
    {
        bool isSerology = Mentions(columns, Meaning.Serology);
        if (isSerology || Streams.Any(stream => stream.Kind == StreamKind.Consultations))
        {
            string role = isSerology ? "surveys of antibodies" : "swabs of those who consulted";
            var entry = new TableEntry(columns.Table, folder, role);
            var kind = isSerology ? StreamKind.Serology : StreamKind.Swabs;
            Add(kind, new CountTable(columns, null, entry, IsByAge, chosen, isOfTests: true));
            return;
        }

        var positives = new TableEntry(
            columns.Table,
            folder,
            "tests, whose positives are taken for the confirmed cases"
        );
        positives.Guess("If these are surveys of antibodies, put 'serology' in the file's name and run init again.");
        Add(StreamKind.Confirmed, new CountTable(columns, columns.Positive, positives, IsByAge, chosen));
    }

    private void AddLineList(UnitColumns cases)
    {
        var day = cases.Cases!;
        var entry = new TableEntry(cases.Table, folder, "a row for each case");
        entry.MapWithBlanks(day.Name == "date" ? "date" : "day", day);
        entry.Map("age_group", IsByAge ? new CountColumns(cases.Table).Age : null);
        cases.Style.Settle(entry, day);
        entry.Set(
            "counts",
            "\"line-list\"",
            "Nearly every row is a case, and nothing lists those who escaped, "
                + $"so the cases are counted by {day.Quoted}. "
                + "To model who infects whom, add a table with a row for everyone at risk."
        );
        firstNumbers.Add(day.IsDated ? null : cases.Days(day).Min());
        Add(StreamKind.Confirmed, entry);
    }

    private TableEntry People(CountColumns columns)
    {
        var entry = new TableEntry(columns.Table, folder, IsByAge ? "the population by age" : "the population");
        var people = columns.People!;
        entry.Map("age_group", columns.Age);
        entry.Map("population", people);
        new OneSeries(entry, people.Numbers, chosen).Narrow([columns.Age], [people]);
        return entry;
    }

    private TableEntry Matrix(CountColumns columns)
    {
        var entry = new TableEntry(columns.Table, folder, "the mean daily contacts between age groups");
        if (columns.LongMatrix() is var (person, contact, mean))
        {
            entry.Map("participant_age", person);
            entry.Map("contact_age", contact);
            entry.Map("mean_contacts", mean);
        }
        else
        {
            entry.Use(columns.Table.Fields);
            entry.Guess("Each row gives the contacts that one person of its group has with each column's group.");
        }

        return entry;
    }
}
