using System.Globalization;
using System.Text.Json;
using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <summary>The values that a hub takes for a task id or an output type, as text.</summary>
internal sealed record HubValues(string[] Required, string[] Optional)
{
    public string[] All { get; } = [.. Required.Union(Optional)];
}

/// <summary>What a hub asks of one output type, such as <c>quantile</c>.</summary>
internal sealed record HubOutput(bool IsRequired, HubValues Ids, bool IsInteger, double Minimum, double Maximum)
{
    public int FewestSamples { get; init; } = 1;

    public int MostSamples { get; init; } = int.MaxValue;

    /// <summary>The most characters in a sample's id.</summary>
    public int LongestId { get; init; } = int.MaxValue;

    /// <summary>The task ids that are constant within a sample. Null if the hub does not say.</summary>
    public string[]? CompoundIds { get; init; }
}

/// <param name="Name">Its <c>target_id</c>.</param>
/// <param name="Keys">The values of task ids that stand for it.</param>
/// <param name="TimeUnit">Of its horizons, such as <c>week</c>. Null if the hub does not say.</param>
internal sealed record HubTarget(string Name, Dictionary<string, string> Keys, string? TimeUnit);

/// <summary>One of a round's <c>model_tasks</c>. A task id with no values does not apply to it.</summary>
internal sealed record HubTask(
    OrderedDictionary<string, HubValues> Ids,
    Dictionary<string, HubOutput> Outputs,
    HubTarget[] Targets
);

/// <param name="Id">The round's name, or the task id whose values name its rounds.</param>
/// <param name="IsVariable">Which of those it is.</param>
/// <param name="Tasks">What may be submitted.</param>
internal sealed record HubRound(string Id, bool IsVariable, HubTask[] Tasks)
{
    private static readonly string[] DateIds = ["reference_date", "origin_date", "forecast_date"];

    /// <summary>The task ids of all its tasks, which are the first columns of a file.</summary>
    public string[] Columns { get; } = [.. Tasks.SelectMany(task => task.Ids.Keys).Distinct()];

    /// <summary>The task id that horizons count from. Null if there is none.</summary>
    public string? DateId => IsVariable ? Id : DateIds.FirstOrDefault(Columns.Contains);

    /// <summary>The reference dates that it takes.</summary>
    public IEnumerable<string> Dates =>
        DateId is { } id ? Tasks.SelectMany(task => task.Ids.GetValueOrDefault(id)?.All ?? []).Distinct() : [Id];
}

/// <summary>Reads a hubverse hub's <c>tasks.json</c>, in versions 2 to 6 of its schema.</summary>
internal sealed class HubTasks
{
    private const int LargestFile = 1 << 26;

    public HubTasks(string path)
    {
        Path = path;
        string text = UserFile.Decode(UserFile.Read(path, LargestFile, message => Bad(path, message)), path);
        try
        {
            using var document = JsonDocument.Parse(text);
            Rounds = [.. Need(document.RootElement, "rounds").EnumerateArray().Select(Round)];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw Bad(path, $"this is not a hub's tasks.json. {error.Message}", error);
        }
    }

    public string Path { get; }

    public HubRound[] Rounds { get; }

    /// <summary>Null where the key is absent or null.</summary>
    private static JsonElement? Find(JsonElement? owner, string key) =>
        owner is { } found && found.TryGetProperty(key, out var value) && value.ValueKind != JsonValueKind.Null
            ? value
            : null;

    private static string Text(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number
            ? value.GetDouble().ToString(CultureInfo.InvariantCulture)
            : value.ToString();

    /// <summary>R writes a list of one as its only item.</summary>
    private static string[] Texts(JsonElement? list) =>
        list switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } items => [.. items.EnumerateArray().Select(Text)],
            { } only => [Text(only)],
        };

    private static HubValues Values(JsonElement? owner) =>
        new(Texts(Find(owner, "required")), Texts(Find(owner, "optional")));

    /// <summary>
    /// From version 4, an output type says whether it is required. Before, samples said so among their parameters, and
    /// any other type was required if one of its ids was.
    /// </summary>
    private static HubOutput Output(JsonElement type)
    {
        var ids = Values(Find(type, "output_type_id"));
        var sampling = Find(type, "output_type_id_params");
        var value = Find(type, "value");
        return new(
            (Find(type, "is_required") ?? Find(sampling, "is_required"))?.GetBoolean() ?? ids.Required.Length > 0,
            ids,
            Find(value, "type")?.GetString() == "integer",
            Find(value, "minimum")?.GetDouble() ?? double.NegativeInfinity,
            Find(value, "maximum")?.GetDouble() ?? double.PositiveInfinity
        )
        {
            FewestSamples = Find(sampling, "min_samples_per_task")?.GetInt32() ?? Math.Max(1, ids.Required.Length),
            MostSamples = Find(sampling, "max_samples_per_task")?.GetInt32()
                ?? (ids.All.Length > 0 ? ids.All.Length : int.MaxValue),
            LongestId = Find(sampling, "max_length")?.GetInt32() ?? int.MaxValue,
            CompoundIds = Find(sampling, "compound_taskid_set") is { } set ? Texts(set) : null,
        };
    }

    private static Dictionary<string, T> Entries<T>(JsonElement? owner, Func<JsonElement, T> read)
    {
        Dictionary<string, T> entries = [];
        foreach (var entry in owner?.EnumerateObject().ToArray() ?? [])
        {
            entries[entry.Name] = read(entry.Value);
        }

        return entries;
    }

    private JsonElement Need(JsonElement owner, string key) =>
        Find(owner, key)
        ?? throw Bad(Path, $"the key '{key}' is missing. Wanted a hub's tasks.json, of schema version 2 to 6.");

    private HubRound Round(JsonElement round) =>
        new(
            Text(Need(round, "round_id")),
            Need(round, "round_id_from_variable").GetBoolean(),
            [.. Need(round, "model_tasks").EnumerateArray().Select(Task)]
        );

    private HubTask Task(JsonElement task)
    {
        OrderedDictionary<string, HubValues> ids = new(Entries(Need(task, "task_ids"), id => Values(id)));
        HubTarget[] described = [.. Find(task, "target_metadata")?.EnumerateArray().Select(Target) ?? []];
        var undescribed =
            from name in ids.GetValueOrDefault("target")?.All ?? []
            where !described.Any(target => target.Keys.ContainsValue(name))
            select new HubTarget(name, new() { ["target"] = name }, TimeUnit: null);
        return new(ids, Entries(Need(task, "output_type"), Output), [.. described, .. undescribed]);
    }

    private HubTarget Target(JsonElement target) =>
        new(
            Text(Need(target, "target_id")),
            Entries(Find(target, "target_keys"), Text),
            Find(target, "time_unit")?.GetString()
        );
}
