using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Reads mean daily contacts, square or in long form, into the model's order of groups.</summary>
internal static class ContactMatrix
{
    public const string TransposeKey = "transpose";

    // The names that each column of the long form may have.
    private static readonly string[] Person = ["participant_age", "age_group", "from"];
    private static readonly string[] Contact = ["contact_age", "contact_age_group", "to"];
    private static readonly string[] Mean = ["mean_contacts", "contacts"];

    /// <summary>Whether a table's rows and columns are to be exchanged. Null if its section does not say.</summary>
    public static bool? IsTransposed(Setting setting) =>
        setting.IsSection ? setting.Section()[TransposeKey]?.Flag() : null;

    /// <summary>Row after row: the mean daily contacts of a person in the row's group with the column's.</summary>
    public static double[] Read(ModelFile file, Setting setting, GroupLabels labels)
    {
        var mangled = new MangledLabels(labels);
        var table = file.Table(setting, [TransposeKey], [.. Person, .. Contact, .. Mean, .. mangled.Headers]);
        int count = labels.Names.Count;
        string Pair(int cell) => $"{Quote(labels.Names[cell / count])} with {Quote(labels.Names[cell % count])}";

        double[] cells = [.. Enumerable.Repeat(double.NaN, count * count)];
        int[] rowOfCell = new int[cells.Length];
        var entries = table.Find(Contact) is { } contacts
            ? LongForm(table, contacts, labels)
            : SquareForm(table, labels, mangled);
        foreach (var entry in entries)
        {
            int cell = (entry.Person * count) + entry.Contact;
            if (!double.IsNaN(cells[cell]))
            {
                int earlier = rowOfCell[cell];
                string remedy = (earlier == entry.Row ? null : table.Difference(earlier, entry.Row)) ?? "Keep one.";
                throw table.Error(entry.Row, $"the contacts of {Pair(cell)} are given a second time. {remedy}");
            }

            cells[cell] = entry.Mean;
            rowOfCell[cell] = entry.Row;
        }

        int[] missing = [.. Enumerable.Range(0, cells.Length).Where(cell => double.IsNaN(cells[cell]))];
        if (missing.Length > 0)
        {
            throw table.Error(
                $"there are no contacts for {Few(missing, Pair)}. Every pair of groups needs a number, which may be 0."
            );
        }

        double Exchanged(int cell) => cells[((cell % count) * count) + (cell / count)];
        return IsTransposed(setting) == true ? [.. Enumerable.Range(0, cells.Length).Select(Exchanged)] : cells;
    }

    /// <summary>A row for each pair of groups.</summary>
    private static IEnumerable<Entry> LongForm(Table table, Column contactColumn, GroupLabels labels)
    {
        int[] people = Groups(table.Require(Person), labels);
        int[] contacts = Groups(contactColumn, labels);
        return Means(table.Require(Mean)).Select((mean, row) => new Entry(row, people[row], contacts[row], mean));
    }

    /// <summary>A row and a column for each group.</summary>
    private static IEnumerable<Entry> SquareForm(Table table, GroupLabels labels, MangledLabels mangled)
    {
        Column[] columns = [.. table.Columns.Where(column => mangled.Find(column.Name) is not null)];
        if (columns.Length < labels.Names.Count)
        {
            string hint = table.Headers.Any(header => Column.LooksLikeDate(header))
                ? " A spreadsheet has probably turned groups such as 5-9 and 10-14 into dates."
                : "";
            throw table.Error(
                $"wanted a column for each of the model's groups, {labels.Listed}, "
                    + $"or the columns {Person[0]}, {Contact[0]} and {Mean[0]}. "
                    + $"Found {Few([.. table.Headers], Printable, GroupLabels.MostListed)}.{hint}"
            );
        }

        int[] contacts = Array.ConvertAll(columns, column => mangled.Find(column.Name)!.Value);
        var rowLabels = table.Find(Person)
            ?? table.Columns.Except(columns).LastOrDefault(one => !TotalWords.IsTotal(one.Name));
        int?[] named = [.. rowLabels?.Texts().Select(label => mangled.Find(label ?? "")) ?? []];
        if (rowLabels is not null && named.Contains(null) && IsRowNumbers(rowLabels))
        {
            rowLabels = null;
        }

        if (rowLabels is null && table.Count != columns.Length)
        {
            throw table.Error(
                $"there are {Count(table.Count, "row")} for {Count(columns.Length, "group")}. "
                    + "Add a first column that gives each row's group."
            );
        }

        table.MarkUsed(rowLabels is null ? columns : [.. columns, rowLabels]);
        table.Record($"There is a column for each of the {Count(columns.Length, "group")}.");

        // Without a column of labels, the rows are in the order of the columns.
        int[] people = contacts;
        if (rowLabels is not null)
        {
            people = named.Contains(null) ? Groups(rowLabels, labels) : [.. named.OfType<int>()];
        }

        return columns.SelectMany(
            (column, index) => Means(column).Select((mean, row) => new Entry(row, people[row], contacts[index], mean))
        );
    }

    /// <summary>R numbers the rows of a matrix that has no names for them from 1, and pandas from 0.</summary>
    private static bool IsRowNumbers(Column column)
    {
        bool CountsFrom(int first) => column.Rows(row => !column[row].SequenceEqual(Exact(first + row))).Count == 0;
        return column.Name == "" && (CountsFrom(0) || CountsFrom(1));
    }

    private static int[] Groups(Column column, GroupLabels labels)
    {
        int[][] groups = labels.Read(column);
        column.Refuse(
            row => groups[row].Length > 1,
            "one of the model's groups, since contacts cannot be shared out among several. "
                + $"They are {labels.Listed}"
        );
        return Array.ConvertAll(groups, one => one[0]);
    }

    private static double[] Means(Column column)
    {
        double[] means = column.Numbers();
        column.Refuse(row => !(means[row] >= 0), "a mean number of contacts a day, 0 or more");
        return means;
    }

    /// <summary>One cell of the matrix, and the row of the table that gives it.</summary>
    private readonly record struct Entry(int Row, int Person, int Contact, double Mean);
}
