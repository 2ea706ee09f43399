using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>The time of day that follows a date.</summary>
/// <param name="Seconds">Since midnight.</param>
/// <param name="Offset">The minutes by which the clock is ahead of UTC. Null where the cell does not say.</param>
internal readonly record struct ClockTime(int Seconds, int? Offset)
{
    /// <summary>
    /// SAS joins it to the date with a colon. A zone such as CET or BST is passed over, since several places share such
    /// names.
    /// </summary>
    public const string Pattern =
        @"([T:]|,? +)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2})([.,][0-9]+)?)?\s?(?<half>[ap]m)? ?"
        + "((?<utc>Z|UTC|GMT)?((?<sign>[-+])(?<hours>[0-9]{2})(:?(?<minutes>[0-9]{2}))?)?|[a-z]{2,3}T)";

    /// <summary>Null if the match has no <see cref="Pattern"/>.</summary>
    public static ClockTime? Of(Match match)
    {
        var groups = match.Groups;
        int Part(string name) =>
            groups[name].Success ? int.Parse(groups[name].ValueSpan, CultureInfo.InvariantCulture) : 0;

        if (!groups["hour"].Success)
        {
            return null;
        }

        int hour = groups["half"].ValueSpan switch
        {
            ['a' or 'A', _] => Part("hour") % 12,
            ['p' or 'P', _] => (Part("hour") % 12) + 12,
            _ => Part("hour"),
        };
        int offset = ((60 * Part("hours")) + Part("minutes")) * (groups["sign"].ValueSpan is "-" ? -1 : 1);
        bool hasZone = groups["utc"].Success || groups["sign"].Success;
        return new((3600 * hour) + (60 * Part("minute")) + Part("second"), hasZone ? offset : null);
    }

    /// <summary>
    /// What clocks in a zone show at this time on this day. A time with no offset is taken to be in UTC.
    /// </summary>
    public DateTime In(TimeZoneInfo zone, CalendarDay day)
    {
        var written = day.Date.ToDateTime(TimeOnly.MinValue, DateTimeKind.Utc).AddSeconds(Seconds);
        return TimeZoneInfo.ConvertTimeFromUtc(written.AddMinutes(-(Offset ?? 0)), zone);
    }
}
