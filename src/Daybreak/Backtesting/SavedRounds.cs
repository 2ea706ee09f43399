using System.Globalization;
using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Backtesting;

/// <summary>Reads forecasts that are laid out as a backtest writes them, whoever made them.</summary>
internal static class SavedRounds
{
    private const string FileName = "forecast.csv";

    /// <summary>The rounds of a folder, in order.</summary>
    /// <param name="folder">It holds forecasts/DAY/forecast.csv.</param>
    /// <param name="days">The model's.</param>
    public static IReadOnlyList<(object Origin, string Path)> In(string folder, IDays days)
    {
        string top = Path.Combine(folder, BacktestFolder.Forecasts);
        string[] rounds = Directory.Exists(top) ? Directory.GetDirectories(top) : [];
        string[] paths = [.. rounds.Select(round => Path.Combine(round, FileName)).Where(File.Exists)];
        if (paths.Length == 0)
        {
            throw Bad(folder, $"found no forecasts, but wanted each as {BacktestFolder.Forecasts}/DAY/{FileName}.");
        }

        object like = days.Label(0);
        object OriginOf(string path) =>
            DayOf(Path.GetFileName(Path.GetDirectoryName(path)), like)
            ?? throw Bad(path, $"its folder must be named for the day of the forecast, with {Wanted(like)}.");
        return [.. paths.Select(path => (OriginOf(path), path)).OrderBy(round => ObservedSeries.DayOf(round.Item1))];
    }

    /// <summary>The quantiles of one round. Rows of any other <c>output_type</c> are passed over.</summary>
    public static IEnumerable<ForecastSeries> Read(string path, object origin)
    {
        var forecast = ForecastTable.Blank();
        var expected = forecast.Columns.Select(Table.Key).ToHashSet();
        byte[] bytes = UserFile.Read(path, Limits.TableBytes, message => Bad(path, message));
        var table = new Table(TableFile.Read(bytes, path, null, expected, []), new TableOptions(), expected);
        var type = Column(table, "output_type");
        table.Restrict(row => type[row] is "quantile");

        var (made, end) = (Column(table, "reference_date"), Column(table, "target_end_date"));
        made.Refuse(row => DayOf(made[row], origin) is null, Wanted(origin));
        end.Refuse(row => DayOf(end[row], origin) is null, Wanted(origin));
        made.Refuse(
            row => ObservedSeries.DayOf(DayOf(made[row], origin)!) > ObservedSeries.DayOf(origin),
            $"a day no later than its folder's, {Wording.Day(origin)}"
        );
        double[] horizons = Numbers(table, "horizon", double.IsInteger, "a whole number");
        double[] levels = Numbers(table, "output_type_id", level => level is > 0 and < 1, "a level between 0 and 1");
        double[] values = Numbers(table, "value", double.IsFinite, "a number");
        var (target, location) = (Column(table, "target"), Column(table, "location"));
        for (int row = 0; row < table.Count; row++)
        {
            forecast.Add(
                DayOf(made[row], origin),
                Unprotected(target[row]),
                (int)horizons[row],
                DayOf(end[row], origin),
                Unprotected(location[row]),
                "quantile",
                levels[row],
                values[row]
            );
        }

        ForecastSeries[] all = [.. ForecastSeries.In(forecast)];
        Array.ForEach(all, series => RefuseDisorder(path, series));
        return all;
    }

    private static Column Column(Table table, string name) =>
        table.Find(name) ?? throw table.Error($"there is no column '{name}', which a forecast must have.");

    private static double[] Numbers(Table table, string name, Func<double, bool> isValid, string wanted)
    {
        var column = Column(table, name);
        double[] numbers = column.Numbers();
        column.Refuse(row => !isValid(numbers[row]), wanted);
        return numbers;
    }

    /// <summary>Without the apostrophe that keeps a spreadsheet from running a name as a formula.</summary>
    private static string Unprotected(ReadOnlySpan<char> name) =>
        (name is ['\'', '=' or '+' or '-' or '@', ..] ? name[1..] : name).ToString();

    /// <summary>A label of the same kind as another. Null if the text is none.</summary>
    private static object? DayOf(ReadOnlySpan<char> text, object like)
    {
        var plain = CultureInfo.InvariantCulture;
        if (like is DateOnly)
        {
            return DateOnly.TryParseExact(text, "O", plain, DateTimeStyles.None, out var date) ? date : null;
        }

        return int.TryParse(text, NumberStyles.AllowLeadingSign, plain, out int number) ? number : null;
    }

    private static string Wanted(object like) => like is DateOnly ? "a date such as 2024-01-06" : "a whole number";

    private static void RefuseDisorder(string path, ForecastSeries series)
    {
        foreach (var (_, end, (levels, values)) in series.Steps)
        {
            if (Enumerable.Range(1, levels.Count - 1).Any(i => levels[i] == levels[i - 1] || values[i] < values[i - 1]))
            {
                throw Bad(
                    path,
                    $"the quantiles of {Quote(series.Target)} in {Quote(series.Location)} on {Wording.Day(end)} repeat a "
                        + "level or fall, but wanted one value for each level, and none below the one before."
                );
            }
        }
    }
}
