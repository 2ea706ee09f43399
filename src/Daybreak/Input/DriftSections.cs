using Daybreak.Formulas;
using Daybreak.Input.Days;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Reads <c>[drift.NAME]</c>, which means the same in every kind of model.</summary>
internal static class DriftSections
{
    private const int Week = 7;

    /// <summary>Null if there is no such section.</summary>
    /// <param name="file">The model file.</param>
    /// <param name="calendar">Its days.</param>
    /// <param name="firstDay">The day of the first knot, where a section has no <c>from</c>.</param>
    public static KnotSchedule? Read(ModelFile file, ModelCalendar calendar, CalendarDay firstDay)
    {
        var entries = file.Root.Child("drift").Entries.OrderBy(entry => entry.Name, StringComparer.Ordinal);
        Drift[] drifts = [.. entries.Select(entry => Read(entry, file, calendar, firstDay))];
        return drifts.Length == 0
            ? null
            : new KnotSchedule(drifts, file.Parameters.All.Count)
            {
                Origin = calendar.Origin.Number,
                Step = calendar.Step,
            };
    }

    /// <summary>Each drift's name, with its meaning in a formula whose <c>t</c> is <paramref name="time"/>.</summary>
    public static IEnumerable<(string Name, Expr Path)> Paths(KnotSchedule? schedule, Expr time) =>
        schedule?.Drifts.Select((drift, index) => (drift.Name, (Expr)new DriftPath(schedule, index, time))) ?? [];

    private static Drift Read(Setting entry, ModelFile file, ModelCalendar calendar, CalendarDay firstDay)
    {
        CheckName(entry, file.Parameters);
        var section = entry.Section().Allow("every", "from", "sd", "persistence", "initial_sd", "shape", "shared");
        double[] medians = [.. file.Parameters.All.Select(parameter => parameter.Median)];
        Expr Read(Setting setting, Func<double, bool> isSensible, string wanted)
        {
            var formula = file.Formula(setting);
            double value = formula.Evaluate(medians);
            string where = formula.Variables().Any() ? " at the priors' medians" : "";
            return isSensible(value) ? formula : throw setting.Error($"this is {Number(value)}{where}, but {wanted}");
        }

        Expr ReadSd(Setting setting) =>
            Read(
                setting,
                sd => sd is > 0 and <= PriorForms.LargestArgument,
                "a standard deviation must be above 0. Give a number, or a parameter with a prior such as "
                    + "\"halfnormal(sd = 0.2)\"."
            );
        Expr ReadPersistence(Setting setting) =>
            Read(
                setting,
                share => Math.Abs(share) <= 1,
                "the share of itself that a path keeps must be from -1 to 1, or the path grows without bound. "
                    + "Give a number, or a parameter with a prior such as \"beta(2, 2)\"."
            );

        var stepSd = ReadSd(section.Required("sd", "the size of a step from one knot to the next"));
        int every = section["every"]?.Whole(1, Limits.Steps) ?? Math.Max(Week, calendar.Step);
        var from = section["from"] is { } given ? calendar.CalendarDayOf(given) : firstDay;
        return new Drift(entry.Name, from.Number, every, stepSd)
        {
            Persistence = section["persistence"] is { } persistence ? ReadPersistence(persistence) : 1,
            InitialSd = section["initial_sd"] is { } initial ? ReadSd(initial) : stepSd,
            IsLinear = section["shape"]?.Choice("steps", "linear") == "linear",
            IsShared = section["shared"]?.Flag() ?? false,
        };
    }

    private static void CheckName(Setting entry, ParameterSpace parameters)
    {
        if (!ModelFile.ParameterName().IsMatch(entry.Name))
        {
            throw entry.Error("a drift's name starts with a letter, and has only letters, digits and _.");
        }

        if (entry.Name == FormulaScope.Time || parameters.All.Any(parameter => parameter.Name == entry.Name))
        {
            string other = entry.Name == FormulaScope.Time ? "the day" : "a parameter";
            throw entry.Error($"{Quote(entry.Name)} is also the name of {other}. Rename the drift.");
        }
    }
}
