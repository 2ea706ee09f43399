using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Says what was understood of a population model's files.</summary>
internal static class PopulationDescription
{
    public static IEnumerable<(string Topic, string Text)> Of(PopulationFile file)
    {
        var (model, days) = (file.Model, file.Days);
        yield return (
            "Population",
            $"{Whole((long)model.Groups.Total)} people{(model.Groups.Count == 1 ? " in one group" : $" in {model.Groups.Count} groups: {file.Labels.Listed}")}."
        );
        foreach (var (name, members) in file.Labels.Sets)
        {
            yield return (
                "Groups",
                $"{Printable(name)} is {Few(members, group => Printable(model.Groups.Names[group]), 30)}."
            );
        }

        string why = file.Source.Data["start"] is null && days.Calendar.UsesDates ? ", the first day of any row" : "";
        yield return (
            "Start",
            $"The epidemic is set going as {days.InWords(1)} begins{why}, and moves in {Count(model.Transmission.StepsPerDay, "step")} a day."
        );
        yield return (
            "Contacts",
            file.Source.Data["contacts"] is null
                ? "There is no matrix, so everyone mixes evenly."
                : $"A person has {Few(file.Labels.Everyone, group => $"{Wording.Number(model.Transmission.Contacts.Skip(group * model.Groups.Count).Take(model.Groups.Count).Sum())} at {Printable(model.Groups.Names[group])}", 30)} a day."
        );
        foreach (var (entry, rule) in file.Source.Root.Child("contacts").Entries.Zip(model.Transmission.Rules))
        {
            yield return (
                "Contacts",
                $"{Printable(entry.Name)} changes {Count(rule.Cells.Count(cell => cell), "cell")} of the matrix, {string.Join(", and ", rule.Days.Select(range => Words(range, days)))}."
            );
        }

        foreach (var (index, stream) in model.Streams.Index())
        {
            yield return (
                $"Stream {stream.Name}",
                Stream(file, stream, [.. model.Rows.Where(row => row.Stream == index)])
            );
        }
    }

    private static string Words(DayRange range, PopulationDays days) =>
        range.First == range.Last ? days.InWords(range.First)
        : range.Last == int.MaxValue ? (range.First == int.MinValue ? "always" : $"from {days.InWords(range.First)} on")
        : range.First == int.MinValue ? $"up to {days.InWords(range.Last)}"
        : $"{days.InWords(range.First)} to {days.InWords(range.Last)}";

    private static string Stream(PopulationFile file, DataStream stream, Observation[] rows)
    {
        if (rows.Length == 0)
        {
            return "No data yet. It is only simulated and forecast.";
        }

        var span = new DayRange(rows.Min(row => row.Days.First), rows.Max(row => row.Days.Last));
        string each = rows.Select(row => row.Days.Length).Distinct().ToArray() is [var length]
            ? Count(length, "day")
            : "varying lengths";
        string total = stream.IsCount
            ? Count(rows.Sum(row => (long)row.Count), "report")
            : $"{Whole(rows.Sum(row => (long)row.Count))} positive of {Whole(rows.Sum(row => (long)row.Tested))} tested";
        return $"{Count(rows.Length, "row")} of {each}, {Words(span, file.Days)}, for {Few([.. rows.OrderBy(row => row.Groups[0]).Select(row => file.Labels.Of(row.Groups)).Distinct()], Printable, 30)}: {total}."
            + (stream.IsCount ? Gaps(file, span, rows) : "")
            + (
                stream.IncompleteDays > 0
                    ? $" The last {Count(stream.IncompleteDays, "day")} will be left out as incomplete."
                    : ""
            )
            + (
                stream.Arrived.Count > 0
                    ? $" The last {Count(stream.Arrived.Count, "day")} will be taken to lack late reports."
                    : ""
            );
    }

    /// <summary>The days on which a group that the stream reports on has no count.</summary>
    private static string Gaps(PopulationFile file, DayRange span, Observation[] rows)
    {
        int[] covered = new int[span.Last + 1];
        Array.ForEach(rows, row => row.Days.Each().ToList().ForEach(day => covered[day] += row.Groups.Length));
        int groups = rows.SelectMany(row => row.Groups).Distinct().Count();
        List<DayRange> gaps = [];
        foreach (int day in span.Each().Where(day => covered[day] < groups))
        {
            if (gaps is [.., var open] && open.Last == day - 1)
            {
                gaps[^1] = open with { Last = day };
            }
            else
            {
                gaps.Add(new(day, day));
            }
        }

        return gaps.Count == 0
            ? " No gaps."
            : $" Counts are absent for some or all groups, and taken as unobserved and not as 0, on {Few(gaps, gap => Words(gap, file.Days))}.";
    }
}
