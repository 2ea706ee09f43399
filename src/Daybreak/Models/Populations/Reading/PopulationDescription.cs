using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Says what was understood of a population model's files, for the user to check.</summary>
internal static class PopulationDescription
{
    public static IEnumerable<(string Topic, string Text)> Of(PopulationFile file)
    {
        var model = file.Model;
        string division =
            model.Groups.Count == 1 ? "in one group" : $"in {model.Groups.Count} groups: {file.Labels.Listed}";
        yield return ("Population", $"{Whole((long)model.Groups.Total)} people {division}.");
        foreach (var (name, members) in file.Labels.Sets)
        {
            string listed = Few(members, group => Printable(model.Groups.Names[group]), GroupLabels.MostListed);
            yield return ("Groups", $"{Printable(name)} is {listed}.");
        }

        yield return ("Start", Start(file));
        yield return ("Contacts", UsualContacts(file));
        foreach (var (entry, rule) in file.Source.Root.Child("contacts").Entries.Zip(model.Transmission.Rules))
        {
            string cells = Count(rule.Cells.Count(isChanged => isChanged), "cell");
            string periods = string.Join(", and ", rule.Days.Select(range => InWords(range, file.Days)));
            yield return ("Contacts", $"{Printable(entry.Name)} changes {cells} of the matrix, {periods}.");
        }

        foreach (var (index, stream) in model.Streams.Index())
        {
            Observation[] rows = [.. model.Rows.Where(row => row.Stream == index)];
            yield return ($"Stream {stream.Name}", Stream(file, stream, rows));
        }

        foreach (string columns in file.Source.DescribeTables())
        {
            yield return ("Columns", columns);
        }
    }

    private static string Start(PopulationFile file)
    {
        bool isFromRows = file.Source.Data["start"] is null && file.Days.Calendar.UsesDates;
        string why = isFromRows ? ", the first day of any row" : "";
        string steps = Count(file.Model.Transmission.StepsPerDay, "step");
        return $"The epidemic is set going as {file.Days.InWords(1)} begins{why}, and moves in {steps} a day.";
    }

    private static string UsualContacts(PopulationFile file)
    {
        if (file.Source.Data["contacts"] is null)
        {
            return "There is no matrix, so everyone mixes evenly.";
        }

        var groups = file.Model.Groups;
        double[] totals = [.. file.Model.Transmission.Contacts.Chunk(groups.Count).Select(row => row.Sum())];
        string ContactsOf(int group) => $"{Wording.Number(totals[group])} at {Printable(groups.Names[group])}";
        return $"A person has {Few(file.Labels.Everyone, ContactsOf, GroupLabels.MostListed)} a day.";
    }

    private static string InWords(DayRange range, PopulationDays days) =>
        range switch
        {
            _ when range.First == range.Last => days.InWords(range.First),
            (int.MinValue, int.MaxValue) => "always",
            (_, int.MaxValue) => $"from {days.InWords(range.First)} on",
            (int.MinValue, _) => $"up to {days.InWords(range.Last)}",
            _ => $"{days.InWords(range.First)} to {days.InWords(range.Last)}",
        };

    private static string Stream(PopulationFile file, DataStream stream, Observation[] rows)
    {
        if (rows.Length == 0)
        {
            return "No data yet. It is only simulated and forecast.";
        }

        var span = new DayRange(rows.Min(row => row.Days.First), rows.Max(row => row.Days.Last));
        int[] lengths = [.. rows.Select(row => row.Days.Length).Distinct()];
        string length = lengths.Length == 1 ? Count(lengths[0], "day") : "varying lengths";
        string[] labels = [.. rows.OrderBy(row => row.Groups[0]).Select(row => file.Labels.Of(row.Groups)).Distinct()];
        string groups = Few(labels, Printable, GroupLabels.MostListed);
        long counted = rows.Sum(row => (long)row.Count);
        long tested = rows.Sum(row => (long)row.Tested);
        int censored = rows.Count(row => row.IsCensored);
        string total = stream switch
        {
            { IsTests: true } => $"{Whole(counted)} positive of {Whole(tested)} tested",
            { IsConcentration: true } => $"from {Wording.Number(rows.Min(row => row.Value!.Value))} "
                + $"to {Wording.Number(rows.Max(row => row.Value!.Value))}",
            { IsLevel: true } => $"{Whole(rows.Max(row => row.Count))} people in the largest",
            _ => Count(counted, "report"),
        };
        string bound = censored > 0 ? "at least " : "";

        List<string> sentences =
        [
            $"{Count(rows.Length, "row")} of {length}, {InWords(span, file.Days)}, for {groups}: {bound}{total}.",
        ];
        if (censored > 0)
        {
            string[] ranges = [.. rows.Where(row => row.IsCensored).Select(row => row.CountInWords).Distinct()];
            string verb = censored == 1 ? "is" : "are";
            sentences.Add($"{Count(censored, "count")} {verb} censored, and known only as {Few(ranges, Printable)}.");
        }

        if (rows.Count(row => row.IsUndetected) is > 0 and int undetected)
        {
            sentences.Add($"Below the limit of detection: {Count(undetected, "value")}.");
        }

        if (stream.IsLevel && lengths.Max() > 1)
        {
            sentences.Add("A row of several days is their mean.");
        }

        if (stream.IsCount)
        {
            sentences.Add(DescribeGaps(Gaps(span, rows), file.Days));
        }

        if (stream.IncompleteDays > 0)
        {
            sentences.Add($"The last {Count(stream.IncompleteDays, "day")} will be left out as incomplete.");
        }

        if (stream.Arrived.Count > 0)
        {
            sentences.Add($"The last {Count(stream.Arrived.Count, "day")} will be taken to lack late reports.");
        }

        if (stream.History is { } history)
        {
            sentences.Add(DescribeLateReports(history, span.Last, file.Days));
        }

        return string.Join(' ', sentences);
    }

    private static string DescribeLateReports(ReportingHistory history, int today, PopulationDays days)
    {
        static string Arrived((int Days, double Share) age) =>
            $"{Wording.Number(100 * age.Share)}% after {Count(age.Days, "day")}";

        var delay = history.Learn(today);
        string source = history.Source == HistorySource.Versions ? "its versions" : "the triangle";
        string learnt = delay.HasEvidence
            ? $"The delay in reporting is learnt from {source}: " + $"a count holds {Few([.. delay.Shares], Arrived)}."
            : "No count has been published twice yet, so all are taken as complete.";
        return history.Skipped.Length == 0
            ? learnt
            : $"{learnt} The triangle has only zeros on {Few(history.Skipped, day => days.InWords(day))}, "
                + "so nothing is taken to have been published then.";
    }

    private static string DescribeGaps(List<DayRange> gaps, PopulationDays days) =>
        gaps.Count == 0
            ? "No gaps."
            : "Counts are absent for some or all groups, and taken as unobserved and not as 0, "
                + $"on {Few(gaps, gap => InWords(gap, days))}.";

    /// <summary>The runs of days on which a group that the stream reports on has no count.</summary>
    private static List<DayRange> Gaps(DayRange span, Observation[] rows)
    {
        var groupsCovered = new int[span.Last + 1];
        foreach (var row in rows)
        {
            foreach (int day in row.Days.Each())
            {
                groupsCovered[day] += row.Groups.Length;
            }
        }

        int groups = rows.SelectMany(row => row.Groups).Distinct().Count();
        List<DayRange> gaps = [];
        foreach (int day in span.Each().Where(day => groupsCovered[day] < groups))
        {
            if (gaps.Count > 0 && gaps[^1].Last == day - 1)
            {
                gaps[^1] = gaps[^1] with { Last = day };
            }
            else
            {
                gaps.Add(new(day, day));
            }
        }

        return gaps;
    }
}
