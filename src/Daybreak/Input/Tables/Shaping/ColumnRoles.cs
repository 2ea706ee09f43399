using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>
/// What a table's columns are for, as far as the settings must know before the table's reader has asked for any.
/// </summary>
internal static partial class ColumnRoles
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    public static string[] WeekNames { get; } =
    [
        .. "week epiweek mmwr_week iso_week year_week week_number week_num week_no week_of_year wk".Split(' '),
        .. "woche meldewoche kalenderwoche kw semaine semana settimana vecka".Split(' '),
    ];

    public static string[] YearNames { get; } =
    [
        .. "year epiyear mmwr_year iso_year week_year yr".Split(' '),
        .. "jahr meldejahr année annee año ano anno jaar år".Split(' '),
    ];

    public static string[] TimeNames { get; } =
    [
        .. "date day month first_day last_day week_ending week_end".Split(' '),
        .. "week_starting week_start week_beginning week_commencing".Split(' '),
        .. WeekNames,
        .. YearNames,
    ];

    public static string[] GroupNames { get; } = ["age_group", "age", "group"];

    /// <summary>The kind of table whose reader expects these columns.</summary>
    public static TableKind KindOf(string[] expected) =>
        expected switch
        {
            _ when expected.Contains("count") => TableKind.Stream,
            _ when expected.Contains("result") => TableKind.Tests,
            _ when expected.Contains("id") => TableKind.Units,
            _ when expected.Contains("mean_contacts") => TableKind.Matrix,
            _ when expected.Contains("population") => TableKind.Population,
            _ when expected.Contains("value") => TableKind.Curve,
            _ => TableKind.Other,
        };

    /// <summary>The model's names for the columns that can be added up. The first is the main one.</summary>
    public static string[] ValueNames(TableKind kind) =>
        kind switch
        {
            TableKind.Stream => ["count", "cases", "tested", "positive", "monitored", "monitored_population"],
            TableKind.Population => ["population", "size"],
            TableKind.Matrix => ["mean_contacts", "contacts"],
            TableKind.Curve => ["value"],
            _ => [],
        };

    public static Column[] Values(Table table) => Named(table, ValueNames(table.Kind));

    /// <summary>The columns by which the model tells one row from another.</summary>
    public static Column[] Labels(Table table) =>
        Named(
            table,
            table.Kind switch
            {
                TableKind.Units => ["id"],
                TableKind.Tests => ["id", "day", "date"],
                TableKind.Stream => [.. TimeNames, .. GroupNames],
                TableKind.Population => GroupNames,
                TableKind.Matrix =>
                [
                    "participant_age",
                    "from",
                    "contact_age",
                    "contact_age_group",
                    "to",
                    .. GroupNames,
                    .. TimeNames,
                ],
                TableKind.Curve => ["distance", .. TimeNames],
                _ => ["from", "to", .. TimeNames],
            }
        );

    public static Column[] Named(Table table, IEnumerable<string> names) =>
        [.. names.Select(table.Peek).OfType<Column>().Distinct()];

    /// <summary>The columns that seem to say when each row was published, the likeliest first.</summary>
    public static Column[] Versions(Table table)
    {
        var alike = table.Columns.Where(column =>
            IsSnapshotName(column) || Published().IsMatch(Table.Key(column.Name))
        );
        return
        [
            .. Named(table, ["as_of"]).Union(alike.Except(Labels(table)).OrderBy(column => !IsSnapshotName(column))),
        ];
    }

    /// <summary>
    /// Whether a header can only mean the version of the data, and never the day that a case was reported.
    /// </summary>
    public static bool IsSnapshotName(Column column) => Snapshot().IsMatch(Table.Key(column.Name));

    /// <summary>Whether a header says that its numbers name something, and do not measure it.</summary>
    public static bool IsIdentifier(Column column) => Identifier().IsMatch(column.Name);

    /// <summary>Whether most cells that hold anything are numbers or censored counts.</summary>
    public static bool HoldsNumbers(Column column)
    {
        const int Sampled = 200;
        int[] filled =
        [
            .. Enumerable.Range(0, column.Table.Count).Where(row => !column.IsMissingNumber(row)).Take(Sampled),
        ];
        return 2 * filled.Count(row => !double.IsNaN(Number(column, row)) || CountColumn.Range(column[row]) is not null)
            >= filled.Length;
    }

    /// <summary>Whether a column measures something, as a rate does, and so cannot mark a series.</summary>
    public static bool IsMeasure(Column column)
    {
        if (IsIdentifier(column) || !HoldsNumbers(column))
        {
            return false;
        }

        // Codes are whole, and each is used over and over.
        var levels = Partition.Of(column);
        bool hasFractions = levels.FirstRows.Any(row => Math.Abs(Number(column, row) % 1) > 0);
        return hasFractions || levels.Count > Math.Max(2, column.Table.Count / 2);
    }

    /// <summary>One cell's number, without the rest of its column to settle its marks. NaN if it is none.</summary>
    public static double Number(Column column, int row)
    {
        char mark = column.IsTyped(row) ? '.' : column.Table.Options.DecimalMark ?? '.';
        double number = NumberColumn.Parse(column[row], mark);
        return double.IsNaN(number) ? NumberColumn.Parse(column[row], mark == '.' ? ',' : '.') : number;
    }

    [GeneratedRegex(@"^(DATA)?(ASOF|ISSUE|VERSION|VINTAGE|SNAPSHOT|RELEASE|DATENSTAND)(DATE)?\z|^DATEASOF\z", Options)]
    private static partial Regex Snapshot();

    [GeneratedRegex(
        @"^(DATE(OF)?)?(REPORT(ED|ING)?|PUBLICATION|PUBLISH(ED)?|PUB|EXTRACT(ED|ION)?|DOWNLOAD(ED)?|REVISION|"
            + @"ISSUED|BERICHTSDATUM)(DATE|ON|AT)?\z",
        Options
    )]
    private static partial Regex Published();

    [GeneratedRegex(
        @"(^|[_. -])(u?id|code[0-9]?|fips|ags|nuts[0-9]?|iso[0-9]?|year|jahr|month|week|lat|latitude|long?|longitude|"
            + @"location|region|state|county|district|site|sex|gender)_?\z|^id|(?-i:[a-z](Id|ID|Code))\z",
        Options
    )]
    private static partial Regex Identifier();
}
