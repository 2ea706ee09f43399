using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>What to tell the analyst when the model cannot produce the data.</summary>
internal static class Impossibility
{
    public static DaybreakException NoDensity(UnitModel model) =>
        new(
            Fault.Input,
            "No parameter values that were tried give the data any probability. Check that every formula is finite and not negative for every unit and distance"
                + (model.Form == HazardForm.Probability ? ", that no pair's chance of infection reaches 1" : "")
                + ", and that the periods are distributions. A kernel such as d^-beta is infinite for two units at one place."
        );

    public static DaybreakException OwnData(UnitModel model, UnitRecord record) =>
        new(
            Fault.Input,
            $"The model cannot produce the data of {Name(model, record)}: no infection day agrees with its own dates and tests, the periods"
                + (
                    model.Start is int start
                        ? $" and data.start ({model.DayText(start)}). Correct its row, widen the periods, or move the start earlier."
                        : ". Correct its row, or widen the periods."
                )
        );

    public static DaybreakException NoSource(UnitModel model, UnitRecord record) =>
        new(
            Fault.Input,
            $"The model cannot produce the data: nothing can have infected {Name(model, record)}. "
                + "Check its dates and place, or allow infection from outside (transmission.spark, with data.start), a wider kernel or a longer period."
        );

    private static string Day(UnitModel model, int day) =>
        model.DayText(day) is var text && int.TryParse(text, out _) ? $"day {text}" : text;

    private static string Name(UnitModel model, UnitRecord record) =>
        $"unit '{model.Units.Ids[record.Unit]}'"
        + (
            record.Notified < Observations.Never ? $", notified on {Day(model, record.Notified)}"
            : record.Latest < Observations.Never ? $", infected by {Day(model, record.Latest)}"
            : ""
        );
}
