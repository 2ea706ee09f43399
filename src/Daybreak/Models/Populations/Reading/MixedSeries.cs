using System.Text.RegularExpressions;
using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Warns of a table that holds several places, sexes or diseases whose rows never clash, because they take turns or
/// cover different ages. Only the header tells such a column from a harmless one, such as the weekday or a remark.
/// </summary>
internal static partial class MixedSeries
{
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <param name="table">The stream's table, once its columns have been read.</param>
    /// <param name="rows">Its rows.</param>
    /// <param name="isLineList">Whether they are cases, who are rightly of both sexes and from many places.</param>
    public static void Warn(Table table, List<StreamRow> rows, bool isLineList)
    {
        foreach (var column in table.Unread)
        {
            string key = Table.Key(column.Name);
            if (!Disease().IsMatch(key) && (isLineList || !Stratum().IsMatch(key)))
            {
                continue;
            }

            var cells = rows.Where(row => !column.IsMissing(row.Source))
                .Select(row => (row.Ages, Value: column[row.Source].ToString()))
                .Distinct()
                .ToList();
            string[] values = [.. cells.Select(cell => cell.Value).Distinct(StringComparer.OrdinalIgnoreCase)];

            // Groups need not be ages, and then a column may well say where or who each one is.
            bool describesGroups =
                cells.CountBy(cell => cell.Ages).All(label => label.Value == 1)
                && cells.TrueForAll(cell => cell.Ages.Parts.All(part => part < 0));
            bool areMeasures =
                values.All(value => double.IsFinite(NumberColumn.Parse(value, '.'))) && !Code().IsMatch(key);
            if (values.Length > 1 && !describesGroups && !areMeasures)
            {
                column.Warn(
                    $"the rows are for {Few(values, value => Quote(value))}, but were read as one series. To choose "
                        + $"one, {SeriesAdvice.Filtering("keep", column, TomlText(values[0]))}. "
                        + $"If they are parts of one whole, set sum_over = [{TomlText(column.Name)}]."
                );
                return;
            }
        }
    }

    [GeneratedRegex(
        "^(PATHOGEN|DISEASE|VIRUS|ORGANISM|ERREGER|KRANKHEIT|MALADIE|ENFERMEDAD)(NAME|CODE|ID|TYPE)?$",
        Options
    )]
    private static partial Regex Disease();

    [GeneratedRegex(
        "^(LOCATION|PLACE|REGION|AREA|GEO|GEOGRAPHY|COUNTRY|NATION|STATE|PROVINCE|COUNTY|DISTRICT|CITY|TOWN|"
            + "SITE|HOSPITAL"
            + "|JURISDICTION|MUNICIPALITY|CANTON|FIPS|BUNDESLAND|LANDKREIS|KREIS|R[EÉ]GIONE?|D[EÉ]PARTEMENT|PROVINCIA"
            + "|SEX|SEXE|SEXO|GENDER|GESCHLECHT|SUBTYPE|SEROTYPE|STRAIN|VARIANT|METRIC|INDICATOR|TARGET|OUTCOME)"
            + "(NAME|CODE|ID|VALUE)?$",
        Options
    )]
    private static partial Regex Stratum();

    /// <summary>
    /// The headers under which numbers are codes. Under others, such as "hospital", they may be counts.
    /// </summary>
    [GeneratedRegex("^(LOCATION|REGION|STATE|DISTRICT|FIPS|SEX)$|(CODE|ID|VALUE)$", Options)]
    private static partial Regex Code();
}
