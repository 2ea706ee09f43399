using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads a contact network from an edge list.</summary>
internal static class ContactTable
{
    /// <summary>In ascending order.</summary>
    public static List<Contact> Read(Table table, UnitRows units, ModelCalendar calendar, bool directed)
    {
        var target = table.Require("to");
        int[] from = units.UnitsIn(table.Require("from")),
            to = units.UnitsIn(target);
        double[] weights = Weights(table);
        var (first, last) = Days(table, calendar);
        if (target.Rows(row => from[row] == to[row]) is [_, ..] loops)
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
            contacts.AddRange([
                .. contacts
                    .Select(contact => contact with { From = contact.To, To = contact.From })
                    .Where(back => !listed.Contains(back)),
            ]);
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

    private static bool SeemsDated(Column column) =>
        Table.Key(column.Name) is var key
        && (
            key.Contains("DAY", StringComparison.Ordinal)
            || key.Contains("DATE", StringComparison.Ordinal)
            || (column.Table.Count > 0 && DayText.Parse(column[0]).Shape is not (DayShape.None or DayShape.Number))
        );

    private static (int?[] First, int?[] Last) Days(Table table, ModelCalendar calendar)
    {
        int?[] Read(Column? column) => column is null ? new int?[table.Count] : calendar.Days(column.Days());
        var (only, begin, end) = (table.Find("day", "date"), table.Find("first_day"), table.Find("last_day"));
        if (only is not null)
        {
            int?[] days = (begin ?? end) is null
                ? Read(only)
                : throw table.Error("give either the column day, or first_day and last_day.");
            only.Refuse(
                row => days[row] is null,
                "the day of the contact. For lasting contacts, use the columns first_day and last_day, which may be blank"
            );
            return (days, days);
        }

        if ((begin ?? end) is null && table.Unread.FirstOrDefault(SeemsDated) is { } unread)
        {
            unread.Warn(
                $"this column is not used, so every contact holds on every day. If it dates them, add day = \"{Phrases.Printable(unread.Name)}\" to [data.columns]."
            );
        }

        var (first, last) = (Read(begin), Read(end));
        end?.Refuse(row => last[row] < first[row], "a day on or after first_day");
        return (first, last);
    }
}
