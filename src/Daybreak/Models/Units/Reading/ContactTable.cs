using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads a contact network from an edge list.</summary>
internal static class ContactTable
{
    /// <summary>Directed contacts, sorted so that the order of the table's rows changes nothing.</summary>
    public static List<Contact> Read(Table table, UnitRows units, ModelCalendar calendar, bool directed)
    {
        var target = table.Require("to");
        int[] from = units.UnitsIn(table.Require("from"));
        int[] to = units.UnitsIn(target);
        double[] weights = Weights(table);
        var (first, last) = Days(table, calendar);
        SeriesCheck.Warn(table, row => (from[row], to[row], first[row], last[row]));
        var loops = target.Rows(row => from[row] == to[row]);
        if (loops.Count > 0)
        {
            target.Warn($"a unit cannot infect itself, so the contacts of {target.Found(loops)} were left out.");
        }

        var contacts = target
            .Rows(row => from[row] != to[row])
            .ConvertAll(row => new Contact(
                from[row],
                to[row],
                weights[row],
                first[row] ?? -Observations.Never,
                last[row] ?? Observations.Never
            ));
        if (!directed)
        {
            // A list that already names both directions is not doubled.
            var listed = contacts.ToHashSet();
            var reversed = contacts.ConvertAll(contact => contact with { From = contact.To, To = contact.From });
            contacts.AddRange(reversed.Where(contact => !listed.Contains(contact)));
        }

        return
        [
            .. contacts.OrderBy(contact =>
                (contact.From, contact.To, contact.FirstDay, contact.LastDay, contact.Weight)
            ),
        ];
    }

    private static double[] Weights(Table table)
    {
        var column = table.Find("weight");
        double[] weights = column?.Numbers() ?? [.. Enumerable.Repeat(1.0, table.Count)];
        column?.Refuse(row => !(weights[row] >= 0), "a weight of 0 or more");
        return weights;
    }

    /// <summary>Whether the header or the first cell suggests a column of days.</summary>
    private static bool SeemsDated(Column column)
    {
        string key = Table.Key(column.Name);
        return key.Contains("DAY", StringComparison.Ordinal)
            || key.Contains("DATE", StringComparison.Ordinal)
            || (column.Table.Count > 0 && DayText.Parse(column[0]).IsDated);
    }

    /// <summary>By row, the first and last model days of the contact. Null leaves that end open.</summary>
    private static (int?[] First, int?[] Last) Days(Table table, ModelCalendar calendar)
    {
        int?[] Read(Column? column) => column is null ? new int?[table.Count] : calendar.Days(column.Days());

        var dayColumn = TimeColumn.Find(table, calendar.UsesDates);
        var firstColumn = table.Find("first_day");
        var lastColumn = table.Find("last_day");
        bool hasRange = firstColumn is not null || lastColumn is not null;
        if (dayColumn is not null)
        {
            if (hasRange)
            {
                throw table.Error("give either the column day, or first_day and last_day.");
            }

            int?[] days = calendar.Days(dayColumn);
            dayColumn.Source.Refuse(
                row => days[row] is null,
                "the day of the contact. For lasting contacts, use the columns first_day and last_day, "
                    + "which may be blank"
            );
            return (days, days);
        }

        if (!hasRange && table.Unread.FirstOrDefault(SeemsDated) is { } unread)
        {
            unread.Warn(
                "this column is not used, so every contact holds on every day. "
                    + $"If it dates them, add day = \"{Phrases.Printable(unread.Name)}\" to [data.columns]."
            );
        }

        int?[] first = Read(firstColumn);
        int?[] last = Read(lastColumn);
        lastColumn?.Refuse(row => last[row] < first[row], "a day on or after first_day");
        return (first, last);
    }
}
