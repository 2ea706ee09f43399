using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>Where the stays come from that are neither in the data nor planned.</summary>
internal enum Turnover
{
    /// <summary>There are none.</summary>
    None,

    /// <summary>Each site that has not been culled goes on with its cycle of stays and gaps.</summary>
    Cycles,

    /// <summary>Recent admissions are repeated, as new units.</summary>
    Admissions,
}

/// <summary>
/// Who will be there, from today to some last day: the fitted units with their departures and planned culls, and then a
/// further unit for each stay to come. It follows from the data as of today alone, and takes no seed.
/// </summary>
/// <remarks>
/// One guess at a departure would give its unit no risk at all after that day. So there are several timetables for the
/// same units, and each future takes one. Across them, each unknown length takes evenly spaced quantiles.
/// </remarks>
internal sealed class FutureStays
{
    /// <summary>A power of 2, so that steps of any odd size visit every quantile.</summary>
    private const int Versions = 16;

    /// <summary>The admissions of so many steps are repeated. Four whole weeks keep each on its weekday.</summary>
    private const int AdmissionSteps = 28;

    private const int None = -1;

    private readonly UnitModel model;
    private readonly int today;
    private readonly int lastDay;
    private readonly Dictionary<int, UnitRecord> records;

    /// <summary>By fitted unit that is still there, its day of leaving in each version.</summary>
    private readonly Dictionary<int, int[]> departures = [];

    private readonly List<NewStay> added = [];

    /// <param name="model">With the units that were fitted.</param>
    /// <param name="known">Its events up to today.</param>
    /// <param name="today">The model day.</param>
    /// <param name="lastDay">No stay that begins after this is added.</param>
    public FutureStays(UnitModel model, Observations known, int today, int lastDay)
    {
        this.model = model;
        this.today = today;
        this.lastDay = lastDay;
        records = known.Records.ToDictionary(record => record.Unit);
        Culls = new CullPlan(model, known, today);
        Roster = model.Roster?.AsOf(today);
        if (Roster is { } roster)
        {
            Pattern = new StayPattern(roster.Stays, CulledOn, model.Start ?? today, today);
            Turnover = TurnoverOf(roster, Pattern);
            AddSites(roster, Pattern);
            AddAdmissions(roster, Pattern);
        }

        int versions = Roster is null && Culls.Undated.Length < 2 ? 1 : Versions;
        Timetables = [.. Enumerable.Range(0, versions).Select(TimetableOf)];
    }

    /// <summary>As of today.</summary>
    public Roster? Roster { get; }

    public StayPattern? Pattern { get; }

    public CullPlan Culls { get; }

    public Turnover Turnover { get; }

    public Timetable[] Timetables { get; }

    /// <summary>The first day of the admissions that are repeated. The last is today.</summary>
    public int FirstAdmissionDay => Math.Max((model.Start ?? today) + 1, today + 1 - AdmissionSteps);

    /// <summary>Whether a model has any arrivals, departures or culls to come.</summary>
    public static bool AreNeeded(UnitModel model) =>
        model.Roster is not null || model.Units.Entered is not null || model.PlannedCulls.Count > 0;

    /// <summary>The units after the fitted ones, in order.</summary>
    public IReadOnlyList<NewStay> Added => added;

    /// <summary>
    /// For each stay to come, the unit before it at its site, if a cull of that one would call it off.
    /// </summary>
    public Dictionary<int, int> Predecessors() =>
        added
            .Index()
            .Where(stay => stay.Item.Follows != None)
            .ToDictionary(stay => model.Units.Count + stay.Index, stay => stay.Item.Follows);

    private static int[] Always(int day) => [.. Enumerable.Repeat(day, Versions)];

    /// <summary>
    /// A day for each version, from a share that falls once in each of as many equal parts of 0 to 1.
    /// </summary>
    /// <param name="key">Orders the shares, so that two lengths do not rise and fall together.</param>
    /// <param name="quantile">The day for a version and a share.</param>
    private static int[] Spread(RandomKey key, Func<int, double, int> quantile)
    {
        int stride = 1 + (2 * (int)(key.With(0).Uniform() * Versions / 2));
        double offset = key.With(1).Uniform() * Versions;
        double ShareOf(int version) => ((version * stride) + offset) % Versions / Versions;
        return [.. Enumerable.Range(0, Versions).Select(version => quantile(version, ShareOf(version)))];
    }

    /// <summary>By id, since a site's number changes when the table gains another.</summary>
    private static RandomKey KeyOf(Roster roster, Stay stay) =>
        default(RandomKey).With(roster.SiteIds[stay.Site]).With(stay.Entered);

    private int EndOf(int unit) => records.GetValueOrDefault(unit)?.Removed ?? Observations.Never;

    private int CulledOn(Stay stay) =>
        records.GetValueOrDefault(stay.Unit) is { Left: false } record ? record.Removed : Observations.Never;

    private bool IsRecentAdmission(Stay stay) => stay.Entered >= FirstAdmissionDay && stay.Entered <= today;

    /// <summary>
    /// Whether a planned stay is known of today. A follow-up is so only once its group has its index case.
    /// </summary>
    private bool IsExpected(int planned)
    {
        bool Recruits(int other) =>
            Roster!.AreFollowedTogether(planned, other)
            && records.GetValueOrDefault(Roster.Stays[other].Unit) is { Index: not IndexCase.No };

        return !Roster!.FollowsUp || Enumerable.Range(0, Roster.Stays.Count).Any(Recruits);
    }

    private Turnover TurnoverOf(Roster roster, StayPattern pattern)
    {
        if (roster.FollowsUp)
        {
            return Turnover.None;
        }

        if (pattern.SitesReturn)
        {
            return Turnover.Cycles;
        }

        return roster.Stays.Any(IsRecentAdmission) ? Turnover.Admissions : Turnover.None;
    }

    /// <summary>Ends each present stay, adds the planned ones, and goes on from each site's last.</summary>
    private void AddSites(Roster roster, StayPattern pattern)
    {
        var doomed = Culls.All(turn: 0).Select(cull => cull.Unit).ToHashSet();
        int previous = None;
        foreach (var (index, stay) in roster.Stays.Index())
        {
            var next = roster.Stays.ElementAtOrDefault(index + 1) is { } one && one.Site == stay.Site ? one : null;
            int latest = next?.Entered > today ? next.Entered : Observations.Never;
            bool isCulled = CulledOn(stay) < Observations.Never;
            bool isOver = isCulled || stay.Left <= today;
            var key = KeyOf(roster, stay);
            int[] left =
                isOver || stay.Left < Observations.Never
                    ? Always(stay.Left)
                    : Spread(key, (_, share) => Math.Min(latest, pattern.Departure(stay.Site, stay.Entered, share)));

            int unit = isOver ? None : stay.Unit;
            if (stay.Entered > today)
            {
                unit =
                    stay.Entered <= lastDay && IsExpected(index)
                        ? Add(new(index, Always(stay.Entered), left, previous))
                        : None;
            }
            else if (unit != None)
            {
                departures[unit] = left;
            }

            bool isLost = isCulled || doomed.Contains(stay.Unit);
            if (next is null && !isLost && Turnover == Turnover.Cycles)
            {
                ContinueCycle(pattern, index, left, unit, key);
            }

            previous = next is null || isLost ? None : unit;
        }
    }

    /// <summary>Adds the stays that follow a site's last known one, until none begins by the last day.</summary>
    private void ContinueCycle(StayPattern pattern, int like, int[] left, int previous, RandomKey key)
    {
        var last = Roster!.Stays[like];
        int[] entered = Always(last.Entered);
        while (true)
        {
            key = key.With("next");
            int Entry(int version, double share) =>
                Math.Max(entered[version] + 1, pattern.Return(last.Site, left[version], share));

            entered = Array.ConvertAll(Spread(key.With("gap"), Entry), day => day > lastDay ? Observations.Never : day);
            if (entered.Min() > lastDay)
            {
                return;
            }

            int Exit(int version, double share) =>
                entered[version] > lastDay ? Observations.Never : pattern.Departure(last.Site, entered[version], share);

            left = Spread(key, Exit);
            previous = Add(new(like, entered, left, previous));
        }
    }

    /// <summary>
    /// Repeats the recent admissions in a cycle. Each planned one takes the place of the next of them.
    /// </summary>
    private void AddAdmissions(Roster roster, StayPattern pattern)
    {
        if (Turnover != Turnover.Admissions)
        {
            return;
        }

        var byDay = roster.Stays.Index().ToLookup(stay => stay.Item.Entered);
        int length = today + 1 - FirstAdmissionDay;
        int placesTaken = 0;
        for (int day = today + 1; day <= lastDay; day++)
        {
            var repeated = byDay[FirstAdmissionDay + ((day - today - 1) % length)].ToArray();
            placesTaken += byDay[day].Count();
            foreach (var (index, stay) in repeated.Skip(placesTaken))
            {
                int[] left = Spread(KeyOf(roster, stay).With(day), (_, share) => pattern.Departure(None, day, share));
                Add(new(index, Always(day), left, Follows: None));
            }

            placesTaken = Math.Max(0, placesTaken - repeated.Length);
        }
    }

    private int Add(NewStay stay)
    {
        added.Add(stay);
        return model.Units.Count + added.Count - 1;
    }

    private Timetable TimetableOf(int version)
    {
        int fitted = model.Units.Count;
        int count = fitted + added.Count;
        var timetable = new Timetable(new int[count], new int[count], new bool[count]);
        void Set(int unit, int entered, int end, bool leaves) =>
            (timetable.Entered[unit], timetable.Ends[unit], timetable.Leaves[unit]) = (entered, end, leaves);

        for (int unit = 0; unit < fitted; unit++)
        {
            int entered = model.Units.Entered?[unit] ?? -Observations.Never;
            bool isThere = departures.TryGetValue(unit, out int[]? left);
            bool leaves = isThere || records.GetValueOrDefault(unit)?.Left == true;
            Set(unit, entered <= today ? entered : Observations.Never, left?[version] ?? EndOf(unit), leaves);
        }

        foreach (var (index, stay) in added.Index())
        {
            Set(fitted + index, stay.Entered[version], stay.Left[version], leaves: true);
        }

        foreach (var (unit, day) in Culls.All(version / (double)Versions).Where(c => c.Day <= timetable.Ends[c.Unit]))
        {
            Set(unit, timetable.Entered[unit], day, leaves: false);
        }

        return timetable;
    }
}
