using Daybreak.Input;
using Daybreak.Models.Populations.Reading;
using static Daybreak.Drafting.DraftText;

namespace Daybreak.Drafting;

/// <summary>Narrows a table that holds several places, sexes or diseases down to one series.</summary>
/// <param name="entry">Takes the settings.</param>
/// <param name="sizes">By row, the count or the number of people.</param>
/// <param name="chosen">The labels that the draft's tables keep, so that all keep the same place.</param>
internal sealed class OneSeries(TableEntry entry, double[] sizes, HashSet<string> chosen)
{
    private readonly List<Field> summed = [];

    /// <summary>The rows that are kept.</summary>
    public int[] Rows { get; private set; } = [.. Enumerable.Range(0, entry.Table.Count)];

    /// <summary>Whether each row that the model sees is the sum of several.</summary>
    public bool AddsRows => summed.Count > 0;

    /// <param name="labels">The columns by which the model tells rows apart.</param>
    /// <param name="values">The columns that it reads as numbers.</param>
    public void Narrow(IEnumerable<Field?> labels, IEnumerable<Field?> values)
    {
        List<Field> key = [.. labels.OfType<Field>()];
        var candidates = entry
            .Table.Fields.Except([.. key, .. values.OfType<Field>()])
            .Where(field =>
                field.IsText || field.Says(Meaning.Place) || field.Says(Meaning.Id) || field.Says(Meaning.Sex)
            )
            .OrderByDescending(field => field.Labels.Overlaps(chosen))
            .ThenByDescending(field => field.Says(Meaning.Place));
        foreach (var field in candidates.ToList())
        {
            bool splitsRows = Parts([.. key, field]) > Parts(key);
            if (splitsRows && field.Says(Meaning.Sex))
            {
                SumOver(field, $"The rows for each {field.Quoted} are added up, leaving out any row of totals.");
                key.Add(field);
            }
            else if (splitsRows)
            {
                KeepOne(field);
            }
        }
    }

    private void SumOver(Field field, string why)
    {
        summed.Add(field);
        entry.Use(field);
        entry.Set("sum_over", List(summed.Select(one => one.Name)), why);
    }

    /// <summary>Keeps the rows for all ages, or else adds up the groups.</summary>
    public void PoolAges(Field age, string why)
    {
        static bool IsEveryone(string label) =>
            GroupLabels.MeansEveryone(label) || AgeBand.Parse(label) == AgeBand.Parse("0+");

        if (Rows.Select(row => age.Cells[row]).Distinct().OfType<string>().FirstOrDefault(IsEveryone) is { } total)
        {
            entry.Keep(age, Quoted(total), $"Only the rows for all ages, {Phrases.Quote(total)}, are kept, {why}.");
            Restrict(row => age.Cells[row] == total);
        }
        else
        {
            SumOver(age, $"The age groups are added up, {why}.");
        }
    }

    public void Restrict(Func<int, bool> isKept) => Rows = [.. Rows.Where(isKept)];

    private int Parts(List<Field> key) =>
        Rows.DistinctBy(row => string.Join('\0', key.Select(one => one.Cells[row]))).Count();

    /// <summary>The largest is the whole country, where the table has that beside its regions.</summary>
    private void KeepOne(Field field)
    {
        var totals = Rows.Where(row => field.Cells[row] is not null)
            .GroupBy(row => field.Cells[row]!)
            .ToDictionary(rows => rows.Key, rows => rows.Select(row => sizes[row]).Where(double.IsFinite).Sum());
        string? shared = totals.Keys.FirstOrDefault(chosen.Contains);
        string label = shared ?? totals.MaxBy(total => total.Value).Key;
        string reason = shared is null ? "the largest" : "as in the other tables";
        entry.Keep(
            field,
            Quoted(label),
            $"{field.Quoted} has {Phrases.Count(totals.Count, "value")}: "
                + $"{Phrases.Few(totals.Keys, one => Phrases.Quote(one))}. "
                + $"Only {Phrases.Quote(label)} is kept, {reason}. Change keep to fit another, "
                + "or use sum_over to add them up."
        );
        chosen.Add(label);
        Restrict(row => field.Cells[row] == label);
    }
}
