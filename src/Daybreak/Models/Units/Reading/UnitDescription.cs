using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Says back what was understood of a unit model's files, so that a misreading shows before anything is fitted.</summary>
internal sealed class UnitDescription(ModelFile file, UnitModel model, ModelCalendar calendar, EventColumns events)
{
    private readonly UnitPopulation units = model.Units;
    private readonly IReadOnlyList<UnitRecord> records = model.Observed.Records;

    public IEnumerable<(string Topic, string Text)> Topics() =>
        Population().Concat(Events()).Concat(Transmission()).Concat(Periods());

    private static string Range(double[] values) => $"from {Number(values.Min())} to {Number(values.Max())}";

    private static string Spread(double[] values) =>
        values.All(value => value is 0 or 1)
            ? $"{Whole((long)values.Sum())} of {Count(values.Length, "unit")}"
            : $"{Range(values)}, mean {Number(values.Average())}";

    private static string Keys(Section section) =>
        string.Join("; ", section.Entries.Select(entry => $"{entry.Name} = {Shown(entry)}"));

    private static string Shown(Setting setting) =>
        Printable(
            setting.Value switch
            {
                Section table => $"the table {table["file"]?.Text()}",
                bool flag => flag ? "true" : "false",
                _ => string.Join(", ", setting.List().Select(item => item.Scalar())),
            }
        );

    private IEnumerable<(string, string)> Population()
    {
        yield return ("Units", $"{Count(units.Count, "unit")} in {events.Tables[0].Name}.");
        foreach (var table in events.Tables)
        {
            string unread = table.Unread.Any()
                ? $" Not used: {Few(table.Unread.ToList(), column => Printable(column.Name), 12)}."
                : "";
            yield return (
                "Columns",
                $"{table.Name}: {string.Join(", ", table.Read.Select(one => Table.Key(one.Name) == Table.Key(one.Column.Name) ? one.Name : $"{one.Name} from {Quote(one.Column.Name)}"))}.{unread}"
            );
        }

        yield return (
            "Places",
            units is not { X: { } x, Y: { } y } ? "No coordinates."
            : units.Geographic ? $"Longitude {Range(x)}, latitude {Range(y)}. Distances are in kilometres."
            : $"x {Range(x)}, y {Range(y)}. Distances are in the same unit."
        );
        foreach (var covariate in units.Covariates)
        {
            yield return ("Covariate", $"{Printable(covariate.Name)}: {Spread(covariate.Values)}.");
        }

        foreach (var (name, group) in units.Groupings)
        {
            yield return (
                "Groups",
                $"{Printable(name)}: {Count(group.Max() + 1, "group")}, and {Count(group.Count(one => one < 0), "unit")} in none."
            );
        }
    }

    private IEnumerable<(string, string)> Events()
    {
        string start = model.Start is int day
            ? $"Exposure counts from {calendar.Text(day)}."
            : "The outbreak begins with one unknown unit on an unknown day.";
        string step =
            calendar.Step == 1 ? "" : $", in steps of {calendar.Step} days that are labelled by their last day";
        yield return (
            "Days",
            $"{(calendar.UsesDates ? "Dates" : "Whole numbers")}{step}. {start}{(file.IncompleteDays > 0 ? $" Not fitted, as incomplete: the last {Count(file.IncompleteDays, "day")}." : "")}"
        );
        (string Topic, string Noun, IEnumerable<int> Days)[] kinds =
        [
            ("Notified", "unit", records.Select(record => record.Notified)),
            (
                "Removed",
                "case",
                records
                    .Where(record => record.IsCase && events.Has(EventColumns.Removed))
                    .Select(record => record.Removed)
            ),
            (
                "Culled",
                "possibly infected unit",
                records.Where(record => !record.IsCase && !record.CulledClean).Select(record => record.Removed)
            ),
            ("Culled clean", "unit", records.Where(record => record.CulledClean).Select(record => record.Removed)),
            (
                "Infected",
                "known day",
                records.Where(record => record.Earliest == record.Latest).Select(record => record.Latest)
            ),
            ("Tests", "positive result", model.Observed.Tests.Where(test => test.Positive).Select(test => test.Day)),
            ("Tests", "negative result", model.Observed.Tests.Where(test => !test.Positive).Select(test => test.Day)),
        ];
        foreach (var (topic, noun, all) in kinds)
        {
            if (all.Where(one => one != Observations.Never).ToList() is [_, ..] days)
            {
                yield return (
                    topic,
                    $"{Count(days.Count, noun)}, from {calendar.Text(days.Min())} to {calendar.Text(days.Max())}."
                );
            }
        }

        if (Bounds() is { } bounds)
        {
            yield return ("Bounds", bounds);
        }

        if (!events.Has(EventColumns.Removed) && events.Has(EventColumns.Notified))
        {
            yield return (
                "Removed",
                "There is no column 'removed', so each case is taken to be removed when it is notified."
            );
        }

        if (records.Count(record => record.IsCase && record.Removed == Observations.Never) is > 0 and var active)
        {
            yield return ("Not removed", $"{Count(active, "case")}, taken to be infectious still.");
        }

        if (CasesByTest() is { } cases)
        {
            yield return ("Cases", cases);
        }
    }

    /// <summary>The span of the bounds on infection days. A range may be open at one end.</summary>
    private string? Bounds()
    {
        var ranges = records.Where(one => one.BoundsKnown != Observations.Never && one.Earliest != one.Latest).ToList();
        var ends = ranges.SelectMany(one => new[] { one.Earliest, one.Latest });
        int[] days = [.. ends.Where(day => Math.Abs(day) < Observations.Never)];
        return days.Length == 0
            ? null
            : $"{Count(ranges.Count, "range")}, from {calendar.Text(days.Min())} to {calendar.Text(days.Max())}.";
    }

    /// <summary>What the tests add to the cases among the records, or that there is no case at all.</summary>
    private string? CasesByTest()
    {
        int[] cases = [.. records.Where(record => record.IsCase).Select(record => record.Unit)];
        FieldTest[] positives = [.. model.Observed.Tests.Where(test => test.Positive)];
        int confirmed = positives.Where(test => test.Specificity == 1).Select(test => test.Unit).Except(cases).Count();
        return confirmed > 0 ? $"{Count(confirmed, "known case")} confirmed by a test, and not notified."
            : cases.Length > 0 ? null
            : positives.Length > 0 ? "None is certain, since a positive test may be false. The fit rests on the tests."
            : "None. The model can simulate, but there is nothing to fit yet.";
    }

    private IEnumerable<(string, string)> Transmission()
    {
        if (file.Root.Child("transmission") is { Entries.Count: > 0 } transmission)
        {
            yield return ("Transmission", $"{Keys(transmission)}.");
        }

        foreach (var phases in model.Routes.GroupBy(route => route.Name))
        {
            string keys = file.Root.Child("routes")[phases.Key] is { } own ? $" {Keys(own.Section())}." : "";
            string contacts = phases.First().Contacts is { } list ? $" {Count(list.Count, "directed contact")}." : "";
            if (keys != "" || contacts != "" || phases.Count() > 1)
            {
                yield return (
                    "Route",
                    $"{Printable(phases.Key)}:{keys}{contacts}{(phases.Count() > 1 ? $" {phases.Count()} phases." : "")}"
                );
            }
        }
    }

    private IEnumerable<(string, string)> Periods()
    {
        double[] medians = TrialValues.Of(model.Parameters).First();
        (string Key, Period? Period)[] periods =
        [
            ("latent", model.Latent),
            ("to_notification", model.ToNotification),
            ("to_removal", model.ToRemoval),
        ];
        foreach (var (key, period) in periods)
        {
            var mass = new double[Period.Longest + 1];
            if (file.Root.Child("periods")[key] is { } setting)
            {
                string mean =
                    period is FixedPeriod || !period!.Mass(medians, mass)
                        ? ""
                        : $", with a mean of {Number(Math.Round(mass.Select((probability, days) => probability * days).Sum() * calendar.Step, 2))} days{(period.Formulas.Any(formula => formula.Variables().Any(variable => model.Parameters.FreeNames.Contains(variable.Name))) ? " at the priors' medians" : "")}";
                yield return ("Period", $"{key} = {Shown(setting)}{mean}.");
            }
        }

        if (model.FullyObserved)
        {
            yield return ("Period", "There is no to_notification, so every infection day is taken as observed.");
        }
    }
}
