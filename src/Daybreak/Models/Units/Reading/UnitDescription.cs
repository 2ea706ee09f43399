using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Says back what was understood of a unit model's files, so that a misreading shows before anything is fitted.
/// </summary>
internal sealed class UnitDescription(
    ModelFile file,
    UnitModel model,
    ModelCalendar calendar,
    EventColumns events,
    bool removedWhenNotified,
    StayDescription stays
)
{
    private readonly UnitPopulation units = model.Units;
    private readonly IReadOnlyList<UnitRecord> records = model.Observed.Records;

    public IEnumerable<(string Topic, string Text)> Topics() =>
        [.. Population(), .. Events(), .. stays.Topics(), .. Transmission(), .. Periods(), .. Detection()];

    private static string Range(double[] values) => $"from {Number(values.Min())} to {Number(values.Max())}";

    /// <summary>What each of the model's units is.</summary>
    private string Noun => model.Roster is null ? "unit" : "stay";

    private string Summary(Covariate covariate)
    {
        double[] values = covariate.Values;
        if (covariate.HoldsDays)
        {
            double[] days = Array.FindAll(values, day => day != Covariate.NoDay);
            string Text(double day) => calendar.CalendarText(new CalendarDay((int)day));
            string range = days.Length > 0 ? $", from {Text(days.Min())} to {Text(days.Max())}" : "";
            return $"a day for {Whole(days.Length)} of {Count(values.Length, Noun)}{range}";
        }

        return values.All(value => value is 0 or 1)
            ? $"{Whole((long)values.Sum())} of {Count(values.Length, Noun)}"
            : $"{Range(values)}, mean {Number(values.Average())}";
    }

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

    private string Places()
    {
        if (units is not { X: { } x, Y: { } y })
        {
            return "No coordinates.";
        }

        return units.Geographic
            ? $"Longitude {Range(x)}, latitude {Range(y)}. Distances are in kilometres."
            : $"x {Range(x)}, y {Range(y)}. Distances are in the same unit.";
    }

    private IEnumerable<(string, string)> Population()
    {
        yield return (
            "Units",
            $"{Count(model.Roster?.SiteIds.Count ?? units.Count, "unit")} in {events.Tables[0].Name}."
        );
        foreach (string table in file.DescribeTables())
        {
            yield return ("Columns", table);
        }

        yield return ("Places", Places());
        foreach (var covariate in units.Covariates)
        {
            yield return ("Covariate", $"{Printable(covariate.Name)}: {Summary(covariate)}.");
        }

        foreach (var (name, group) in units.Groupings)
        {
            string groups = Count(group.Max() + 1, "group");
            string ungrouped = Count(group.Count(one => one < 0), Noun);
            yield return ("Groups", $"{Printable(name)}: {groups}, and {ungrouped} in none.");
        }
    }

    private string Days()
    {
        string start = model.Start is int day
            ? $"Exposure counts from {calendar.Text(day)}."
            : "The outbreak begins with one unknown unit on an unknown day.";
        string step =
            calendar.Step == 1 ? "" : $", in steps of {calendar.Step} days that are labelled by their last day";
        string incomplete =
            file.IncompleteDays > 0 ? $" Not fitted, as incomplete: the last {Count(file.IncompleteDays, "day")}." : "";
        return $"{(calendar.UsesDates ? "Dates" : "Whole numbers")}{step}. {start}{incomplete}";
    }

    /// <summary>Each kind of event with its model days, some of which may be never.</summary>
    private (string Topic, string Noun, IEnumerable<int> Days)[] KindsOfEvent()
    {
        var removedCases = records.Where(record => record.IsCase && !record.Left && !removedWhenNotified);
        var culled = records.Where(record => !record.IsCase && !record.CulledClean && !record.Left);
        var culledClean = records.Where(record => record.CulledClean);
        var dated = records.Where(record => record.Earliest == record.Latest && record.Index == IndexCase.No);
        var onsets = records.Where(record => record.EarliestOnset == record.LatestOnset);
        IEnumerable<int> Index(IndexCase kind) => records.Where(one => one.Index == kind).Select(one => one.Latest);
        var tests = model.Observed.Tests;
        return
        [
            ("Notified", "unit", records.Select(record => record.Notified)),
            ("Removed", "case", removedCases.Select(record => record.Removed)),
            ("Culled", "possibly infected unit", culled.Select(record => record.Removed)),
            ("Culled clean", "unit", culledClean.Select(record => record.Removed)),
            ("Infected", "known day", dated.Select(record => record.Latest)),
            ("Infectious", "known first day", onsets.Select(record => record.LatestOnset)),
            ("Index", "known introduction", Index(IndexCase.Introduced)),
            ("Index", "recruited case", Index(IndexCase.Recruited)),
            ("Tests", "positive result", tests.Where(test => test.Positive).Select(test => test.Day)),
            ("Tests", "negative result", tests.Where(test => !test.Positive).Select(test => test.Day)),
        ];
    }

    private string DayRange(int[] days) => $"from {calendar.Text(days.Min())} to {calendar.Text(days.Max())}";

    private IEnumerable<(string, string)> Events()
    {
        yield return ("Days", Days());
        foreach (var (topic, noun, all) in KindsOfEvent())
        {
            int[] days = [.. all.Where(day => day != Observations.Never)];
            if (days.Length > 0)
            {
                yield return (topic, $"{Count(days.Length, noun)}, {DayRange(days)}.");
            }
        }

        if (Bounds() is { } bounds)
        {
            yield return ("Bounds", bounds);
        }

        if (
            records.Count(record => record.EarliestOnset != record.LatestOnset && record.HasOnsetBounds)
            is > 0
                and var bounded
        )
        {
            yield return ("Bounds", $"{Count(bounded, "range")} for the first infectious day.");
        }

        if (removedWhenNotified && events.Has(EventColumns.Notified))
        {
            yield return (
                "Removed",
                "There is no column 'removed', so each case is taken to be removed when it is notified."
            );
        }

        int active = records.Count(record => record.IsCase && record.Removed == Observations.Never);
        if (active > 0)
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
        var ranges = records
            .Where(one =>
                one.Earliest != one.Latest && (one.Earliest > -Observations.Never || one.Latest < Observations.Never)
            )
            .ToList();
        var ends = ranges.SelectMany(one => new[] { one.Earliest, one.Latest });
        int[] days = [.. ends.Where(day => Math.Abs(day) < Observations.Never)];
        return days.Length == 0 ? null : $"{Count(ranges.Count, "range")}, {DayRange(days)}.";
    }

    /// <summary>What the tests add to the cases among the records, or that there is no case at all.</summary>
    private string? CasesByTest()
    {
        int[] cases = [.. records.Where(record => record.IsCase).Select(record => record.Unit)];
        FieldTest[] positives = [.. model.Observed.Tests.Where(test => test.Positive)];
        int confirmed = positives.Where(test => test.Specificity == 1).Select(test => test.Unit).Except(cases).Count();
        if (confirmed > 0)
        {
            return $"{Count(confirmed, "known case")} confirmed by a test, and not notified.";
        }

        if (cases.Length > 0)
        {
            return null;
        }

        return positives.Length > 0
            ? "None is certain, since a positive test may be false. The fit rests on the tests."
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
            var listed = model.Roster?.Contacts.GetValueOrDefault(phases.Key) ?? phases.First().Contacts;
            string contacts = listed is { } list ? $" {Count(list.Count, "directed contact")}." : "";
            string phaseCount = phases.Count() > 1 ? $" {phases.Count()} phases." : "";
            string details = keys + contacts + phaseCount;
            if (details != "")
            {
                yield return ("Route", $"{Printable(phases.Key)}:{details}");
            }
        }
    }

    private IEnumerable<(string, string)> Periods()
    {
        (string Key, Period? Period)[] periods =
        [
            ("latent", model.Latent),
            ("to_notification", model.ToNotification),
            ("to_removal", model.ToRemoval),
        ];
        foreach (var (key, period) in periods)
        {
            if (file.Root.Child("periods")[key] is { } setting)
            {
                yield return ("Period", $"{key} = {Shown(setting)}{MeanClause(period!)}.");
            }
        }

        if (file.Root.Child("periods")["presymptomatic"] is { } presymptomatic)
        {
            yield return (
                "Period",
                $"presymptomatic = {Shown(presymptomatic)}, from becoming infectious to the onset."
            );
        }

        if (model.FullyObserved)
        {
            yield return ("Period", "There is no to_notification, so every infection day is taken as observed.");
        }
    }

    private IEnumerable<(string, string)> Detection()
    {
        if (file.Root.Child("detection") is { Entries.Count: > 0 } detection)
        {
            yield return (
                "Detection",
                $"{Keys(detection)}.{(model.NeverNotifies ? " Only tests reveal infections." : "")}"
            );
        }

        bool isEstimated = model.Accuracy is not { Sensitivity: Constant, Specificity: Constant };
        if (file.Root.Child("tests") is var tests && (isEstimated || tests["lasts"] is not null))
        {
            yield return ("Tests", $"{Keys(tests)}.");
        }
    }

    /// <summary>A clause that gives a random period's mean in calendar days. Empty if it has none to give.</summary>
    private string MeanClause(Period period)
    {
        if (period is FixedPeriod)
        {
            return "";
        }

        if (period.Formulas.Any(formula => formula.Uses(Scope.Column)))
        {
            return ", which differs by unit";
        }

        double[] medians = TrialValues.Of(model.Parameters).First();
        var mass = new double[Period.Longest + 1];
        bool isValid = period.Mass(medians, mass);
        if (!isValid)
        {
            return "";
        }

        double meanSteps = mass.Select((probability, steps) => probability * steps).Sum();
        var variables = period.Formulas.SelectMany(formula => formula.Variables());
        bool isEstimated = variables.Any(variable => model.Parameters.FreeNames.Contains(variable.Name));
        string where = isEstimated ? " at the priors' medians" : "";
        return $", with a mean of {Number(Math.Round(meanSteps * calendar.Step, 2))} days{where}";
    }
}
