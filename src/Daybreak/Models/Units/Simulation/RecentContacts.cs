using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// One route's dated contacts, carried beyond the last day that is known. A table of movements ends today because
/// tomorrow's are not yet recorded, so a future replays those of a recent window, in order and in a cycle. Each future
/// joins the cycle on a day of its own, so that no pair is expected to meet on one particular day.
/// </summary>
internal sealed class RecentContacts
{
    /// <summary>Two whole weeks: every weekday counts alike, and a change in the pattern soon shows.</summary>
    public const int DefaultDays = 14;

    /// <summary>With contacts on fewer days than this, a table has no usual gap to judge its two ends by.</summary>
    private const int FewestDaysOfRhythm = 3;

    /// <summary>By source, the brief contacts that began in the window.</summary>
    private readonly ILookup<int, Contact> replayed;

    /// <summary>By source, the lasting contacts that end only because the table does.</summary>
    private readonly ILookup<int, Contact> prolonged;

    /// <summary>The first day on which a carried contact holds.</summary>
    private readonly int firstCarriedDay;

    /// <param name="contacts">A route's, with any that began after <paramref name="today"/> being known.</param>
    /// <param name="today">The model day from which futures set out.</param>
    /// <param name="steps">The longest window, or 0 to carry nothing.</param>
    public RecentContacts(IReadOnlyList<Contact> contacts, int today, int steps)
    {
        Contact[] ending = [.. contacts.Where(contact => contact.LastDay < Observations.Never)];
        int[] startDays = [.. ending.Select(contact => contact.FirstDay).Where(IsDay).Distinct().Order()];
        int lastKnownDay = startDays.Append(today).Max();
        bool hasRhythm = startDays.Length >= FewestDaysOfRhythm;
        if (hasRhythm && lastKnownDay - startDays[^1] >= LongestGap(startDays))
        {
            StoppedAfter = startDays[^1];
        }

        // Days that a table does not cover, at either end, would dilute the contacts of the days that it does.
        Last = StoppedAfter is int end && lastKnownDay - end < steps ? end : lastKnownDay;
        First = Math.Max(Last + 1 - steps, hasRhythm ? startDays[0] : -Observations.Never);
        firstCarriedDay = Math.Max(Last + 1, lastKnownDay);

        // A contact as long as the window would overlap its own replay, and a table with no rhythm shows no turnover.
        // If such a lasting contact ends just where the table does, its last day is taken for the day of the extract.
        int longestBrief = Math.Min(Length - 1, hasRhythm ? int.MaxValue : 1);
        bool IsBrief(Contact contact) => contact.LastDay - contact.FirstDay + 1 <= longestBrief;
        bool IsCutShort(Contact contact) => contact.LastDay == Last || contact.LastDay == lastKnownDay;
        replayed = ending.Where(contact => IsBrief(contact) && contact.FirstDay >= First).ToLookup(Source);
        prolonged = ending.Where(contact => !IsBrief(contact) && IsCutShort(contact) && steps > 0).ToLookup(Source);
        Lapsing = ending.Count(contact => !IsBrief(contact) && contact.LastDay > lastKnownDay);
    }

    /// <summary>The first day of the window.</summary>
    public int First { get; }

    /// <summary>The last day of the window.</summary>
    public int Last { get; }

    /// <summary>The last day on which a contact began, if the gap since is longer than any within the table.</summary>
    public int? StoppedAfter { get; }

    /// <summary>How many contacts began in the window, and are replayed.</summary>
    public int Replayed => replayed.Sum(own => own.Count());

    /// <summary>How many lasting contacts end where the table does, and are taken to go on.</summary>
    public int Prolonged => prolonged.Sum(own => own.Count());

    /// <summary>How many lasting contacts end on a later day that the table gives. Nothing replaces them.</summary>
    public int Lapsing { get; }

    private int Length => Last - First + 1;

    /// <summary>By name, each route that has dated contacts. Where there are stays, they are between sites.</summary>
    /// <param name="model">With the contacts that are known.</param>
    /// <param name="today">The model day from which futures set out.</param>
    /// <param name="steps">The longest window of a route, by its name.</param>
    public static Dictionary<string, RecentContacts> Of(UnitModel model, int today, Func<string, int> steps) =>
        model
            .Routes.DistinctBy(route => route.Name)
            .Select(route =>
                (route.Name, Contacts: model.Roster?.Contacts.GetValueOrDefault(route.Name) ?? route.Contacts)
            )
            .Where(route => route.Contacts?.Any(IsDated) == true)
            .ToDictionary(route => route.Name, route => new RecentContacts(route.Contacts!, today, steps(route.Name)));

    public static bool IsDated(Contact contact) => IsDay(contact.FirstDay) || IsDay(contact.LastDay);

    /// <summary>Adds a source's carried contacts that hold on any of some days.</summary>
    /// <param name="source">The unit, or where there are stays its site.</param>
    /// <param name="phase">From 0 to 1: how far through the window the future joins it.</param>
    /// <param name="from">The first day of interest.</param>
    /// <param name="end">The day after the last.</param>
    /// <param name="found">Where to add them.</param>
    public void Add(int source, double phase, int from, int end, List<Contact> found)
    {
        foreach (var contact in prolonged[source])
        {
            int next = Math.Max(firstCarriedDay, contact.LastDay + 1);
            found.Add(contact with { FirstDay = next, LastDay = Observations.Never });
        }

        foreach (var contact in replayed[source])
        {
            int laterDays = contact.LastDay - contact.FirstDay;
            int dayOfCycle = (contact.FirstDay - First + (int)(phase * Length)) % Length;
            for (int day = firstCarriedDay + dayOfCycle; day < end; day += Length)
            {
                if (day + laterDays >= from)
                {
                    found.Add(contact with { FirstDay = day, LastDay = day + laterDays });
                }
            }
        }
    }

    private static int LongestGap(int[] days) => days.Zip(days.Skip(1), (day, next) => next - day).Max();

    private static bool IsDay(int day) => Math.Abs(day) < Observations.Never;

    private static int Source(Contact contact) => contact.From;
}
