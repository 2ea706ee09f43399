using System.Globalization;
using Daybreak.Results;
using static Daybreak.Input.Phrases;
using HubRow = (Daybreak.Publishing.ForecastTask Own, string?[] Cells);

namespace Daybreak.Publishing;

/// <summary>One round's file for a hub. Making it checks it against the hub's rules.</summary>
internal sealed class HubSubmission
{
    /// <summary>How hubs write a value that does not apply.</summary>
    private const string NoValue = "NA";
    private const double LevelTolerance = 1e-9;

    private readonly HubRound round;
    private readonly SavedForecast forecast;
    private readonly HubRequest request;
    private readonly RoundNotes notes;

    /// <summary>How many sample ids are in use. None may serve two of the hub's tasks.</summary>
    private int sampleIds;

    public HubSubmission(
        HubRound round,
        DateOnly reference,
        SavedForecast forecast,
        HubRequest request,
        RoundNotes notes
    )
    {
        this.round = round;
        this.forecast = forecast;
        this.request = request;
        this.notes = notes;
        string name = $"{(round.IsVariable ? ResultRow.Format(reference) : round.Id)}-{request.ModelId}";
        Table = new ResultTable(name, [.. round.Columns, "output_type", "output_type_id", "value"]);

        var rows = Map(new HubMapping(round, reference, forecast, request, notes), ResultRow.Format(reference));
        foreach (var (task, own) in round.Tasks.Zip(rows))
        {
            RequireComplete(task, own);
            if (own.Count > 0)
            {
                AddOutputs(task, own);
            }
        }

        if (request.Samples && sampleIds == 0)
        {
            throw Refuse($"the hub takes no samples of this target. Leave out {Mention.Samples.Name()}.");
        }

        int used = rows.SelectMany(own => own).DistinctBy(row => row.Own).Count();
        LeftOut = (forecast.Quantiles.Count - used) * forecast.Levels.Length;
    }

    /// <summary>Named as the hub wants its file.</summary>
    public ResultTable Table { get; }

    /// <summary>The rows of the forecast that the hub does not want.</summary>
    public int LeftOut { get; }

    private static string Key(IEnumerable<string?> cells) => string.Join('\n', cells);

    private DaybreakException Refuse(string message) => Bad(forecast.Folder, message);

    private string InWords(string?[] cells) =>
        string.Join(
            ", ",
            round
                .Columns.Zip(cells)
                .Where(cell => cell.Second is not null)
                .Select(cell => $"{cell.First} {Quote(cell.Second)}")
        );

    /// <summary>The rows of each of the round's tasks.</summary>
    private List<HubRow>[] Map(HubMapping mapping, string reference)
    {
        if (request.TaskIds.Keys.Except(round.Columns).FirstOrDefault() is { } stray)
        {
            throw Refuse($"the hub has no task id {Quote(stray)}. {Suggest(stray, round.Columns, "It has")}");
        }

        var rows = Array.ConvertAll(round.Tasks, _ => new List<HubRow>());
        string[] streams = [.. forecast.Quantiles.Keys.Select(row => row.Target).Distinct()];
        foreach (var (stream, name) in request.Targets)
        {
            if (!streams.Contains(stream))
            {
                throw Refuse($"there is no forecast of {Quote(stream)}. {Suggest(stream, streams, "There are")}");
            }

            int before = rows.Sum(own => own.Count);
            foreach (var (index, target) in TasksOf(name, reference))
            {
                rows[index].AddRange(mapping.Rows(stream, round.Tasks[index], target));
            }

            if (rows.Sum(own => own.Count) == before)
            {
                throw Refuse(
                    $"no row of {Quote(stream)} has a location and horizon that the hub takes for {Quote(name)} "
                        + $"on {reference}."
                );
            }
        }

        return rows;
    }

    /// <summary>The tasks that take a target on a reference date, in a form that a forecast can give.</summary>
    private (int Index, HubTarget Target)[] TasksOf(string name, string reference)
    {
        (int Index, HubTarget Target)[] named =
        [
            .. from task in round.Tasks.Index()
            from target in task.Item.Targets
            where target.Name == name || target.Keys.GetValueOrDefault("target") == name
            select (task.Index, target),
        ];
        if (named.Length == 0)
        {
            var known = round.Tasks.SelectMany(task => task.Targets).Select(target => target.Name);
            throw Refuse($"the hub has no target {Quote(name)}. {Suggest(name, known, "It has")}");
        }

        bool IsOpen(HubTask task) =>
            round.DateId is not { } id || task.Ids.GetValueOrDefault(id)?.All.Contains(reference) == true;
        bool IsGiven(HubTask task) => task.Outputs.Keys.Any(type => type is "quantile" or "median" or "sample");
        if (!named.Any(one => IsGiven(round.Tasks[one.Index])))
        {
            string types = Few(round.Tasks[named[0].Index].Outputs.Keys, Printable);
            throw Refuse($"the hub takes {Quote(name)} as {types}, but a forecast has quantiles and samples.");
        }

        return [.. named.Where(one => IsOpen(round.Tasks[one.Index]) && IsGiven(round.Tasks[one.Index]))];
    }

    /// <summary>
    /// Whatever is submitted must come with every required value of each other task id. A task is itself required if
    /// an output type is, and every task id has required values.
    /// </summary>
    private void RequireComplete(HubTask task, List<HubRow> rows)
    {
        // The round fixes the reference date, and with it a horizon fixes the end date.
        bool hasHorizon = task.Ids.GetValueOrDefault(HubMapping.Horizon)?.All.Length > 0;
        bool IsFree(string id) =>
            id != round.DateId
            && !(hasHorizon && HubMapping.EndIds.Contains(id))
            && task.Ids.GetValueOrDefault(id)?.All.Length > 0;
        string[] Required(string id) => IsFree(id) ? task.Ids[id].Required : [];
        DaybreakException Missing(string?[] cells) =>
            Refuse(
                $"the hub requires {InWords(cells)}, which the forecast does not give. "
                    + "Forecast every horizon, location and target that it requires."
            );

        if (
            rows.Count == 0
            && task.Outputs.Values.Any(output => output.IsRequired)
            && task.Ids.Keys.Where(IsFree).All(id => Required(id).Length > 0)
        )
        {
            throw Missing(Array.ConvertAll(round.Columns, id => Required(id).FirstOrDefault()));
        }

        string?[][] given =
        [
            .. rows.Select(row => round.Columns.Select((id, i) => IsFree(id) ? row.Cells[i] : null).ToArray()),
        ];
        HashSet<string> present = [];
        if (given.FirstOrDefault(cells => !present.Add(Key(cells))) is { } twice)
        {
            throw Refuse(
                $"two of the forecast's rows would both be the hub's {InWords(twice)}. Give each its own name."
            );
        }

        foreach (var (column, id) in round.Columns.Index())
        {
            foreach (var (cells, value) in given.SelectMany(cells => Required(id).Select(value => (cells, value))))
            {
                string?[] wanted = [.. cells[..column], value, .. cells[(column + 1)..]];
                if (!present.Contains(Key(wanted)))
                {
                    throw Missing(wanted);
                }
            }
        }
    }

    private void AddOutputs(HubTask task, List<HubRow> rows)
    {
        bool hasQuantiles = task.Outputs.ContainsKey("quantile");
        foreach (var (type, output) in task.Outputs)
        {
            if (type == "quantile")
            {
                AddQuantiles(output, rows);
            }
            else if (type == "median" && (output.IsRequired || !hasQuantiles))
            {
                int middle = IndexOfLevel("0.5", isRequired: true);
                rows.ForEach(row => Add(row, type, output, NoValue, forecast.Quantiles[row.Own][middle]));
            }
            else if (type == SampleTable.OutputType && (output.IsRequired || request.Samples || !hasQuantiles))
            {
                AddSamples(output, rows);
            }
            else if (output.IsRequired)
            {
                throw Refuse(
                    $"the hub requires the output type {Quote(type)}, but a forecast has quantiles and samples."
                );
            }
        }
    }

    /// <summary>-1 for an optional level that the forecast lacks.</summary>
    private int IndexOfLevel(string text, bool isRequired)
    {
        bool isNumber = double.TryParse(text, CultureInfo.InvariantCulture, out double level);
        int index = isNumber ? Array.FindIndex(forecast.Levels, own => Math.Abs(own - level) < LevelTolerance) : -1;
        return index >= 0 || !isRequired
            ? index
            : throw Refuse(
                $"the hub requires the quantile at {Printable(text)}, but the forecast has those at "
                    + $"{Few(forecast.Levels, Exact, ChoicesShown)}."
            );
    }

    private void AddQuantiles(HubOutput output, List<HubRow> rows)
    {
        (string Id, int Index)[] levels =
        [
            .. from id in output.Ids.All
            let index = IndexOfLevel(id, output.Ids.Required.Contains(id))
            where index >= 0
            orderby index
            select (id, index),
        ];
        if (levels.Length == 0)
        {
            throw Refuse($"the forecast has none of the hub's quantile levels: {Few(output.Ids.All, Printable)}.");
        }

        foreach (var row in rows)
        {
            double[] quantiles = forecast.Quantiles[row.Own];
            Array.ForEach(levels, level => Add(row, "quantile", output, level.Id, quantiles[level.Index]));
        }
    }

    /// <summary>
    /// A sample is one future within each combination of the hub's compound task ids, and has an id of its own there.
    /// Where the hub names none, it is one future throughout.
    /// </summary>
    private void AddSamples(HubOutput output, List<HubRow> rows)
    {
        var samples = forecast.Samples;
        int futures = samples?.GetAt(0).Value.Length ?? 0;
        if (samples is null || futures < output.FewestSamples)
        {
            throw Refuse(
                $"the hub wants at least {Count(output.FewestSamples, "sample")}, but the forecast has {futures}. "
                    + $"Make it again with {Mention.Samples.SetTo(Exact(output.FewestSamples))}."
            );
        }

        int[] chosen = SampleTable.Spread(Math.Min(futures, output.MostSamples), futures);
        string Unit(HubRow row) =>
            Key(row.Cells.Where((_, i) => output.CompoundIds?.Contains(round.Columns[i]) == true));
        foreach (var unit in rows.GroupBy(Unit))
        {
            foreach (var (index, future) in chosen.Index())
            {
                // Version 2 of the schema lists the ids.
                sampleIds++;
                string id = output.Ids.All.Length > 0 ? output.Ids.All[index] : Exact(sampleIds);
                if (id.Length > output.LongestId)
                {
                    throw Refuse(
                        $"the hub allows a sample's id {Count(output.LongestId, "character")}, too few for {id}."
                    );
                }

                foreach (var row in unit)
                {
                    Add(row, SampleTable.OutputType, output, id, samples[row.Own][future]);
                }
            }
        }
    }

    private void Add(HubRow row, string type, HubOutput output, string id, double value)
    {
        if (output.IsInteger && !double.IsInteger(value))
        {
            // Rounding keeps quantiles in order.
            notes.Add($"The hub wants each {type} as a whole number, so they were rounded");
            value = Math.Round(value, MidpointRounding.AwayFromZero);
        }

        if (value < output.Minimum || value > output.Maximum)
        {
            string limit = value < output.Minimum ? $"least {Exact(output.Minimum)}" : $"most {Exact(output.Maximum)}";
            throw Refuse(
                $"a {type} of {row.Own.InWords} is {Number(value)}, but the hub wants at {limit}. "
                    + "Check that the stream is in the units of the hub's target."
            );
        }

        Table.Add([.. row.Cells.Select(cell => cell ?? NoValue), type, id, value]);
    }
}
