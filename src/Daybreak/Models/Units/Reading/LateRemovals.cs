using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Removals that run on well past the last case. If they are only planned, taking the last of them for today invents
/// days without a notification, which the fit reads as the end of the outbreak.
/// </summary>
/// <param name="LastCase">The last day on which a case became known.</param>
/// <param name="LastReport">That day, or the last test's if it is later. A result is never entered ahead.</param>
/// <param name="LastRemoval">The last day of any event.</param>
internal sealed record LateRemovals(int LastCase, int LastReport, int LastRemoval)
{
    /// <summary>Removals commonly follow their notifications by a day or two.</summary>
    private const int FewestDays = 3;

    /// <summary>Null unless the data ends with such removals.</summary>
    public static LateRemovals? Of(Observations observed, IDays days)
    {
        static int? Last(IEnumerable<int> all) => all.Where(day => day < Observations.Never).Max(day => (int?)day);
        var found = observed
            .Records.SelectMany(record => new[] { record.Notified, record.BoundsKnown })
            .Concat(observed.Tests.Where(test => test.Positive).Select(test => test.Day));
        var removed = observed.Records.Select(record => record.Removed);
        if (Last(found) is not int lastCase || Last(removed) is not int removal)
        {
            return null;
        }

        int lastReport = observed.Tests.Select(test => test.Day).Append(lastCase).Max();
        bool isLate = removal > lastReport && (removal - lastCase) * ForecastHorizon.StepOf(days) >= FewestDays;
        return isLate ? new(lastCase, lastReport, removal) : null;
    }

    /// <summary>What to say if today was not given.</summary>
    /// <param name="days">How the data writes a day.</param>
    /// <param name="nothingHidden">Whether cases are known by their infections, and not by notifications.</param>
    public string Warning(IDays days, bool nothingHidden)
    {
        string gap = Wording.Count((LastRemoval - LastCase) * ForecastHorizon.StepOf(days), "day");
        string UntilDay(int day) => Mention.FitUntil.SetTo(ResultRow.Format(days.Label(day)));
        return $"Removals run to {days.InWords(LastRemoval)}, {gap} after the last "
            + $"{(nothingHidden ? "infection" : "notification")}, and the days between count as days without a case. "
            + "If those removals are only planned, the outbreak will look smaller than it is: "
            + $"give {UntilDay(LastReport)}, or the day that the data was drawn up. "
            + $"If they have happened, give {UntilDay(LastRemoval)}.";
    }
}
