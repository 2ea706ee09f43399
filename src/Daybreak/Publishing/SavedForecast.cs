using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <summary>What one set of a forecast's quantiles or samples is about.</summary>
internal sealed record ForecastTask(string Target, string Location, int Horizon, object End)
{
    public string InWords =>
        $"{Printable(Target)} in {Printable(Location)} up to {Wording.Day(End)} (horizon {Horizon})";
}

/// <summary>The forecast of one day, read back from a folder.</summary>
internal sealed class SavedForecast
{
    public const string FileName = "forecast.csv";
    public const string SamplesName = SampleTable.Name + ".csv";

    private readonly Lazy<OrderedDictionary<ForecastTask, double[]>?> samples;

    public SavedForecast(string folder)
    {
        Folder = folder;
        string path = Path.Combine(folder, FileName);
        (Today, Levels, Quantiles) = Read(path);
        foreach (var (task, values) in Quantiles)
        {
            if (values.Zip(values.Skip(1)).Any(pair => pair.First > pair.Second))
            {
                throw Bad(path, $"the quantiles of {task.InWords} fall as their level rises.");
            }
        }

        samples = new(ReadSamples);
    }

    public string Folder { get; }

    /// <summary>The day that it was made on.</summary>
    public object Today { get; }

    /// <summary>In rising order.</summary>
    public double[] Levels { get; }

    /// <summary>By level.</summary>
    public OrderedDictionary<ForecastTask, double[]> Quantiles { get; }

    public bool HasSamples => File.Exists(Path.Combine(Folder, SamplesName));

    /// <summary>By future, for every task of <see cref="Quantiles"/>. Null if none were kept.</summary>
    public OrderedDictionary<ForecastTask, double[]>? Samples => samples.Value;

    /// <summary>A file's day, its values of <c>output_type_id</c> in rising order, and each task's values.</summary>
    private static (object Today, double[] Ids, OrderedDictionary<ForecastTask, double[]> Values) Read(string path)
    {
        var file = new ResultCsv(path);
        int made = file.Column("reference_date");
        int target = file.Column("target");
        int location = file.Column("location");
        int horizon = file.Column("horizon");
        int end = file.Column("target_end_date");
        int id = file.Column("output_type_id");
        int value = file.Column("value");
        object today = file.Rows.Any() ? file.Day(1, made) : throw Bad(path, "the file has no rows.");

        OrderedDictionary<ForecastTask, SortedList<double, double>> tasks = [];
        SortedList<double, double>? current = null;
        foreach (int row in file.Rows)
        {
            if (current is null || !file.Repeats(row, [made, target, location, horizon, end]))
            {
                if (!file.Day(row, made).Equals(today))
                {
                    throw file.Unwanted(row, made, $"{Wording.Day(today)}, as in the first row");
                }

                var task = new ForecastTask(
                    file.Text(row, target),
                    file.Text(row, location),
                    file.Whole(row, horizon),
                    file.Day(row, end)
                );
                tasks.TryAdd(task, []);
                current = tasks[task];
            }

            if (!current.TryAdd(file.Number(row, id), file.Number(row, value)))
            {
                throw file.Unwanted(row, id, "each only once for a target, location and horizon");
            }
        }

        var (first, ids) = tasks.GetAt(0);
        OrderedDictionary<ForecastTask, double[]> values = [];
        foreach (var (task, byId) in tasks)
        {
            values[task] = byId.Keys.SequenceEqual(ids.Keys)
                ? [.. byId.Values]
                : throw Bad(path, $"{task.InWords} has other values of output_type_id than {first.InWords}.");
        }

        return (today, [.. ids.Keys], values);
    }

    private OrderedDictionary<ForecastTask, double[]>? ReadSamples()
    {
        if (!HasSamples)
        {
            return null;
        }

        string path = Path.Combine(Folder, SamplesName);
        var (today, _, values) = Read(path);
        return today.Equals(Today) && Quantiles.Keys.All(values.ContainsKey)
            ? values
            : throw Bad(path, $"these are not samples of the {FileName} beside them. Make the forecast again.");
    }
}
