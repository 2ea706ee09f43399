using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Reads mean daily contacts, square or in long form, into the model's order of groups.</summary>
internal static class ContactMatrix
{
    private static readonly string[] Person = ["participant_age", "age_group", "from"],
        Contact = ["contact_age", "contact_age_group", "to"],
        Mean = ["mean_contacts", "contacts"];

    /// <summary>Row after row.</summary>
    public static double[] Read(ModelFile file, Setting setting, GroupLabels labels)
    {
        var table = file.Table(setting, [.. Person, .. Contact, .. Mean, .. labels.Names]);
        int count = labels.Names.Count;
        double[] cells = [.. Enumerable.Repeat(double.NaN, count * count)];
        foreach (
            var (row, person, contact, mean) in table.Find(Contact) is { } others
                ? Long(table, others, labels)
                : Square(table, labels)
        )
        {
            ref double cell = ref cells[(person * count) + contact];
            cell = double.IsNaN(cell)
                ? mean
                : throw table.Error(
                    row,
                    $"the contacts of {Quote(labels.Names[person])} with {Quote(labels.Names[contact])} are given a second time. Keep one."
                );
        }

        int[] missing = [.. Enumerable.Range(0, cells.Length).Where(cell => double.IsNaN(cells[cell]))];
        return missing.Length > 0
            ? throw table.Error(
                $"there are no contacts for {Few(missing, cell => $"{Quote(labels.Names[cell / count])} with {Quote(labels.Names[cell % count])}")}. Every pair of groups needs a number, which may be 0."
            )
            : cells;
    }

    private static IEnumerable<(int Row, int Person, int Contact, double Mean)> Long(
        Table table,
        Column others,
        GroupLabels labels
    )
    {
        int[] people = Groups(table.Require(Person), labels),
            contacts = Groups(others, labels);
        return Means(table.Require(Mean)).Select((mean, row) => (row, people[row], contacts[row], mean));
    }

    /// <summary>Without a column of labels, the rows are in the order of the columns.</summary>
    private static IEnumerable<(int Row, int Person, int Contact, double Mean)> Square(Table table, GroupLabels labels)
    {
        Column[] columns = [.. table.Columns.Where(column => labels.Find(column.Name) is [_])];
        if (columns.Length < labels.Names.Count)
        {
            string slip = table.Headers.Any(header => Column.LooksLikeDate(header))
                ? " A spreadsheet has probably turned groups such as 5-9 and 10-14 into dates."
                : "";
            throw table.Error(
                $"wanted a column for each of the model's groups, {labels.Listed}, or the columns {Person[0]}, {Contact[0]} and {Mean[0]}. Found {Few([.. table.Headers], Printable, 30)}.{slip}"
            );
        }

        int[] contacts = Array.ConvertAll(columns, column => labels.Find(column.Name)![0]);
        int[] people =
            (table.Find(Person) ?? table.Columns.Except(columns).LastOrDefault()) is { } side ? Groups(side, labels)
            : table.Count == columns.Length ? contacts
            : throw table.Error(
                $"there are {Count(table.Count, "row")} for {Count(columns.Length, "group")}. Add a first column that gives each row's group."
            );
        return columns.SelectMany(
            (column, index) => Means(column).Select((mean, row) => (row, people[row], contacts[index], mean))
        );
    }

    private static int[] Groups(Column column, GroupLabels labels)
    {
        int[][] groups = labels.Read(column);
        column.Refuse(
            row => groups[row].Length > 1,
            $"one of the model's groups, since contacts cannot be shared out among several. They are {labels.Listed}"
        );
        return Array.ConvertAll(groups, one => one[0]);
    }

    private static double[] Means(Column column)
    {
        double[] means = column.Numbers();
        column.Refuse(row => !(means[row] >= 0), "a mean number of contacts a day, 0 or more");
        return means;
    }
}
