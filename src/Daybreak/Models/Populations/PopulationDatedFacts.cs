using System.Globalization;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Reading;

namespace Daybreak.Models.Populations;

/// <summary>A population model's rows of data, as the saved state holds them. docs/state.md lists the keys.</summary>
internal static class PopulationDatedFacts
{
    public static IEnumerable<Fact> Of(PopulationFile file) =>
        file.Model.Rows.Select(row => new Fact(file.Model.DayOf(row), Subject(file, row), Value(file.Model, row)));

    private static Keyed Subject(PopulationFile file, Observation row)
    {
        string stream = file.Model.Streams[row.Stream].Name;
        string groups = file.Labels.Of(row.Groups);
        string span = row.Days.Length > 1 ? $", over {row.Days.Length} days" : "";
        return new($"{stream}:{row.Days.Length}:{groups}", $"{stream}, {groups}{span}");
    }

    private static Keyed Value(PopulationModel model, Observation row)
    {
        var stream = model.Streams[row.Stream];
        if (row.Value is double value)
        {
            return new($"{(row.IsUndetected ? "<" : "")}{StateKeys.Of(value)}", row.CountInWords);
        }

        string count = row.IsCensored ? $"{row.Count}..{row.UpperBound}" : $"{row.Count}";
        if (!stream.IsCount)
        {
            return new($"{count}/{row.Tested}", $"{row.CountInWords} positive of {row.Tested}");
        }

        Keyed monitored = new("", "");
        if (row.Coverage is { } share)
        {
            double people = Math.Round(share * row.Groups.Sum(group => model.Groups.Sizes[group]), 3);
            monitored = new(StateKeys.Of(people), $" among {Phrases.Exact(people)}");
        }

        // A count that still lacks late reports says so, and is thereby weighed afresh each day until it is whole.
        Keyed completeness = new("", "");
        double arrived = row.Days.Each().Average(day => stream.ArrivedShare(row, day));
        if (arrived < 1 || row.Learnt is not null)
        {
            double percent = 100 * arrived;
            string doubt = row.Learnt is { } learnt ? $"~{StateKeys.Of(learnt.Variance)}" : "";
            completeness = new(
                percent.ToString("G6", CultureInfo.InvariantCulture) + doubt,
                $" ({Phrases.Number(percent)}% complete)"
            );
        }

        return new(
            $"{count}:{monitored.Key}:{completeness.Key}",
            $"{row.CountInWords}{monitored.Words}{completeness.Words}"
        );
    }
}
