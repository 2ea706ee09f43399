using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads <c>[periods]</c>.</summary>
internal sealed class UnitPeriods
{
    private readonly Section section;

    public UnitPeriods(ModelFile file, UnitTraits traits, ModelCalendar calendar)
    {
        section = file.Root.Child("periods");
        var scope = new FormulaScope { Calendar = calendar, ParametersHideColumns = true };
        Period? Read(string key, int least = 0)
        {
            if (section[key] is not { } at)
            {
                return null;
            }

            var period = new PeriodParser(at, file.Parameters, formula =>
                file.Bind(formula, at, traits.OfUnit(scope, at))
            ).Parse(least);
            Written.Add((at, period));
            return period;
        }

        Latent = Read("latent") ?? new FixedPeriod(0);
        ToNotification = Read("to_notification", least: 1);
        ToRemoval = Read("to_removal");
        Presymptomatic = section["presymptomatic"]?.Whole(0, Period.Longest) ?? 0;
        if (NothingIsHidden(file) && Latent is not FixedPeriod)
        {
            throw section["latent"]!.Error(
                "a random latent period needs periods.to_notification. "
                    + "Without it nothing is hidden, so the latent period must be a whole number of days."
            );
        }
    }

    public Period Latent { get; }

    /// <summary>Null if the model file has none.</summary>
    public Period? ToNotification { get; }

    public Period? ToRemoval { get; }

    /// <summary>For how many days a unit is infectious before the onset that the data gives.</summary>
    public int Presymptomatic { get; }

    /// <summary>Each period with its setting.</summary>
    public List<(Setting At, Period Period)> Written { get; } = [];

    public static void AllowKeys(Section root) =>
        root.Child("periods").Allow("latent", "to_notification", "to_removal", "presymptomatic");

    /// <summary>Whether every infection day is observed. A share that is never notified is hidden too.</summary>
    public static bool NothingIsHidden(ModelFile file) =>
        file.Root.Child("periods")["to_notification"] is null && file.Root.Child("detection")["share"] is null;

    /// <summary>The fewest days that a period can last, whatever the parameters.</summary>
    public static int Shortest(Period period) =>
        period switch
        {
            FixedPeriod only => only.Days,
            CountPeriod count => count.Shift,
            GammaPeriod gamma => gamma.Shift + 1,
            TablePeriod table => table.Shift
                + table.Probabilities.TakeWhile(one => one is Constant { Value: 0 }).Count(),
            _ => throw new ArgumentOutOfRangeException(nameof(period)),
        };
}
