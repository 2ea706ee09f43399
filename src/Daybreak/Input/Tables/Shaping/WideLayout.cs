using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Turns a table with a column for each age group or day into one with a row for each.</summary>
internal static partial class WideLayout
{
    /// <summary>Applies the <c>wide</c> setting, which names the column whose values the headers are.</summary>
    public static void Apply(Table table, Setting setting, IEnumerable<Column> summed)
    {
        string name = setting.Text();
        if (ColumnRoles.ValueNames(table.Kind) is not [var valueName, ..])
        {
            throw setting.Error(
                "only a table of counts, populations, contacts between groups or values by day can be wide."
            );
        }

        if (table.Peek(name) is { } present)
        {
            throw setting.Error(
                $"{table.Name} already has a column {Quote(present.Name)}. wide names the column that the "
                    + $"headers stand for."
            );
        }

        Column[] unknown =
        [
            .. table
                .Unread.Except([
                    .. ColumnRoles.Labels(table),
                    .. ColumnRoles.Values(table),
                    .. ColumnRoles.Versions(table),
                    .. summed,
                ])
                .Where(column => !TotalWords.MeansAll(column.Name)),
        ];
        bool isTime = ColumnRoles.TimeNames.Any(time => Table.Key(time) == Table.Key(name));
        Column[] picked = isTime ? Days(unknown) : Groups(unknown);
        if (picked.Length == 0)
        {
            throw setting.Error(
                $"no header of {table.Name} is a value of {Quote(name)} with numbers under it. The columns "
                    + $"are {Few([.. table.Headers], Printable, ChoicesShown)}."
            );
        }

        Lengthen(table, picked, name, valueName);
    }

    /// <inheritdoc cref="Table.Lengthened"/>
    public static void Lengthen(Table table, Column[] picked, string nameColumn, string valueColumn)
    {
        Column[] parts = [.. picked.Where(column => !TotalWords.MeansAll(column.Name))];
        Column[] totals =
            parts.Length == 0
                ? []
                :
                [
                    .. table.Columns.Where(column =>
                        TotalWords.MeansAll(column.Name) && ColumnRoles.HoldsNumbers(column)
                    ),
                ];
        parts = parts.Length == 0 ? picked : parts;
        Array.ForEach(totals, total => NoteTotal(total, parts));

        // A column that already has one of the new names is a total or a rate, and would be found in their place.
        Column[] namesakes =
        [
            .. table.Columns.Except(parts).Where(column => column.IsCalled(nameColumn) || column.IsCalled(valueColumn)),
        ];
        Column[] copied = [.. table.Columns.Except([.. parts, .. totals, .. namesakes])];
        string[] labels = Array.ConvertAll(
            HeaderText.Unmangled([.. parts.Select(column => column.Name)]),
            HeaderText.WithoutPrefix
        );
        string[] places = Array.ConvertAll(parts, column => $" under {Quote(column.Header)}");
        var grid = new Grid(table.Name) { Delimiter = table.Delimiter };
        List<string> origins = [];
        for (int row = 0; row < table.Count; row++)
        {
            for (int part = 0; part < parts.Length; part++)
            {
                foreach (var column in copied)
                {
                    grid.Add(column[row], column.IsTyped(row));
                }

                grid.Add(labels[part] == "" ? "NA" : labels[part]);
                grid.Add(parts[part][row], parts[part].IsTyped(row));
                grid.EndRow(table.RowNumber(row));
                origins.Add(places[part]);
            }
        }

        string replaced = namesakes.Length > 0 ? $", in place of {Few(namesakes, column => Quote(column.Name))}" : "";
        table.Record(
            $"{Count(parts.Length, "column")}, from {Quote(parts[0].Name)} to {Quote(parts[^1].Name)}, gave "
                + $"{Printable(nameColumn)} and {valueColumn}{replaced}."
        );
        table.Replace(
            grid,
            [
                .. copied.Select((column, index) => new Column(table, index, column.Name) { Header = column.Header }),
                new Column(table, copied.Length, nameColumn) { IsGathered = true },
                new Column(table, copied.Length + 1, valueColumn) { IsGathered = true },
            ],
            origins
        );
    }

    /// <summary>
    /// A header that starts like a day is taken for one, so that a misspelt date is refused and not lost.
    /// </summary>
    private static Column[] Days(Column[] columns) =>
        Array.FindAll(columns, column =>
            HeaderText.WithoutPrefix(column.Name) is [>= '0' and <= '9', ..] || DayText.Parse(column.Name).IsDated
        );

    /// <summary>
    /// Beside headers that are ages, a column of numbers under a plain word is a rate or a denominator.
    /// </summary>
    private static Column[] Groups(Column[] columns)
    {
        static bool HasDigits(Column column) => column.Name.Any(char.IsAsciiDigit);

        var named = columns.Where(column =>
            !ColumnRoles.IsIdentifier(column) && !Measure().IsMatch(column.Name) && column.Name != "X"
        );
        Column[] numeric =
        [
            .. named.Where(column => ColumnRoles.HoldsNumbers(column) || column.Name is [>= '0' and <= '9', ..]),
        ];
        return numeric.Count(HasDigits) > 1
            ? Array.FindAll(numeric, column => HasDigits(column) || OtherGroup().IsMatch(column.Name))
            : numeric;
    }

    private static void NoteTotal(Column total, Column[] parts)
    {
        bool Differs(int row)
        {
            var sum = Amount.Sum(parts.Select(part => Amount.In(part, row)));
            return sum.IsKnown && Amount.In(total, row) is { IsKnown: true } stated && !stated.Meets(sum);
        }

        var differing = total.Rows(Differs);
        total.Warn(
            differing.Count == 0
                ? "this is the total of the other columns, and was set aside."
                : $"this was set aside as a total, but it is not the sum of the "
                    + $"{Count(parts.Length, "column")} that were read: "
                    + $"found {total.Found(differing)}. What they lack is left out."
        );
    }

    [GeneratedRegex(
        @"(^|[_. ])(rate|incidence|inzidenz|percent|pct|mean|per)([_. ]|\z)|%|^pop(ulation)?\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Measure();

    [GeneratedRegex(
        @"unk|unbekannt|inconnu|desconocid|onbekend|missing|not.?(known|stated|reported)|^N/?A\.?\z|infant|"
            + @"child|adult|elder|senior",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OtherGroup();
}
