using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>What to tell the analyst when the model cannot produce the data.</summary>
internal static class Impossibility
{
    /// <summary>No parameters that were tried define a model with a finite likelihood.</summary>
    public static DaybreakException NoDensity(UnitModel model)
    {
        string pairCheck = model.Form == HazardForm.Probability ? ", that no pair's chance of infection reaches 1" : "";
        return new DaybreakException(
            Fault.Input,
            "No parameter values that were tried give the data any probability. "
                + $"Check that every formula is finite and not negative for every unit and distance{pairCheck}, "
                + "and that the periods are distributions. "
                + "A kernel such as d^-beta is infinite for two units at one place."
        );
    }

    /// <summary>One unit's data is impossible, whatever happened to the others.</summary>
    public static DaybreakException OwnData(UnitModel model, UnitRecord record)
    {
        string ending = model.Start is int start
            ? $" and data.start ({model.DayText(start)}). "
                + "Correct its row, widen the periods, or move the start earlier."
            : ". Correct its row, or widen the periods.";
        return new DaybreakException(
            Fault.Input,
            $"The model cannot produce the data of {Describe(model, record)}: "
                + $"no infection day agrees with its own dates and tests, the periods{ending}"
        );
    }

    /// <summary>No history was found in which a case has a source.</summary>
    public static DaybreakException NoSource(UnitModel model, UnitRecord record) =>
        new(
            Fault.Input,
            $"The model cannot produce the data: nothing can have infected {Describe(model, record)}. "
                + "Check its dates and place, or allow infection from outside (transmission.spark, with data.start), "
                + "a wider kernel or a longer period."
        );

    private static string Describe(UnitModel model, UnitRecord record)
    {
        string unit = $"unit '{model.Units.Ids[record.Unit]}'";
        if (record.Notified < Observations.Never)
        {
            return $"{unit}, notified on {DayInWords(model, record.Notified)}";
        }

        return record.Latest < Observations.Never ? $"{unit}, infected by {DayInWords(model, record.Latest)}" : unit;
    }

    /// <summary>"day 12" where days are numbers, and otherwise the date.</summary>
    private static string DayInWords(UnitModel model, int day)
    {
        string text = model.DayText(day);
        return int.TryParse(text, out _) ? $"day {text}" : text;
    }
}
