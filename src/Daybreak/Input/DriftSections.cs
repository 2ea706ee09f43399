using Daybreak.Formulas;
using Daybreak.Input.Days;
using Daybreak.Parameters;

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
        return drifts.Length == 0 ? null : new KnotSchedule(drifts, file.Parameters.All.Count);
    }

    /// <summary>Each drift's name, with its meaning in a formula whose <c>t</c> is <paramref name="time"/>.</summary>
    public static IEnumerable<(string Name, Expr Path)> Paths(KnotSchedule? schedule, Expr time) =>
        schedule?.Drifts.Select((drift, index) => (drift.Name, (Expr)new DriftPath(schedule, index, time))) ?? [];

    private static Drift Read(Setting entry, ModelFile file, ModelCalendar calendar, CalendarDay firstDay)
    {
        var section = entry.Section().Allow("every", "from", "sd", "persistence", "initial_sd", "shape", "shared");
        var stepSd = file.Formula(section.Required("sd", "the size of a step from one knot to the next"));
        int every = section["every"]?.Whole(1, Limits.Steps) ?? Math.Max(Week, calendar.Step);
        var from = section["from"] is { } given ? calendar.CalendarDayOf(given) : firstDay;
        return new Drift(entry.Name, from.Number, every, stepSd)
        {
            Persistence = section["persistence"] is { } persistence ? file.Formula(persistence) : 1,
            InitialSd = section["initial_sd"] is { } initial ? file.Formula(initial) : stepSd,
            IsLinear = section["shape"]?.Choice("steps", "linear") == "linear",
            IsShared = section["shared"]?.Flag() ?? false,
        };
    }
}
