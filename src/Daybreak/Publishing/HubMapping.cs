using System.Globalization;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <summary>Gives the rows of a forecast the values of a hub's task ids.</summary>
/// <param name="round">The hub's round.</param>
/// <param name="reference">Its reference date.</param>
/// <param name="forecast">What is submitted.</param>
/// <param name="request">The user's choices.</param>
/// <param name="notes">Takes what the user should know.</param>
internal sealed class HubMapping(
    HubRound round,
    DateOnly reference,
    SavedForecast forecast,
    HubRequest request,
    RoundNotes notes
)
{
    public const string Horizon = "horizon";
    private const string Location = "location";
    private const string AgeGroup = "age_group";

    /// <summary>The names that hubs give to the last day of a row.</summary>
    public static IReadOnlyList<string> EndIds { get; } = ["target_end_date", "target_date"];

    /// <summary>
    /// The rows of a stream that a task takes, each with a value for every column of the round: null where a task id
    /// does not apply.
    /// </summary>
    public IEnumerable<(ForecastTask Own, string?[] Cells)> Rows(string stream, HubTask task, HubTarget target)
    {
        ForecastTask[] own = [.. forecast.Quantiles.Keys.Where(row => row.Target == stream)];
        string[] applied = [.. task.Ids.Keys.Where(id => task.Ids[id].All.Length > 0)];
        string[] timeIds = [.. applied.Where(id => id == Horizon || EndIds.Contains(id))];
        if (timeIds.Length == 0)
        {
            throw Refuse($"the hub's target {Quote(target.Name)} has no horizon or end date, as a forecast's rows do.");
        }

        int unit = DaysInRow(own, target);

        // Places go under location. With one place, its groups go under age_group.
        string? splitId = request.Location is null && applied.Contains(Location) ? Location : AgeGroup;
        splitId = applied.Contains(splitId) && !request.TaskIds.ContainsKey(splitId) ? splitId : null;
        var constants = applied
            .Where(id => id != splitId && !timeIds.Contains(id))
            .ToDictionary(id => id, id => Constant(id, task.Ids[id], target));
        foreach (var series in own.GroupBy(row => row.Location))
        {
            bool isAlone = own.All(row => row.Location == series.Key);
            if (Name(series.Key, splitId, task, isAlone) is not { } name)
            {
                continue;
            }

            foreach (var row in series)
            {
                var times = timeIds.ToDictionary(
                    id => id,
                    id => id == Horizon ? HorizonOf(row, unit) : ResultRow.Format(row.End)
                );
                if (IsWanted(times, task))
                {
                    string? Cell(string id) =>
                        id == splitId ? name : times.GetValueOrDefault(id) ?? constants.GetValueOrDefault(id);
                    yield return (row, Array.ConvertAll(round.Columns, Cell));
                }
            }
        }
    }

    private DaybreakException Refuse(string message) => Bad(forecast.Folder, message);

    /// <summary>A day's count must not pass for a week's, so the rows must be as long as the hub's horizons.</summary>
    private int DaysInRow(ForecastTask[] own, HubTarget target)
    {
        int[] ends = [.. own.Select(row => ResultCsv.Ordinal(row.End)).Distinct().Order()];
        int? found = ends.Length > 1 ? ends[1] - ends[0] : null;
        int? wanted = target.TimeUnit switch
        {
            null => found,
            "day" => 1,
            "week" => 7,
            "biweek" => 14,
            _ => throw Refuse($"the hub counts horizons by the {Printable(target.TimeUnit)}, which no forecast does."),
        };
        if (found is null || wanted is null)
        {
            throw Refuse(
                $"{Quote(own[0].Target)} has only one horizon, which does not show how long its rows are. "
                    + $"Forecast further, with {Mention.ForecastDays.Name()}."
            );
        }

        return found == wanted
            ? found.Value
            : throw Refuse(
                $"each row of {Quote(own[0].Target)} covers {Count(found.Value, "day")}, but the hub's "
                    + $"{Quote(target.Name)} wants {wanted}. Forecast {(wanted == 7 ? "with" : "without")} "
                    + $"{Mention.Weekly.Name()}."
            );
    }

    private string Constant(string id, HubValues values, HubTarget target)
    {
        string? given = id == Location ? request.Location : null;
        string? value =
            id == round.DateId
                ? ResultRow.Format(reference)
                : target.Keys.GetValueOrDefault(id) ?? given ?? request.TaskIds.GetValueOrDefault(id);
        if (value is null && values.All is not [_])
        {
            throw Refuse(
                $"the hub wants a value for {Quote(id)}, one of {Few(values.All, Printable)}. "
                    + $"Give it with {Mention.HubTaskIds.EntrySetTo(Printable(id), "VALUE")}."
            );
        }

        value ??= values.All[0];
        return values.All.Contains(value)
            ? value
            : throw Refuse($"the hub has no {Printable(id)} {Quote(value)}. {Suggest(value, values.All, "It has")}");
    }

    /// <summary>The hub's name for a place, a group or the total. Null if its rows are left out.</summary>
    private string? Name(string own, string? splitId, HubTask task, bool isAlone)
    {
        string name = request.Names.GetValueOrDefault(own, own);
        bool isTotal = own == ResultTable.Everyone;
        if (splitId is null)
        {
            return isTotal ? name : null;
        }

        string[] listed = task.Ids[splitId].All;
        if (listed.Contains(name))
        {
            return name;
        }

        if (isTotal && name == own && listed is [var only] && (isAlone || splitId == AgeGroup))
        {
            // A hub with one age group, or one location, means the whole of an analysis that is not split by it.
            return forecast.Quantiles.Keys.Any(row =>
                request.Names.GetValueOrDefault(row.Location, row.Location) == only
            )
                ? null
                : only;
        }

        string lack = $"he hub has no {splitId} {Quote(name)}";
        if (isTotal && name == own && !isAlone)
        {
            notes.Add($"T{lack}, so the total is left out. To submit it, give its name with {Mention.HubTotal.Name()}");
            return null;
        }

        if (request.SkipsUnlisted && !isAlone)
        {
            notes.Add($"T{lack}, so it is left out");
            return null;
        }

        string remedy = isTotal
            ? $"Give its name with {(splitId == Location && isAlone ? Mention.HubLocation : Mention.HubTotal).Name()}."
            : $"Give its name with {Mention.HubNames.EntrySetTo(Printable(own), "NAME")}, or leave it out with "
                + $"{Mention.HubSkip.Name()}. For the groups of one place, give {Mention.HubLocation.Name()}.";
        throw Refuse($"t{lack}. It has {Few(listed, Printable)}. {remedy}");
    }

    private string HorizonOf(ForecastTask row, int unit)
    {
        int days = ResultCsv.Ordinal(row.End) - reference.DayNumber;
        return (days - request.EndOffset) % unit == 0
            ? ((days - request.EndOffset) / unit).ToString(CultureInfo.InvariantCulture)
            : throw Refuse(
                $"a row ends on {Wording.Day(row.End)}, which is not a whole number of horizons of {unit} days from "
                    + $"the reference date, {Wording.Day(reference)}. If the hub's horizon 0 does not end on its "
                    + $"reference date, give the days from that date to its end with {Mention.HubEndOffset.Name()}."
            );
    }

    /// <summary>The hub has no use for other horizons. One that it wants must end on one of its dates.</summary>
    private bool IsWanted(Dictionary<string, string> times, HubTask task)
    {
        string[] unlisted = [.. times.Keys.Where(id => !task.Ids[id].All.Contains(times[id]))];
        if (unlisted is [var id, ..] && times.TryGetValue(Horizon, out string? horizon) && !unlisted.Contains(Horizon))
        {
            if (!request.SkipsUnlisted)
            {
                throw Refuse(
                    $"horizon {horizon} ends on {times[id]}, which the hub does not list as a {id}. "
                        + $"Check the day on which the data's weeks end, or leave it out with {Mention.HubSkip.Name()}."
                );
            }

            notes.Add($"The hub has no {id} {times[id]}, so those rows are left out");
        }

        return unlisted.Length == 0;
    }
}
