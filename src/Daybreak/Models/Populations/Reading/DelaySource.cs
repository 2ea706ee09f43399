using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Reads what a <c>reporting_delay</c> is learnt from: earlier versions of the counts, or a triangle.
/// </summary>
internal sealed class DelaySource
{
    private const int DefaultRecent = 20;

    /// <summary>Twelve weeks.</summary>
    private const int DefaultWithin = 84;

    private const int MostDays = 366;

    private readonly ModelFile file;
    private readonly StreamTable table;

    /// <summary>Null where the stream's own table is a triangle, and nothing more is said.</summary>
    private readonly Section? section;

    private DelaySource(ModelFile file, StreamTable table, Section? section)
    {
        this.file = file;
        this.table = table;
        this.section = section;
    }

    public static string[] Keys { get; } = ["from", "triangle", "recent", "within"];

    /// <summary>Whether a setting asks for a delay to be learnt, and does not give its shares.</summary>
    public static bool IsAskedFor(Setting? setting) =>
        setting is { IsSection: true } && setting.Section().Entries.Any(entry => Keys.Contains(entry.Name));

    /// <summary>Null for a stream whose delay is given, or that has none.</summary>
    /// <param name="file">The model file.</param>
    /// <param name="setting">The stream's <c>reporting_delay</c>.</param>
    /// <param name="table">The stream's table, whose rows have been read.</param>
    /// <param name="days">The model's days.</param>
    public static ReportingHistory? Read(ModelFile file, Setting? setting, StreamTable? table, PopulationDays days)
    {
        if (!IsAskedFor(setting))
        {
            if (table?.OwnHistory is not null && setting is not null)
            {
                throw setting.Error(
                    $"{table.Name} is a triangle, from which the delay is learnt. Leave these shares out."
                );
            }

            return table?.OwnHistory is null ? null : new DelaySource(file, table, null).Read(days);
        }

        var section = setting!.Section().Allow([.. ReportingDelay.Keys, .. Keys]);
        if ((section["days"] ?? section["weeks"]) is { } shares)
        {
            throw shares.Error("give either the shares, or where to learn them from.");
        }

        return table is null
            ? throw setting.Error("the stream has no data, so there are no late reports to allow for. Leave this out.")
            : new DelaySource(file, table, section).Read(days);
    }

    /// <summary>Each row's model days. A table of earlier epidemics may begin before the model does.</summary>
    private static DayRange[] DaysOf(Table rows, Setting? start, PopulationDays days)
    {
        var rowDays = new RowDays(TimeColumns.Choose(rows, holdsCounts: true, start), mayBeBlank: false);
        int shift = rowDays.Earliest(days.Calendar) is { } first ? Math.Min(0, days.Calendar.ModelDay(first) - 1) : 0;
        var earlier = new PopulationDays(days.Calendar.WithOrigin(days.Calendar.Origin + shift));
        return Array.ConvertAll(rowDays.Resolve(earlier), own => new DayRange(
            own!.Value.First + shift,
            own.Value.Last + shift
        ));
    }

    private ReportingHistory Read(PopulationDays days)
    {
        var history = (table.OwnHistory, section?["from"], section?["triangle"]) switch
        {
            ({ } own, null, null) => own,
            (null, { } from, null) => FromVersions(from, days),
            (null, null, { } triangle) => FromTriangle(triangle, days),
            (null, _, _) => throw section!.Error(
                "give either from = \"versions\", or triangle and the name of a table."
            ),
            _ => throw section!.Error($"{table.Name} is itself a triangle, so leave out from and triangle."),
        };
        return history with
        {
            Recent = section?["recent"]?.Whole(1, Limits.Steps) ?? DefaultRecent,
            Within = section?["within"]?.Whole(1, MostDays) ?? history.Within,
        };
    }

    private ReportingHistory FromTriangle(Setting setting, PopulationDays days)
    {
        var rows = file.Table(setting, [.. StreamTable.ColumnNames, .. GroupLabels.ColumnNames]);
        var triangle = Triangle.Find(rows)
            ?? throw rows.Error(
                "wanted a column for each delay from 0 on, such as value_0w, value_1w or d0, d1. "
                    + $"Found {Few([.. rows.Headers], Printable)}."
            );
        var periods = DaysOf(rows, file.Data["start"], days).Select((own, row) => (own, triangle.ArrivalsOf(row, own)));
        return triangle.History(HistorySource.OtherTriangle, periods);
    }

    private ReportingHistory FromVersions(Setting setting, PopulationDays days)
    {
        setting.Choice("versions");
        if (table.Versions is not { } versions || !table.HoldsNewCounts || !StreamLayout.HasCounts(versions.Rows))
        {
            throw setting.Error(
                $"{table.Name} must have a row for each version of each new count, with the day on which it was "
                    + "published, and as_of beside its file, as in data = { file = \"cases.csv\", as_of = \"today\" }."
            );
        }

        var periodOf = DaysOf(versions.Rows, file.Data["start"], days);
        var (least, most) = StreamCells.RequireCounts(versions.Rows).CountRanges(allowNegative: true);
        int[] published = Array.ConvertAll(versions.Published, day => day - days.Calendar.Origin.Number);

        // A blank, censored or negative count shows no revision, so the one before it stands.
        IEnumerable<(int Day, double Added)> Changes(IEnumerable<int> series)
        {
            int[] rows = [.. series.OrderBy(row => published[row])];
            return rows.Select((row, i) => (published[row], least[row] - (i == 0 ? 0 : least[rows[i - 1]])));
        }

        // Where an absent row is a zero, a series' first row is a late addition to the period's one count.
        Arrivals[] PartsOf(IEnumerable<int> period)
        {
            var changes = period.GroupBy(row => versions.Series[row]).Select(Changes);
            return table.AbsentIsZero
                ? [Arrivals.Sum(changes.SelectMany(own => own))]
                : [.. changes.Select(Arrivals.Sum)];
        }

        var periods = Enumerable
            .Range(0, periodOf.Length)
            .Where(row => least[row] >= 0 && least[row] == most[row])
            .GroupBy(row => periodOf[row])
            .OrderBy(period => period.Key.Last)
            .Select(period => (period.Key, PartsOf(period)));
        return new(HistorySource.Versions, [.. periods], [.. published.Distinct().Order()]) { Within = DefaultWithin };
    }
}
