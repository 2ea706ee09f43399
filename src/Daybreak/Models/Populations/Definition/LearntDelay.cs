namespace Daybreak.Models.Populations.Definition;

/// <summary>
/// How complete a count is at each age, as the issues up to one day show it. An age is the time from a period's last
/// day to an issue, in steps of a day, or of a week where both periods and issues are weekly.
/// </summary>
/// <remarks>
/// Ages are taken from the oldest down. At each, the latest periods' counts are set against their final ones. A period
/// that is not yet final is scaled up by the completeness of its own greater age, as in the chain ladder.
/// </remarks>
internal sealed class LearntDelay
{
    private readonly ReportingHistory history;
    private readonly int step;

    /// <summary>By age. Null where no period has been seen both at that age and later.</summary>
    private readonly Completeness?[] byAge;

    /// <summary>The day as of which the stream's counts stand.</summary>
    private readonly int readOn;

    /// <summary>Counts of this age or more are final, so that a new estimate changes only the latest rows.</summary>
    private readonly int settledAge;

    /// <param name="history">The periods.</param>
    /// <param name="issues">Those that may be used, ascending.</param>
    /// <param name="today">The model day.</param>
    public LearntDelay(ReportingHistory history, int[] issues, int today)
    {
        this.history = history;
        int latest = issues.LastOrDefault(int.MinValue / 2);
        readOn = history.Source == HistorySource.OtherTriangle ? today : latest;
        var periods = Array.FindAll(history.Periods, period => period.Parts.Any(part => part.FirstDay <= latest));
        int shortest = periods.Select(period => period.Days.Length).DefaultIfEmpty(1).Min();
        int[] gaps = [.. issues.Zip(issues.Skip(1), (day, next) => next - day).Order()];
        step = gaps.Length == 0 ? shortest : Math.Min(shortest, gaps[gaps.Length / 2]);
        byAge = new Completeness?[(history.Within + step - 1) / step];

        var seen = periods.SelectMany(period => Sightings(period.Days, period.Parts, issues)).ToLookup(one => one.Age);
        for (int age = byAge.Length - 1; age >= 0; age--)
        {
            var pairs = seen[age]
                .Select(one => (one.Then, Final: one.Last / (At(one.LastAge)?.Share ?? 1)))
                .Where(pair => double.IsFinite(pair.Final) && pair.Final > 0);
            byAge[age] = Completeness.Of([.. pairs.TakeLast(history.Recent)]);
        }

        // The youngest age counts even if it is settled on average, so the search for an end begins after it.
        int youngest = Array.FindIndex(byAge, one => one is not null);
        HasEvidence = youngest >= 0;
        int settled = Array.FindIndex(byAge, youngest + 1, one => one is { IsSettled: true });
        settledAge = settled < 0 ? byAge.Length : settled;
    }

    /// <summary>Whether any period has been seen twice. Until one has, every count is taken as complete.</summary>
    public bool HasEvidence { get; }

    /// <summary>The share that has arrived so many days after a period's end, at each age that is not final.</summary>
    public IEnumerable<(int Days, double Share)> Shares =>
        Enumerable
            .Range(0, settledAge)
            .Where(age => byAge[age] is not null)
            .Select(age => (age * step, byAge[age]!.Value.Share));

    /// <summary>A row as it stood, with its completeness. Null if it had not been published.</summary>
    public Observation? Read(Observation row)
    {
        if (row.Arrivals is { } arrivals)
        {
            if (arrivals.FirstDay > readOn)
            {
                return null;
            }

            row = row with { Count = (int)arrivals.By(readOn) };
        }

        int age = AgeOf(row.Days, readOn);
        return row with { Learnt = age < settledAge && At(age) is { IsSettled: false } known ? known : null };
    }

    private int AgeOf(DayRange period, int day) => Math.Max(0, day - period.Last) / step;

    /// <summary>An age that has never been seen takes the next that has.</summary>
    private Completeness? At(int age) => byAge.Skip(age).FirstOrDefault(one => one is not null);

    /// <summary>
    /// A period's count at each age before its last, beside the count at that last age. Both are of the parts that had
    /// been published by the earlier age, since a group that is merely absent says nothing of the others' counts.
    /// </summary>
    private IEnumerable<Sighting> Sightings(DayRange period, Arrivals[] parts, int[] issues)
    {
        int[] since = Array.FindAll(issues, day => day >= Math.Max(parts.Min(part => part.FirstDay), period.Last));
        if (since.Length == 0)
        {
            return [];
        }

        // Revisions after the count is taken as final say nothing of the delay.
        int last = since.FirstOrDefault(day => AgeOf(period, day) >= byAge.Length, since[^1]);
        int lastAge = AgeOf(period, last);
        Sighting On(int age, int day)
        {
            var published = Array.FindAll(parts, part => part.FirstDay <= day);
            return new(age, published.Sum(part => part.By(day)), lastAge, published.Sum(part => part.By(last)));
        }

        return since
            .TakeWhile(day => AgeOf(period, day) < lastAge)
            .GroupBy(day => AgeOf(period, day), (age, days) => On(age, days.Last()));
    }

    private readonly record struct Sighting(int Age, double Then, int LastAge, double Last);
}
