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

    /// <summary>
    /// Cases are counted over spans of at least this many days, which evens out the days of the week.
    /// </summary>
    private const int ShortestSpan = 7;

    /// <summary>Cases have tailed off when the busiest span had this many times those of the last.</summary>
    private const int FallFromPeak = 4;

    /// <summary>Days without a case are no surprise if the recent trend would have given fewer than this.</summary>
    private const int FewestMissed = 3;

    /// <summary>
    /// Whether this is how an outbreak ends: cases had tailed off, and the last removals took no longer than earlier
    /// ones. Data that was drawn up in mid-outbreak stops short instead. The ends of a fixed infectious period count
    /// too, since nobody plans them.
    /// </summary>
    public bool IsNaturalEnd { get; private init; }

    /// <summary>Null unless the data ends with such removals.</summary>
    public static LateRemovals? Of(Observations observed, IDays days)
    {
        static int? Last(IEnumerable<int> all) => all.Where(day => day < Observations.Never).Max(day => (int?)day);
        var found = observed
            .Records.SelectMany(record => new[] { record.Notified, record.BoundsKnown })
            .Concat(observed.Tests.Where(test => test.Positive).Select(test => test.Day));
        var removed = observed.Records.Where(record => !record.Left).Select(record => record.Removed);
        if (Last(found) is not int lastCase || Last(removed) is not int removal)
        {
            return null;
        }

        int lastReport = observed.Tests.Select(test => test.Day).Append(lastCase).Max();
        bool isLate = removal > lastReport && (removal - lastCase) * ForecastHorizon.StepOf(days) >= FewestDays;
        if (!isLate)
        {
            return null;
        }

        int gap = removal - lastCase;
        int span = Math.Max(gap, ShortestSpan / ForecastHorizon.StepOf(days));
        bool isNaturalEnd = gap <= LongestDelay(observed, lastCase) && HasTailedOff(observed, lastCase, gap, span);
        return new(lastCase, lastReport, removal) { IsNaturalEnd = isNaturalEnd || EndFixedPeriod(observed) };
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

    private static int Found(UnitRecord record) => Math.Min(record.Notified, record.BoundsKnown);

    /// <summary>
    /// The longest time from finding a case to its removal, among removals that surely have happened.
    /// </summary>
    private static int LongestDelay(Observations observed, int lastCase) =>
        observed
            .Records.Where(record => record.IsCase && !record.Left && record.Removed <= lastCase)
            .Max(record => (int?)(record.Removed - Found(record)))
        ?? 0;

    /// <summary>Whether none is notified, and each removal comes the same time after a known infection.</summary>
    private static bool EndFixedPeriod(Observations observed)
    {
        const int FewestCases = 10;
        var records = observed.Records;
        return records.Count >= FewestCases
            && records.All(record => record.IsCase && record.Notified == Observations.Never)
            && records.DistinctBy(record => record.Removed - record.Latest).Count() == 1;
    }

    private static bool HasTailedOff(Observations observed, int lastCase, int gap, int span)
    {
        var bySpansBack = observed
            .Records.Where(record => record.IsCase)
            .CountBy(record => (lastCase - Found(record)) / span)
            .ToDictionary();
        int latest = Math.Max(1, bySpansBack.GetValueOrDefault(0));
        double decline = Math.Min(1, latest / Math.Max(1.0, bySpansBack.GetValueOrDefault(1)));
        double expected = latest * decline * gap / span;
        return bySpansBack.Values.Any(count => count >= FallFromPeak * latest) && expected < FewestMissed;
    }
}
