using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Input.Days;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads a unit model's <c>[drift.NAME]</c>, and refuses the uses that can have no meaning.</summary>
internal sealed class UnitDrifts
{
    /// <summary>A formula is tried with its drifts this far to either side of 0.</summary>
    public const double FarValue = 30;

    /// <summary>The names with a set meaning in some formula.</summary>
    private static readonly string[] Reserved = ["d", "weight", "age"];

    private readonly ModelFile file;

    /// <param name="file">The model file.</param>
    /// <param name="calendar">Its days.</param>
    /// <param name="records">The events, of which the first dates the first knot if there is no start.</param>
    /// <param name="tables">Those whose columns a formula may name.</param>
    public UnitDrifts(ModelFile file, ModelCalendar calendar, RecordReader records, IEnumerable<Table> tables)
    {
        this.file = file;
        if (Sections.Count == 0)
        {
            return;
        }

        // An infection day that is learnt later must not move the knots, so each event counts from when it is known.
        int firstDay = records.Start
            ?? records
                .Records.Select(record => Math.Min(record.Notified, Math.Min(record.Removed, record.BoundsKnown)))
                .Where(day => day < Observations.Never)
                .DefaultIfEmpty(records.Span.First)
                .Min();
        Schedule = DriftSections.Read(file, calendar, calendar.LastCalendarDay(firstDay));
        RefuseTakenNames([.. tables]);
    }

    /// <summary>Null for a model with no drift.</summary>
    public KnotSchedule? Schedule { get; }

    private IReadOnlyList<Setting> Sections => file.Root.Child("drift").Entries;

    /// <summary>The fault of a formula that some value of a drift makes negative, or not a number.</summary>
    public static DaybreakException OutOfRange(Setting at, Expr formula, double drift, string found)
    {
        var path = formula.Paths().First();
        string name = Printable(path.Schedule.Drifts[path.Drift].Name);
        return at.Error(
            $"this is {found} when {name} is {Number(drift)}, but must be 0 or more. A drift can wander to any number, "
                + $"in a forecast if not before. Multiply by exp({name}), or bound the formula with max(0, ...)."
        );
    }

    /// <summary>The names of a formula that may use the day: <c>t</c> and each drift.</summary>
    public Dictionary<string, Expr> Names(Expr time)
    {
        var names = DriftSections.Paths(Schedule, time).ToDictionary(drift => drift.Name, drift => drift.Path);
        names[FormulaScope.Time] = time;
        return names;
    }

    public void WarnOfUnused(UnitModel model)
    {
        var paths = model.TransmissionFormulas.Append(model.Effort).SelectMany(formula => formula.Paths());
        string[] used = [.. paths.Select(path => path.Schedule.Drifts[path.Drift].Name)];
        foreach (var unused in Sections.Where(drift => !used.Contains(drift.Name)))
        {
            file.Warn(
                $"{unused.Place}: no formula uses this drift, so it changes nothing. "
                    + $"Multiply a rate by exp({Printable(unused.Name)}), or remove the section."
            );
        }
    }

    private void RefuseTakenNames(Table[] tables)
    {
        foreach (var drift in Sections)
        {
            var table = Array.Find(tables, one => one.Columns.Any(column => column.Name == drift.Name));
            string? other =
                Reserved.Contains(drift.Name) ? "has a set meaning in formulas"
                : table is not null ? $"is also a column of {table.Name}"
                : null;
            if (other is not null)
            {
                throw drift.Error($"{Quote(drift.Name)} {other}. Rename the drift.");
            }
        }
    }

    /// <summary>The binder would only say that the name is unknown.</summary>
    public static void RefuseWhereTimeless(ModelFile file)
    {
        var drifts = file.Root.Child("drift");
        if (drifts.Entries.Count == 0)
        {
            return;
        }

        var transmission = file.Root.Child("transmission");
        var routes = file.Root.Child("routes").Entries.Select(route => route.Section()).Prepend(transmission);
        Setting?[] timeless =
        [
            .. routes.Select(route => route["by_age"]),
            transmission["imported"],
            file.Root.Child("detection")["share"],
            file.Root.Child("tests")["sensitivity"],
            file.Root.Child("tests")["specificity"],
            .. file.Root.Child("periods").Entries,
        ];
        foreach (var at in timeless.OfType<Setting>().SelectMany(at => at.List()).Where(at => at.Value is string))
        {
            if (FormulaParser.Parse(at).Variables().FirstOrDefault(name => drifts[name.Name] is not null) is { } drift)
            {
                throw at.Error(
                    $"{Quote(drift.Name)} is a drift, and this formula cannot change over time. A drift can be used in "
                        + "infectivity, susceptibility, kernel, notified, by_day, a spark and detection.effort."
                );
            }
        }
    }
}
