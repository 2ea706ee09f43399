using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Whom a label in a stream's table stands for. The rows with one label share one of these.</summary>
internal sealed class RowAges
{
    /// <summary>Nobody is this old, so a number such as 999 is a code and no age.</summary>
    public const int Lifespan = 125;

    /// <summary>A band that reaches this age serves as the oldest, as 85-99 and 85+ both do.</summary>
    public const int Centenarian = 100;

    private RowAges(string label, int[]? groups, AgeBand? band, GroupLabels labels)
    {
        Label = label;
        Groups = groups;
        Band = band;

        static IEnumerable<int> YearsOf(AgeBand band) =>
            Enumerable.Range(band.From, Math.Max(0, Math.Min(band.Below, Lifespan) - band.From));
        IEnumerable<int> PartsOf(int group) =>
            labels.Bands[group] is { From: < Lifespan } own ? YearsOf(own) : [-1 - group];
        Parts = [.. groups?.SelectMany(PartsOf) ?? (band is { } years ? YearsOf(years) : [])];
    }

    public string Label { get; }

    /// <summary>Null unless the label is one of the model's groups, or several of them pooled.</summary>
    public int[]? Groups { get; }

    /// <summary>Null unless the label is a band of ages that is not made of the model's groups.</summary>
    public AgeBand? Band { get; }

    /// <summary>Its years of age, and a negative number for each of its groups that is not a band of ages.</summary>
    public HashSet<int> Parts { get; }

    public bool IsUnknown => Groups is null && Band is null;

    public static RowAges Of(int[] groups, GroupLabels labels) => new(labels.Of(groups), groups, null, labels);

    /// <summary>The ages of each row.</summary>
    /// <param name="column">The labels.</param>
    /// <param name="labels">The model's groups.</param>
    /// <param name="areExact">Whether each row is one person, whose age may have a fraction or be in months.</param>
    public static RowAges[] Read(Column column, GroupLabels labels, bool areExact)
    {
        string[] texts = [.. Enumerable.Range(0, column.Table.Count).Select(row => CellText.Label(column[row]))];
        string? withoutPlus = areExact ? null : OldestWithoutPlus([.. texts.Distinct()], labels);
        RowAges? Meaning(int row)
        {
            string label = texts[row];
            if (label != "" && labels.Find(label == withoutPlus ? $"{label}+" : label) is { } groups)
            {
                return new(label, groups, null, labels);
            }

            if (column.IsMissing(row) || AgeSpellings.MeansUnknown(label))
            {
                return new(label, null, null, labels);
            }

            var band = AgeSpellings.Parse(label) ?? (areExact ? AgeSpellings.ParseExact(label) : null);
            return band?.From < Lifespan ? new(label, labels.GroupsFilling(band.Value), band, labels) : null;
        }

        // Labels that differ only in spelling are one series.
        Dictionary<string, RowAges?> meanings = [];
        foreach (int row in Enumerable.Range(0, texts.Length).DistinctBy(row => texts[row]))
        {
            var meaning = Meaning(row);
            bool IsSame(RowAges? other) =>
                meaning is { IsUnknown: false } && other?.Parts.SetEquals(meaning.Parts) == true;
            meanings[texts[row]] = meanings.Values.FirstOrDefault(IsSame) ?? meaning;
        }

        var unread = column.Rows(row => meanings[texts[row]] is null);
        if (unread.Exists(row => Column.LooksLikeDate(column[row])))
        {
            column.Refuse(
                row => Column.LooksLikeDate(column[row]),
                "an age group. A spreadsheet has probably turned groups such as 5-9 and 10-14 into dates. "
                    + "Format the column as text and type them again"
            );
        }

        if (unread.Count > 0)
        {
            throw Unmatched(column, unread, labels);
        }

        return Array.ConvertAll(texts, label => meanings[label]!);
    }

    /// <summary>
    /// Janitor and Stata turn the headers 15-64 and 65+ into 15_64 and 65. Null unless the last label is such a one.
    /// </summary>
    private static string? OldestWithoutPlus(string[] inTable, GroupLabels labels) =>
        inTable
            .Where(label => AgeBand.Parse(label) is not null)
            .OrderBy(label => AgeBand.Parse(label)!.Value.From)
            .ToArray()
            is [.., var before, var last]
        && before.Contains('_')
        && last.All(char.IsAsciiDigit)
        && labels.Find(last) is null
        && labels.Find($"{last}+") is not null
            ? last
            : null;

    /// <summary>The error for rows whose labels cannot be put into the model's groups.</summary>
    public static DaybreakException Unmatched(Column column, IReadOnlyList<int> rows, GroupLabels labels)
    {
        string[] inTable = [.. column.Texts().OfType<string>().Select(text => CellText.Label(text)).Distinct()];
        string label = $"[{TomlText(column[rows[0]].ToString())}]";
        return column.Error(
            $"found {column.Found(rows)}, but wanted one of the model's groups, several of them pooled, or narrower "
                + $"bands that add up to one. This table has {Few(inTable, Printable, GroupLabels.MostListed)}. "
                + $"The model has {labels.Listed}. Leave such rows out with "
                + $"{SeriesAdvice.Filter("drop", column, label)}, or use missing in place of drop if their age "
                + "is unknown."
        );
    }
}
