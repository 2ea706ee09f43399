using Daybreak.Input;
using Daybreak.Models.Populations.Reading;

namespace Daybreak.Drafting;

/// <summary>Picks the columns of a table of counts, of people or of contacts between age groups.</summary>
internal sealed class CountColumns
{
    public CountColumns(UserTable table)
    {
        Table = table;
        Version = table.Find(Meaning.Version, field => field.IsDated);
        Time = FindTime();
        if (Time is { IsDated: false } && Time.Says(Meaning.Week))
        {
            Year = table.Find(Meaning.Year, field => field.IsWhole && field.Numbers.All(year => year > 1800));
        }

        if (Time is not null && Time.Says(Meaning.Start))
        {
            LastDay = table.Find(Meaning.End, field => field.MayBeDays && field.IsDated == Time.IsDated);
        }

        Age = table.Find(Meaning.Age, field => field.HoldsAges)
            ?? table.Fields.FirstOrDefault(field => field.HoldsAges && field != Time)
            ?? table.Find(Meaning.Age, field => field.IsText || field.IsWhole);
        AgeColumns =
        [
            .. table.Fields.Where(field =>
                AgeBand.Parse(HeaderText.WithoutPrefix(field.Name)) is not null && !field.IsText
            ),
        ];
        DayColumns = [.. table.Fields.Where(field => DayText.Parse(HeaderText.WithoutPrefix(field.Name)).IsDated)];
        Positive = table.Find(Meaning.Positive, IsTally);
        Tested = Positive is null ? null : table.Find(Meaning.Tested, field => IsTally(field) && field != Positive);
        Monitored = table.Find(Meaning.Monitored, field => field.IsNumeric);

        // New counts are preferred to running totals, and either to the positives of a test.
        var counts = table
            .All(Meaning.Count)
            .Where(IsTally)
            .Except([Tested, Monitored, Tested is null ? null : Positive]);
        NamedCount = counts.MinBy(field => field!.Says(Meaning.Cumulative)) ?? (Tested is null ? Positive : null);
        OtherCounts = [.. counts.OfType<Field>().Where(field => field != NamedCount)];
    }

    public UserTable Table { get; }

    /// <summary>Each row's day or week, or its first day.</summary>
    public Field? Time { get; }

    /// <summary>The year, beside weeks that are numbered within it.</summary>
    public Field? Year { get; }

    public Field? LastDay { get; }

    /// <summary>The day on which a row was published.</summary>
    public Field? Version { get; }

    public Field? Age { get; }

    /// <summary>Those that are headed by an age group.</summary>
    public Field[] AgeColumns { get; }

    /// <summary>Those that are headed by a date.</summary>
    public Field[] DayColumns { get; }

    public bool IsWideByAge =>
        AgeColumns.Length > 1 && AgeColumns.Any(one => Field.IsAgeBand(HeaderText.WithoutPrefix(one.Name)));

    public bool IsWideByDay => DayColumns.Length > 2;

    /// <summary>The count, if its header says so.</summary>
    public Field? NamedCount { get; }

    /// <summary>The other columns that are headed like counts.</summary>
    public Field[] OtherCounts { get; }

    /// <summary>Without a header to go by, the first column that could be a count.</summary>
    public Field? Count =>
        NamedCount
        ?? (
            Tested is null && !IsWideByAge ? Table.Fields.FirstOrDefault(one => IsTally(one) && !one.IsRowNumber) : null
        );

    public Field? Tested { get; }

    public Field? Positive { get; }

    public Field? Monitored { get; }

    /// <summary>The sizes of groups, in a table without days.</summary>
    public Field? People =>
        Table.Find(Meaning.Population, one => one.IsNumeric)
        ?? (Age is { HoldsAges: true } ? Table.Fields.FirstOrDefault(one => IsTally(one) && !one.IsRowNumber) : null);

    /// <summary>The columns of a contact matrix in long form, if the table is one.</summary>
    public (Field Person, Field Contact, Field Mean)? LongMatrix()
    {
        Field[] groups = [.. Table.Fields.Where(field => field.HoldsAges || (field.IsText && field.Says(Meaning.Age)))];
        if (Time is not null || groups is not [var first, var second] || !first.Labels.SetEquals(second.Labels))
        {
            return null;
        }

        var mean = Table.Find(Meaning.Contacts, field => field.IsNumeric)
            ?? Table.Fields.LastOrDefault(one => one.IsNumeric);
        bool isReversed = first.Says(Meaning.ContactAge) && !second.Says(Meaning.ContactAge);
        return mean is null ? null : (isReversed ? second : first, isReversed ? first : second, mean);
    }

    /// <summary>Whether the table has a row and a column for each group.</summary>
    public bool IsSquareMatrix()
    {
        bool LabelsColumns(Field field) => field.IsUnique && field.Labels.All(label => Table.Headed(label) is not null);

        bool isAllNumbers = Table.Fields.Count(field => field.IsNumeric) == Table.Count;
        bool hasGroups = IsWideByAge || Age is { HoldsAges: true } || Table.Fields.Any(LabelsColumns);
        return Time is null && Table.Count > 1 && isAllNumbers && hasGroups && !Table.All(Meaning.Population).Any();
    }

    private bool IsTally(Field field) =>
        field.MayBeCounts
        && field != Time
        && field != Age
        && field != LastDay
        && (field.Header.Rank(Meaning.Count) is not null || !NamesSomethingElse(field))
        && (!field.Says(Meaning.Rate) || field.Numbers.All(number => double.IsNaN(number) || double.IsInteger(number)));

    private static bool NamesSomethingElse(Field field) =>
        !field.Says(Meaning.Positive)
        && !field.Says(Meaning.Tested)
        && new[] { Meaning.Id, Meaning.Day, Meaning.Week, Meaning.Year, Meaning.Place, Meaning.Monitored }.Any(
            field.Says
        );

    /// <summary>Dates come before numbers, since a number beside a date is its day of the month or its week.</summary>
    private Field? FindTime()
    {
        bool IsTime(Field field) => field != Version && field.Filled >= 0.9 * Table.Count;
        bool IsNumber(Field field) => IsTime(field) && field.IsWhole;

        Field[] dated = [.. Table.Fields.Where(field => field.IsDated && IsTime(field))];
        return dated.MaxBy(field => field.Labels.Count)
            ?? Table.Find(Meaning.Day, IsNumber)
            ?? Table.Find(Meaning.Week, IsNumber);
    }
}
