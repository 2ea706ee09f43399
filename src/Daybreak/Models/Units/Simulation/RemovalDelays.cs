using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// Estimates the delay to removal from the data, for a model that states none. The fit takes removal days as given, but
/// a simulation must draw them.
/// </summary>
internal static class RemovalDelays
{
    /// <summary>The table of delays ends when no more than this chance is left.</summary>
    private const double NeglectedTail = 1e-9;

    /// <summary>
    /// Kaplan and Meier's estimate, so that units still waiting count as long delays. Past the longest wait seen,
    /// removal goes on at the average daily rate: with no removal yet, never.
    /// </summary>
    public static Period Estimate(UnitModel model, Observations known, int today)
    {
        var waits = Waits(model, known, today);
        if (waits.Count == 0)
        {
            return new FixedPeriod(model.FullyObserved ? Period.Longest - 1 : 0);
        }

        int removals = waits.Count(wait => wait.Ended);
        double daysAtRisk = waits.Sum(wait => wait.Days + 1.0);
        double averageHazard = removals / daysAtRisk;
        var waitsByLength = waits.ToLookup(wait => wait.Days);

        List<Expr> mass = [];
        int stillWaiting = waits.Count;
        double survival = 1;
        while (survival > NeglectedTail)
        {
            int days = mass.Count;
            int ended = waitsByLength[days].Count(wait => wait.Ended);
            double hazard = stillWaiting > 0 ? ended / (double)stillWaiting : averageHazard;
            if (days == Period.Longest - 1)
            {
                hazard = 1;
            }

            mass.Add(survival * hazard);
            survival *= 1 - hazard;
            stillWaiting -= waitsByLength[days].Count();
        }

        return new TablePeriod(0, mass);
    }

    /// <summary>
    /// How long each case has waited since its notification or, where nothing is hidden, its onset. A wait that has not
    /// ended is censored at today, or on the day that the unit left.
    /// </summary>
    private static List<(int Days, bool Ended)> Waits(UnitModel model, Observations known, int today)
    {
        int latent = (model.Latent as FixedPeriod)?.Days ?? 0;
        List<(int Days, bool Ended)> waits = [];
        foreach (var record in known.Records)
        {
            int since = model.FullyObserved && record.IsCase ? record.Latest + latent : record.Notified;
            int until = Math.Min(today, record.Removed);
            if (since <= until)
            {
                waits.Add((until - since, record.Removed <= today && !record.Left));
            }
        }

        return waits;
    }
}
