using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// The days of the culls that are decided but not yet done. Those without a day to come are worked off from tomorrow,
/// at the daily rate of the last week's pre-emptive culls. If there were none, all are done tomorrow.
/// </summary>
internal sealed class CullPlan
{
    /// <summary>
    /// The rate is that of so many steps, or of those since the first pre-emptive cull if they are fewer.
    /// </summary>
    private const int RecentSteps = 7;

    private readonly int today;

    public CullPlan(UnitModel model, Observations known, int today)
    {
        this.today = today;
        var gone = known.Records.Where(record => record.Removed <= today).Select(record => record.Unit).ToHashSet();
        var waiting = model
            .PlannedCulls.Where(cull => !gone.Contains(cull.Unit) && !(model.Units.Entered?[cull.Unit] > today))
            .OrderBy(cull => (cull.Unit, cull.Day))
            .DistinctBy(cull => cull.Unit)
            .ToLookup(cull => cull.Day > today && cull.Day < Observations.Never);
        Dated = [.. waiting[true]];
        Undated = [.. waiting[false].Select(cull => cull.Unit)];

        int[] done = [.. known.Records.Where(one => one.Culled && !one.IsCase).Select(one => one.Removed)];
        int steps = Math.Min(RecentSteps, today + 1 - done.Append(today).Min());
        RecentRate = done.Count(day => day > today - steps) / (double)steps;
    }

    public PlannedCull[] Dated { get; }

    /// <summary>The units whose cull has no day, or is overdue.</summary>
    public int[] Undated { get; }

    /// <summary>Pre-emptive culls in a step, of late.</summary>
    public double RecentRate { get; }

    public int Count => Dated.Length + Undated.Length;

    /// <summary>The day by which all the undated ones are done.</summary>
    public int LastUndatedDay => DayOf(Undated.Length - 1);

    /// <summary>
    /// Every cull with a day. Nothing says which undated one comes first, so they take turns at that.
    /// </summary>
    /// <param name="turn">From 0 to 1: how far through them the work begins.</param>
    public IEnumerable<PlannedCull> All(double turn)
    {
        int shift = (int)(turn * Undated.Length);
        return Dated.Concat(Undated.Select((unit, i) => new PlannedCull(unit, DayOf((i + shift) % Undated.Length))));
    }

    private int DayOf(int placeInQueue) => today + 1 + (RecentRate > 0 ? (int)(placeInQueue / RecentRate) : 0);
}
