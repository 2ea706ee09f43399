using Daybreak.Models;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>An outbreak as it is known on the day that the user calls today.</summary>
/// <param name="Outbreak">Without any later event.</param>
/// <param name="Fitted">The last day to fit: today, less any days marked as incomplete.</param>
/// <param name="Notes">The files' warnings, and how the day was chosen.</param>
internal sealed record Today(IOutbreak Outbreak, int Fitted, IReadOnlyList<string> Notes)
{
    /// <summary>
    /// A day further than this past the last event is taken for a typing error, since every day up to it would be
    /// fitted.
    /// </summary>
    private const int LongestGap = 1000;

    public static Today Of(IOutbreak outbreak, string? until, Mention mention = Mention.Until)
    {
        if (until is null)
        {
            int last = outbreak.LastDay
                ?? throw new DaybreakException(Fault.Input, "The data has no events yet, so there is nothing to fit.");
            var today = At(outbreak, last);
            string taken =
                $"Today is taken to be {outbreak.Days.InWords(last)}, the day of the last event. "
                + $"If days have passed with nothing to report, give {mention.Name()}: they are evidence too.";
            return today with { Notes = [.. today.Notes, taken, .. outbreak.DoubtsAboutLastDay] };
        }

        return At(outbreak, Parse(outbreak, until, mention));
    }

    public static int Parse(IOutbreak outbreak, string until, Mention mention)
    {
        int day = outbreak.Days.Parse(until, mention);
        if (day - (long?)outbreak.LastDay > LongestGap)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{mention.SetTo(until)} is more than {Wording.Count(LongestGap, "time step")} after the last event, "
                    + $"on {outbreak.Days.InWords(outbreak.LastDay!.Value)}. Is it a typing error?"
            );
        }

        return day;
    }

    public static Today At(IOutbreak outbreak, int day)
    {
        int fitted = day - outbreak.IncompleteDays;
        string[] incomplete =
            fitted == day
                ? []
                : [$"The data after {outbreak.Days.InWords(fitted)} is marked as incomplete, so the fit stops there."];
        return new(outbreak.AsOf(day), fitted, [.. outbreak.Warnings, .. outbreak.Unused(day), .. incomplete]);
    }
}
